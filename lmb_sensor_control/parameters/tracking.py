"""Parameters of the sensors, the targets' motion and the filter."""

import itertools
import math
from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE, MAX_PARTICLES, MAX_TRACKS
from lmb_sensor_control.parameters.schema import parameter

FILTERS = ("lmb", "lmb-gaussian", "cbmember")


@dataclass(frozen=True)
class SensorParameters:
    """The model of a sensor: its noise, its view, its misses and its false detections.

    `sensors.NAME` overrides `sensor` for scans with that sensor id. `true_sensors.NAME` overrides
    both in the simulator alone, to test a tracker whose model is wrong.
    """

    model: str = parameter(
        "range-bearing",
        "",
        "The measurement model, which says what a detection tells of a target's position. "
        "`bearing` ignores ranges.",
        choices=("range-bearing", "bearing"),
        or_class=True,
    )
    range_std: float = parameter(
        0.1,
        "m",
        "The standard deviation of the range noise. Raise it if one target gets two tracks; tracks "
        "then follow each detection less closely.",
        at_least=1e-6,
    )
    range_std_growth: float = parameter(
        0.0,
        "m/m",
        "This much is added to `range_std` for each metre of range. Raise it to trust far "
        "detections less, as for a camera.",
        at_least=0,
        at_most=1,
    )
    range_outlier_probability: float = parameter(
        0.0,
        "",
        "The probability that a detection has the right bearing but the range of something else, "
        "such as the wall behind the target, when the range before it was right. Such a detection "
        "updates its track by the bearing alone. Raise it if false tracks appear behind or in "
        "front of true ones. With 0, every range is believed.",
        at_least=0,
        at_most=0.5,
    )
    range_outlier_time: float = parameter(
        0.6,
        "s",
        "The longest time for which a target's range stays wrong, if `range_outlier_probability` "
        "is above 0. Raise it to bridge longer runs; a new target that appears on the bearing of "
        "one that has just vanished is then reported later.",
        above=0,
        at_most=60,
    )
    bearing_std: float = parameter(
        0.02,
        "rad",
        "The standard deviation of the bearing noise. Raise it to trust the direction of a "
        "detection less.",
        at_least=1e-8,
        at_most=1,
    )
    lateral_std: float = parameter(
        0.0,
        "m",
        "The standard deviation of noise across the line of sight that is the same at any range, "
        "such as that from a target's width. Raise it to trust the bearings of near detections "
        "less.",
        at_least=0,
    )
    doppler_std: float = parameter(
        0.3,
        "m/s",
        "The standard deviation of the Doppler noise. Raise it to trust the measured range rate "
        "less. With 0, Doppler is ignored.",
        at_least=0,
    )
    doppler_span: float = parameter(
        0.0,
        "m/s",
        "The greatest speed that the radar can measure, if it folds faster ones back: its Doppler "
        "then runs from minus this to plus this. Take it from the radar's settings, where it is "
        "the maximum unambiguous velocity. With 0, Doppler is not folded.",
        at_least=0,
        at_most=MAX_COORDINATE,
    )
    group_distance: float = parameter(
        0.0,
        "m",
        "Returns that are this near to each other, and have similar Doppler, are merged into one "
        "detection. Raise it if one target gives several returns; too much also merges people who "
        "walk side by side. With 0, nothing is merged.",
        at_least=0,
    )
    classes: tuple[str, ...] = parameter(
        (),
        "",
        "The classes to track. A detection of any other class is dropped, and one without a class "
        "is kept. If the list is empty, all classes are tracked.",
    )
    class_confusion_probability: float = parameter(
        0.0,
        "",
        "The probability that the detector gives a target the wrong class, when the class before "
        "it was right. Above 0, a track keeps its label through a run of wrong classes, also of "
        "ones that are not in `classes`, and is reported with its likeliest class. With 0, a "
        "track never takes a detection of another class.",
        at_least=0,
        at_most=0.4,
    )
    class_confusion_time: float = parameter(
        1.5,
        "s",
        "The longest time for which a target's class stays wrong, if "
        "`class_confusion_probability` is above 0. Raise it to bridge longer runs; a target that "
        "takes the very place of one of another class is then reported later.",
        at_least=0.1,
        at_most=60,
    )
    score_knots: tuple[float, ...] = parameter(
        (),
        "",
        "The scores, in rising order, at which `score_log_odds` is given. `calibrate` estimates "
        "both. If the list is empty, a score is taken as a probability from 0 to 1.",
    )
    score_log_odds: tuple[float, ...] = parameter(
        (),
        "",
        "For each of `score_knots`, the natural logarithm of how much likelier that score is for a "
        "target than for clutter. Raise a value to believe detections with that score more.",
        at_least=-30,
        at_most=30,
    )
    lookalike_share: float = parameter(
        0.0,
        "",
        "The share of steady tracks that follow something other than a target, such as a post that "
        "looks like a person. Raise it to demand better recent scores before a track is reported. "
        "It needs `score_knots`.",
        at_least=0,
        at_most=0.99,
    )
    min_range: float = parameter(
        0.0,
        "m",
        "The nearest range at which the sensor detects targets. Nearer detections are dropped, and "
        "a track there is not counted as missed.",
        at_least=0,
    )
    max_range: float = parameter(
        20.0,
        "m",
        "The farthest range at which the sensor detects targets. Farther detections are dropped. "
        "If it is set too high, far tracks end because they are counted as missed.",
        above=0,
        at_most=MAX_COORDINATE,
    )
    field_of_view: float = parameter(
        2 * math.pi,
        "rad",
        "The full angular width of the view; 6.28 or more is all round. Detections outside it are "
        "dropped. A laser's scans can narrow it.",
        above=0,
        at_most=6.3,
    )
    view_centre: float = parameter(
        0.0,
        "rad",
        "The bearing of the middle of the view. Raise it to turn the view anticlockwise.",
        at_least=-6.3,
        at_most=6.3,
    )
    masked_sectors: tuple[float, ...] = parameter(
        (),
        "rad",
        "The sectors of the view that are blocked, for example by a mast. Give the first and the "
        "last bearing of each, anticlockwise.",
        multiple_of=2,
        at_least=-6.3,
        at_most=6.3,
    )
    detection_probability: float = parameter(
        0.9,
        "",
        "The probability that a scan detects a target that is in view, within `falloff_range` and "
        "not hidden. Raise it to end a track after fewer misses.",
        at_least=0,
        at_most=1,
    )
    falloff_range: float = parameter(
        0.0,
        "m",
        "The range beyond which the detection probability falls at `falloff_rate` (R0 in eq. 38 of "
        "the paper). Lower it to make the planner go nearer to targets.",
        at_least=0,
    )
    falloff_rate: float = parameter(
        0.0,
        "1/m",
        "The share of the detection probability that is lost with each metre beyond "
        "`falloff_range` (h in eq. 38 of the paper). Raise it if the sensor often misses far "
        "targets.",
        at_least=0,
    )
    hidden_fraction: float = parameter(
        0.0,
        "",
        "The share of the time for which a target in view is hidden from the sensor. Above 0, "
        "misses are expected to come in runs. Raise it to keep tracks through brief occlusions; "
        "they then also linger after their targets have gone.",
        at_least=0,
        at_most=0.99,
    )
    hidden_time: float = parameter(
        2.0,
        "s",
        "The mean time for which a target stays hidden, if `hidden_fraction` is above 0. Raise it "
        "to keep tracks through longer runs of misses.",
        above=0,
    )
    correlation_time: float = parameter(
        0.0,
        "s",
        "The time for which the detector repeats its errors, misses and false detections. Scans "
        "that come faster share the evidence of one scan, so a higher rate gives no false "
        "certainty. Raise it if one target gets several labels at a high scan rate; new tracks "
        "then take longer to be reported. With 0, each scan counts in full.",
        at_least=0,
        at_most=10,
    )
    clutter_rate: float = parameter(
        1.0,
        "1/scan",
        "The mean number of false detections in a scan, spread evenly in range and bearing. Raise "
        "it to get fewer false tracks; true ones then start later.",
        at_least=0,
    )
    target_radius: float = parameter(
        0.0,
        "m",
        "Targets are taken as discs of this radius, which hide each other from the sensor. Raise "
        "it to keep tracks that pass behind others. With 0, no target hides another.",
        at_least=0,
    )
    ghost_range: float = parameter(
        0.0,
        "m",
        "The greatest distance from a target at which the sensor may show a ghost of it, such as a "
        "bag or a stray leg. A track this near to another is not reported while it is detected "
        "far less often than a target would be. Raise it if false tracks follow true ones. With 0, "
        "no track is taken for a ghost.",
        at_least=0,
    )
    echo_share: float = parameter(
        0.0,
        "",
        "The share of new tracks that are multipath echoes, among those that are farther from the "
        "sensor than some target. Such a track is reported once it has been detected steadily, or "
        "with as many returns as a target gives. Raise it if a radar indoors shows false tracks "
        "beyond people; someone who appears beyond another is then reported later.",
        at_least=0,
        at_most=0.9999,
    )
    time_offset: float = parameter(
        0.0,
        "s",
        "This is added to a scan's stamp to get the time at which its pose is looked up in tf or "
        "odometry. Adjust it if tracks swing when the robot turns; it is negative for a driver "
        "that stamps scans late.",
        at_least=-10,
        at_most=10,
    )
    mount: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0),
        "m, m, rad",
        "The pose of the sensor on the robot's base, as x, y and yaw. Scans are placed with it "
        "where tf gives no pose for the sensor.",
        length=3,
    )

    def __post_init__(self) -> None:
        if self.min_range >= self.max_range:
            raise InputError(f"min_range must be below max_range ({self.max_range:g})")
        if len(self.score_knots) != len(self.score_log_odds):
            raise InputError("score_log_odds needs one value for each of score_knots")
        if any(low >= high for low, high in itertools.pairwise(self.score_knots)):
            raise InputError("score_knots must rise")
        for name in ("group_distance", "doppler_std", "doppler_span"):
            if 0 < getattr(self, name) < 1e-6:
                raise InputError(f"{name} must be 0, or at least 1e-06")

    @property
    def visible_fraction(self) -> float:
        """Share of the time that a target in view is out of hiding."""
        return 1 - self.hidden_fraction


@dataclass(frozen=True)
class MotionParameters:
    """How the tracker expects targets to move, and how long it expects them to last."""

    model: str = parameter(
        "constant-velocity",
        "",
        "The motion model, which predicts a target's state between scans. `coordinated-turn` adds "
        "a turn rate to the position and velocity. `pedestrian` switches between standing, "
        "walking steadily and turning.",
        choices=("constant-velocity", "coordinated-turn", "pedestrian"),
        or_class=True,
        live=False,
    )
    acceleration_std: float = parameter(
        0.5,
        "m/s²",
        "The standard deviation of a target's random acceleration on each axis, averaged over one "
        "second. For `pedestrian` it holds while they turn. Raise it if tracks lag or break in "
        "turns, and lower it if they jitter.",
        above=0,
    )
    steady_acceleration_std: float = parameter(
        0.11,
        "m/s²",
        "The same for a `pedestrian` who walks steadily. Raise it where people seldom keep a "
        "straight course; unseen tracks then widen sooner.",
        above=0,
    )
    stay_time: float = parameter(
        120.0,
        "s",
        "The mean time for which a `pedestrian` who stands stays there, until the tracker has "
        "learned it from the people that it sees. Raise it to trust for longer that someone out of "
        "view is still in their place.",
        at_least=1,
        at_most=1e6,
    )
    velocity_decay: float = parameter(
        0.0,
        "1/s",
        "The rate at which `constant-velocity` forgets a velocity, which is one over the time for "
        "which targets keep their course. Raise it to keep an unseen track from drifting far.",
        at_least=0,
        at_most=2,
    )
    turn_acceleration_std: float = parameter(
        math.pi / 180,
        "rad/s²",
        "The standard deviation of the random change in a target's turn rate over one second. "
        "Raise it to let `coordinated-turn` follow turns that begin and end more abruptly.",
        above=0,
    )
    survival_probability: float = parameter(
        0.99,
        "",
        "The probability that a target still exists one second later. Raise it to keep unseen "
        "tracks for longer. A `pedestrian` can leave only while walking.",
        above=0,
        at_most=1,
    )


@dataclass(frozen=True)
class BirthParameters:
    """How tracks start from detections.

    Any detection that no track explains may be a new target.
    """

    rate: float = parameter(
        0.1,
        "1/s",
        "The expected number of new targets per second in a sensor's view. Raise it to start "
        "tracks sooner, at the price of more false ones. With 0 here and in `initial_count`, only "
        "`birth_terms` start tracks.",
        at_least=0,
    )
    initial_count: float = parameter(
        1.0,
        "",
        "The expected number of targets that are already in a sensor's view at its first scan. "
        "Raise it to confirm those targets sooner.",
        at_least=0,
    )
    speed_std: float = parameter(
        1.0,
        "m/s",
        "The standard deviation of a new target's velocity on each axis. Raise it if fast targets "
        "get no track.",
        above=0,
    )
    turn_rate_std: float = parameter(
        0.1,
        "rad/s",
        "The standard deviation of a new target's turn rate. Raise it if targets are already "
        "turning sharply when they appear.",
        above=0,
    )
    min_score: float = parameter(
        0.5,
        "",
        "A detection that scores less than this starts no track, and updates only tracks that have "
        "been confirmed. It applies to sensors whose scores run from 0 to 1. Raise it to get fewer "
        "false tracks from doubtful detections.",
        at_least=0,
        at_most=1,
    )
    learn: bool = parameter(
        False,
        "",
        "If true, the tracker learns where targets enter and leave, so that tracks start and end "
        "sooner there. Use it with sensors that stay in one place.",
    )
    cell_size: float = parameter(
        0.5,
        "m",
        "The cell size of the learned map of entrances and exits. Raise it to learn from fewer "
        "targets, but less precisely.",
        at_least=1e-3,
        live=False,
    )
    memory: float = parameter(
        1800.0,
        "s",
        "The time over which the learned entrances and exits fade. Raise it if they seldom change.",
        above=0,
    )


@dataclass(frozen=True)
class BirthTermParameters:
    """A fixed place where targets appear, given as a Gaussian density of their state."""

    probability: float = parameter(
        0.02,
        "",
        "The probability that a target appears here within one second. Raise it to confirm tracks "
        "here sooner.",
        at_least=0,
        at_most=1,
    )
    mean: tuple[float, ...] = parameter(
        (0.0,) * 5,
        "m, m, m/s, m/s, rad/s",
        "The mean state of a target that appears here, as x, y, vx, vy and turn rate.",
        length=5,
    )
    std: tuple[float, ...] = parameter(
        (1.0, 1.0, 1.0, 1.0, 0.1),
        "m, m, m/s, m/s, rad/s",
        "The standard deviation of each part of that state. Raise it to cover a wider area or "
        "range of speeds.",
        length=5,
        above=0,
    )


@dataclass(frozen=True)
class ClutterParameters:
    """How the tracker learns where false detections (clutter) fall.

    It keeps two maps for each sensor: a fine, slow one for fixed sources, and a coarse, quick one
    for bursts.
    """

    learn: bool = parameter(
        False,
        "",
        "If true, the tracker learns each sensor's clutter while it runs, and "
        "`sensor.clutter_rate` is only the prior. Use it if false tracks keep starting in the same "
        "places.",
    )
    cell_size: float = parameter(
        0.5,
        "m",
        "The cell size of the map of clutter that stays in one place; two to five times the "
        "sensor's noise suits it. Raise it if a target that stands still is slow to be confirmed.",
        at_least=1e-3,
        live=False,
    )
    memory: float = parameter(
        60.0,
        "s",
        "The time over which the map of clutter that stays in one place fades. Raise it to "
        "remember a source for longer after it has gone quiet.",
        above=0,
    )
    settle_time: float = parameter(
        120.0,
        "s",
        "With Doppler, what keeps returning from one place at rest is learned as a fixed "
        "reflector, and loses its track. A target that was seen to move may stand for this long "
        "before that begins. Raise it if people who wait are lost. With 0, no track is taken for a "
        "reflector.",
        at_least=0,
    )
    burst_size: float = parameter(
        5.0,
        "m",
        "The cell size of the map of clutter that comes in wide bursts. Raise it if bursts cover a "
        "larger area, and keep it well above `cell_size`.",
        at_least=1e-3,
        live=False,
    )
    burst_memory: float = parameter(
        3.0,
        "s",
        "The time over which the map of bursts fades. Raise it to distrust an area for longer "
        "after a burst.",
        above=0,
    )


@dataclass(frozen=True)
class ExcludeParameters:
    """Which detections are dropped because they cannot be targets.

    Those outside the view or inside one of the `zones` are always dropped.
    """

    robots: bool = parameter(
        False,
        "",
        "If true, detections within `platform.radius` of any robot that sends scans are dropped. "
        "That removes a robot's own body, and its teammates.",
    )
    behind_walls: bool = parameter(
        False,
        "",
        "If true, detections that the map hides from the sensor are taken for reflections, and "
        "dropped.",
    )


@dataclass(frozen=True)
class ZoneParameters:
    """A place that holds no targets, such as a curtain or a conveyor.

    Detections in it are dropped.
    """

    corners: tuple[float, ...] = parameter(
        (),
        "m",
        "The corners of the zone's polygon in the map, as x, y, x, y and so on. If the list is "
        "empty, the zone covers nothing.",
        multiple_of=2,
        at_least=-MAX_COORDINATE,
        at_most=MAX_COORDINATE,
    )

    def __post_init__(self) -> None:
        if 0 < len(self.corners) < 6:
            raise InputError("corners needs three or more corners")


@dataclass(frozen=True)
class FilterParameters:
    """The multi-target filter, and the approximations that trade its accuracy for speed."""

    type: str = parameter(
        "lmb-gaussian",
        "",
        "The filter. `lmb` is the labelled multi-Bernoulli filter with particles, and "
        "`lmb-gaussian` is the same with Gaussian mixtures. `cbmember` is the cardinality-balanced "
        "multi-Bernoulli filter.",
        choices=FILTERS,
        or_class=True,
        live=False,
    )
    density: str = parameter(
        "",
        "",
        "How the probability density of each track's state is represented. If this is empty, `lmb` "
        "and `cbmember` use particles, and any other filter uses Gaussians.",
        choices=("", "gaussians", "particles"),
        or_class=True,
        live=False,
    )
    particles: int = parameter(
        1000,
        "",
        "The number of particles for each track. Raise it for less sampling noise, at the price of "
        "time and memory.",
        at_least=10,
        at_most=MAX_PARTICLES,
        live=False,
    )
    components: int = parameter(
        3,
        "",
        "The greatest number of Gaussians for each track in `lmb-gaussian`; a `bearing` sensor "
        "gets at least 8. Raise it to keep more alternatives while it is unclear which detection "
        "is a track's, at the price of time.",
        at_least=1,
        at_most=20,
    )
    association: str = parameter(
        "marginal",
        "",
        "How detections are shared out among tracks. `marginal` is exact in small groups of "
        "competing tracks, and uses belief propagation in large ones. `ranked` keeps only the best "
        "hypotheses, as the paper does, by K shortest paths and Murty's ranked assignment.",
        choices=("marginal", "ranked"),
    )
    hypotheses: int = parameter(
        100,
        "",
        "The number of hypotheses that `ranked` keeps for each group of competing tracks. Raise it "
        "for a more exact association, at the price of time.",
        at_least=1,
        at_most=100_000,
    )
    gate: float = parameter(
        5.0,
        "σ",
        "A detection is not considered for a track if their Mahalanobis distance is more than "
        "this. Raise it to accept detections farther from the prediction, at the price of time.",
        at_least=1,
        at_most=100,
    )
    prune_existence: float = parameter(
        1e-3,
        "",
        "A track is dropped when its existence probability falls below this. Raise it to save "
        "time; missed tracks are then given up sooner.",
        above=0,
        at_most=0.5,
    )
    tentative_timeout: float = parameter(
        20.0,
        "s",
        "A track that has never been reported is dropped after this long without a detection. "
        "Raise it to give rarely detected targets more time to be confirmed.",
        above=0,
    )
    lost_std: float = parameter(
        0.0,
        "m",
        "A track is dropped when its position uncertainty, √(σx² + σy²), exceeds this, so that no "
        "other target takes its label. With `pedestrian`, each mode is judged by itself. Raise it "
        "to keep unseen tracks for longer. With 0, there is no limit.",
        at_least=0,
    )
    max_tracks: int = parameter(
        5000,
        "",
        "The greatest number of tracks, tentative ones included. Beyond it the least likely are "
        "dropped. Raise it if a warning says that likely targets were dropped.",
        at_least=1,
        at_most=MAX_TRACKS,
    )
    max_delay: float = parameter(
        0.5,
        "s",
        "A scan that is older than the newest by up to this much is still used, and an older one "
        "is dropped. Raise it if one sensor's scans arrive later than another's.",
        at_least=0,
        at_most=60,
    )
    seed: int = parameter(
        0,
        "",
        "The seed of the particle filters' random numbers. The same seed repeats a run.",
        at_least=0,
        live=False,
    )

    def __post_init__(self) -> None:
        if self.type == "cbmember" and self.density not in ("", "particles"):
            raise InputError("density must be particles for cbmember")


@dataclass(frozen=True)
class ReportParameters:
    """Which of the filter's tracks are reported to the user."""

    confirm_existence: float = parameter(
        0.7,
        "",
        "A track is first reported when its existence probability exceeds this. Raise it to get "
        "fewer false tracks; true ones are then reported later.",
        at_least=0,
        at_most=1,
    )
    drop_existence: float = parameter(
        0.4,
        "",
        "A reported track stays reported until its existence probability falls to this. Raise it "
        "to end tracks sooner, and lower it if they flicker.",
        at_least=0,
        at_most=1,
    )
    max_position_std: float = parameter(
        0.0,
        "m",
        "A track whose position uncertainty, √(σx² + σy²), exceeds this is kept but not reported. "
        "With `pedestrian`, the modes within it must be the likelier ones. Raise it to go on "
        "reporting unseen tracks for longer. With 0, there is no limit.",
        at_least=0,
    )
    cutoff: float = parameter(
        0.0,
        "m",
        "If this is above 0, a track is reported only while that lowers the expected squared GOSPA "
        "error with this cutoff distance, and at the position that lowers it most. Raise it to "
        "report less certain tracks. With 0, each track is reported at its mean.",
        at_least=0,
        at_most=MAX_COORDINATE,
    )
