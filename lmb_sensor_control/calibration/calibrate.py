"""Estimates parameters for a recording, from its true paths or else from its own tracks."""

import functools
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, group_sum
from lmb_sensor_control.calibration import own_tracks, sensors, targets
from lmb_sensor_control.calibration.lasting_errors import clutter_time, fit_errors, is_fast
from lmb_sensor_control.calibration.scores import lookalike_share
from lmb_sensor_control.calibration.sightings import Detections, Path, Sightings, paths_of
from lmb_sensor_control.calibration.stretches import cut_at_pauses, stretches_of
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.models.records import Scan, Truth
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.tracking import MotionParameters, SensorParameters
from lmb_sensor_control.tracking.sensor_record import SensorRecord

Findings = dict[str, tuple[object, str]]
"""A value and a comment for each dotted name."""

_INPUT_FIELDS = ("model", "classes", "group_distance", "doppler_std", "doppler_span")
"""The sensor parameters that say how a scan is read. They are taken as given, not estimated."""
_KEPT_NAMES = rf"sensors?\b.*\.({'|'.join(_INPUT_FIELDS)})"
_MISTAKES = "ghost_range|range_outlier_probability|echo_share|class_confusion_(probability|time)"
_KEPT_ALWAYS = rf"birth\.min_score|report\..*|sensors?\b.*\.({_MISTAKES})"
_KEPT_FOR_PEOPLE = r"motion\.(model|steady_acceleration_std|stay_time)|filter\.lost_std"
"""The other parameters that are taken as given: always, and with the pedestrian model."""
_NOISE_FIELDS = ("range_std", "range_std_growth", "bearing_std", "lateral_std", "correlation_time")
"""The sensor parameters with which the next round of tracking and fitting starts."""
_MIN_MATCHES = 20
"""Detections of targets that a sensor needs. With 20, its noise is known to about 16%."""
_MIN_SCANS = 10
"""Scan times that a sensor needs, since its period and its rates rest on them."""
_TRACKING_ROUNDS = 3
"""Without truth, how often tracking and fitting alternate. Each round costs a run of the
tracker."""
_SCANS_TO_TRACK = 500
"""Scans per sensor that are tracked in each round. More give steadier estimates, more slowly."""
_MIN_WALK_TIME = 10.0
"""People are taken to have walked for so many seconds at least. Otherwise a recording in which
everyone stands would say that nobody outlives their first step."""
_MAX_RANGE_NOISE = 1 / 8
"""A fit whose range noise is above this share of the range has matched clutter, and is dropped."""
_MIN_CELL = 1e-3
"""The smallest cell in metres that the learned maps take. Data without noise would give less."""
_MIN_TRAFFIC = 20
"""Entries, and exits, from which it is worth learning where they happen."""

_SENSOR_COMMENTS = {
    "range_std": "m; spread of the matched detections",
    "range_std_growth": "m per m of range; 0 if the noise does not clearly grow",
    "bearing_std": "rad; spread of the matched detections",
    "lateral_std": "m; 0 if bearings are not clearly worse up close",
    "correlation_time": "s; the scans within it repeat their errors; 0 if each has its own",
    "min_range": "m; from the nearest detection: prefer the data sheet's value",
    "max_range": "m; from the farthest detection: prefer the data sheet's value",
    "field_of_view": "rad; from the widest bearing: prefer the data sheet's value",
    "detection_probability": "hits per chance, outside hidden spells",
    "hidden_fraction": "share of the time in runs of misses; 0 if misses come alone",
    "hidden_time": "s; mean length of such a run",
    "target_radius": "m; 0 if targets do not clearly hide each other",
    "clutter_rate": "detections per scan that match no target",
}
_SCORE_COMMENTS = {
    "score_knots": "scores, on the detector's own scale",
    "score_log_odds": "log of how much likelier each is for a target than for clutter",
}


@dataclass(frozen=True)
class _SensorFit:
    """One sensor's fitted `model`, and the number of detections that it `matches` to targets.

    `uneven` says whether its clutter bunches. `acceleration` is the targets' `acceleration_std` if
    that was fitted along with the noise, and NaN otherwise.
    """

    model: SensorParameters
    matches: int
    uneven: bool
    acceleration: float


@dataclass(frozen=True)
class _Round:
    """One round of tracking and fitting without truth: the `config` that was tracked with.

    Only the `last` round lets the noise vary with range. Early paths include fixed sources of
    clutter, whose small errors would draw the next round's tracks to them.
    """

    config: Config
    last: bool


def calibrate(
    scans: Sequence[Scan], truth: Sequence[Truth] | None = None, given: Config | None = None
) -> Findings:
    """Estimate the sensors' and the targets' parameters from scans that are sorted by time.

    Without `truth`, the first scans are tracked with loose parameters, and the tracks stand in for
    it over a few rounds. That fails if targets are seldom detected, or move farther between scans
    than the detections are apart.

    Of the configuration `given`, only `birth.min_score`, the `report` group, the pedestrian model,
    the sensors' ghosts, echoes, outliers and confused classes, and the parameters that say how a
    scan is read are kept. The estimates hold for those values.
    """
    given = given or Config()
    people = given.motion if given.motion.model == "pedestrian" else None
    names = "|".join([_KEPT_NAMES, _KEPT_ALWAYS, *[_KEPT_FOR_PEOPLE] * bool(people)])
    kept = {name: value for name, value in given.values.items() if re.fullmatch(names, name)}
    findings: Findings = {
        name: (value, "as given; the other values rest on it") for name, value in kept.items()
    }
    most, thinned = (
        _SCANS_TO_TRACK * len({scan.sensor_id for scan in scans}),
        own_tracks.thinned(scans),
    )
    if truth is not None:
        found = _estimate(_tables(scans, given), paths_of(truth), None, people) | findings
    else:
        tracked = thinned[:most]
        tables = _tables(scans[: scans.index(tracked[-1]) + 1] if tracked else [], given)
        ranged = {name for name, table in tables.items() if table.ranged}
        if not ranged:
            raise InputError("to calibrate from bearings alone, give the truth")
        likely = own_tracks.high_scoring([scan for scan in tracked if scan.sensor_id in ranged])
        config = own_tracks.first_guess(_tables(likely, given)).with_values(
            _for_tracking(kept, first=True)
        )
        for left in reversed(range(_TRACKING_ROUNDS)):
            paths = own_tracks.tracked_paths(likely, config)
            found = _estimate(tables, paths, _Round(config, last=not left), people) | findings
            config = Config(_for_tracking(_config(found).values, first=False))
    if "sensor.score_knots" in found:
        share = lookalike_share(thinned[: _TRACKING_ROUNDS * most], _config(found))
        found["sensor.lookalike_share"] = share, "of steady tracks, those that score as clutter"
    return found


def _for_tracking(values: Mapping[str, object], first: bool) -> dict[str, object]:
    """Return the values without those that would keep a track from standing in for the truth.

    The user's report settings may hold tracks back. The `first` round also does without the
    pedestrian model, whose low noise holds only once the sensor's is known.
    """
    left_out = r"report\.(max_position_std|cutoff)"
    if first:
        left_out = rf"report\..*|{_KEPT_FOR_PEOPLE}"
    return {name: value for name, value in values.items() if not re.fullmatch(left_out, name)}


def _config(found: Findings) -> Config:
    return Config({name: value for name, (value, _) in found.items()})


def _initial_model(model: SensorParameters, scans: Sequence[Scan]) -> SensorParameters:
    """Return default parameters, except for the `_INPUT_FIELDS` and the limits of range.

    Those limits cannot be estimated for a sensor that gives bearings only.
    """
    model = functools.reduce(SensorRecord.after, scans, SensorRecord(0.0)).model(model)
    fields = (*_INPUT_FIELDS, "min_range", "max_range")
    return SensorParameters(**{field: getattr(model, field) for field in fields})


def _tables(scans: Sequence[Scan], given: Config) -> dict[str, Detections]:
    """Return the detections of each sensor that has enough of them, by sensor id."""
    by_sensor: dict[str, list[Scan]] = {}
    for scan in scans:
        by_sensor.setdefault(scan.sensor_id, []).append(scan)
    tables = {
        name: table
        for name, own in by_sensor.items()
        for table in [
            Detections.of(own, given.birth.min_score, _initial_model(given.sensor_for(name), own))
        ]
        if len(table.scan) >= _MIN_MATCHES and len(np.unique(table.times)) >= _MIN_SCANS
    }
    if not tables:
        raise InputError(
            f"calibration needs a sensor with {_MIN_SCANS} scans and {_MIN_MATCHES} detections"
        )
    return tables


def _estimate(
    tables: Mapping[str, Detections],
    paths: list[Path],
    used: _Round | None,
    people: MotionParameters | None,
) -> Findings:
    """Fit all parameters to the targets' `paths`.

    `used` is the round in which the paths were tracked, or None if they are true. The
    group `sensor` and the scales of length come from the sensor with the most matches, by
    preference one that gives ranges. `people` is the given pedestrian model, if there is one.
    """
    for table in tables.values():
        paths = cut_at_pauses(paths, stretches_of(table))
    fits = {name: _fit_sensor(table, paths, used, name) for name, table in tables.items()}
    found = {name: fit for name, fit in fits.items() if fit is not None}
    if not found:
        raise InputError(
            f"fewer than {_MIN_MATCHES} detections of any sensor match a target; "
            + (
                "record for longer, or give the truth"
                if used
                else "check the truth's times and frame"
            )
        )
    busiest = max(found, key=lambda name: (tables[name].ranged, found[name].matches))
    table, model = tables[busiest], found[busiest].model
    if used and not table.ranged:
        raise InputError("too few detections with a range match a target; give the truth")
    findings: Findings = {"filter.type": ("lmb-gaussian", "the fastest filter")}
    groups = {"sensor": model}
    if len(found) > 1:
        groups.update({f"sensors.{name}": fit.model for name, fit in found.items()})
    for prefix, parameters in groups.items():
        comments = _SENSOR_COMMENTS
        if not Sensor(parameters).measurement.ranged:
            findings[f"{prefix}.model"] = parameters.model, "it gives no ranges"
            comments = {f: text for f, text in comments.items() if "range_std" not in f}
            comments |= dict.fromkeys(("min_range", "max_range"), "m; as given: set it yourself")
        for field, comment in comments.items():
            findings[f"{prefix}.{field}"] = (_rounded(getattr(parameters, field)), comment)
        if any(fit.model.score_knots for fit in found.values()):
            for field, comment in _SCORE_COMMENTS.items():
                findings[f"{prefix}.{field}"] = (getattr(parameters, field), comment)

    # One length stands for the noise: the geometric mean along and across, at the median range.
    middle = np.array(np.median(table.polar[:, 0]))
    radial, angular = Sensor(model).measurement.variances(middle)
    across = float(angular * middle**2)
    noise = (across * (float(radial) if table.ranged else across)) ** 0.25
    acceleration = found[busiest].acceleration if used else targets.acceleration_std(paths, noise)
    if people:
        acceleration = targets.turning_acceleration(paths, acceleration, people)
    bending = "m/s²; how the paths bend" + " in turns" * bool(people)
    findings["motion.acceleration_std"] = (_rounded(acceleration), bending)
    speed, look = targets.speed_std(paths, model.correlation_time), table.look_time(model)
    findings["birth.speed_std"] = (_rounded(speed), "m/s; of new targets")
    uneven = any(fit.uneven for fit in found.values())
    findings["clutter.learn"] = (uneven, "true if the false detections bunch together")
    if uneven:
        cell = max(5 * noise, _MIN_CELL)
        findings["clutter.cell_size"] = (_rounded(cell), "m; five times the noise")
        findings["clutter.burst_size"] = (_rounded(model.max_range / 4), "m; from the range")
        findings["clutter.burst_memory"] = (_rounded(4 * look), "s; four independent scans")
    fixed = all(np.ptp(other.poses[:, :2], axis=0).max() < noise for other in tables.values())
    views = [(tables[n], Sensor(fit.model, None, tables[n].view)) for n, fit in found.items()]
    gone = np.all([targets.leave_the_view(paths, *view) for view in views], axis=0)
    delay = look * (own_tracks.MIN_PATH_POINTS if used else 1.5)
    return findings | _population(table, paths, gone, noise, fixed, bool(people), speed, delay)


def _fit_sensor(
    table: Detections, paths: list[Path], used: _Round | None, name: str
) -> _SensorFit | None:
    """Fit the model of the sensor `name`, or return None if too few detections match `paths`.

    Tracked paths follow the detections, so the errors against them understate the noise. The noise
    is then taken from how the detections zigzag.
    """
    if not paths:
        return None
    model = sensors.view_of(table)
    sightings = Sightings.of(table, paths, Sensor(model, None, table.view))
    if len(np.unique(sightings.opportunity)) < _MIN_MATCHES:
        return None
    from_errors = used is None or not table.ranged
    if used is None or from_errors:
        model = sensors.first_noise(sightings, model)
    else:
        known = used.config.sensor_for(name)
        model = replace(model, **{field: getattr(known, field) for field in _NOISE_FIELDS})
    model, probabilities = sensors.fit_sensor(table, sightings, model, fit_noise=from_errors)
    sure = probabilities > 0.5
    if sure.sum() < _MIN_MATCHES or model.range_std > model.max_range * _MAX_RANGE_NOISE:
        return None
    tracked = None if from_errors else used
    model, acceleration = _with_lasting_errors(table, sightings, probabilities, model, tracked)
    if model.correlation_time and from_errors:
        model, probabilities = sensors.fit_sensor(table, sightings, model, fit_noise=True)
    uneven = sensors.is_uneven(table, sightings, probabilities, model)
    return _SensorFit(model, int(sure.sum()), uneven, acceleration)


def _with_lasting_errors(
    table: Detections,
    sightings: Sightings,
    probabilities: FloatArray,
    model: SensorParameters,
    tracked: _Round | None,
) -> tuple[SensorParameters, float]:
    """Return the model with its `correlation_time`, and the targets' acceleration or NaN.

    If the paths were `tracked`, the noise and the acceleration are fitted to the detections alone.
    """
    sure = probabilities > 0.5
    opportunities, rows = sightings.opportunity[sure], sightings.detection[sure]
    number, series = sightings.path[opportunities], table.positions[rows]
    acceleration = math.nan
    if tracked:
        model, acceleration = targets.noise_and_acceleration(
            table, number, rows, model, tracked.config.motion.acceleration_std, tracked.last
        )
    if not is_fast(table):
        return model, acceleration
    if tracked is None:
        true = table.polar[rows] - sightings.errors[sure]
        errors = series - to_positions(table.poses[table.scan[rows]], true)
        # A bias that drifts takes the place of the motion here. The search starts with little.
        fit = fit_errors(table, number, rows, errors, model, float(errors.std()) / 100 + 1e-9)
    else:
        fit = fit_errors(table, number, rows, series, model, acceleration)
        model, acceleration = sensors.with_scaled_noise(model, fit.scale), fit.acceleration
    false = table.strong & (group_sum(sightings.detection, probabilities, len(table.scan)) < 0.5)
    seconds = max(fit.correlation_time, clutter_time(table, false, model))
    return replace(model, correlation_time=seconds), acceleration


def _population(
    table: Detections,
    paths: list[Path],
    gone: BoolArray,
    noise: float,
    fixed: bool,
    people: bool,
    speed: float,
    delay: float,
) -> Findings:
    """Estimate birth and survival from when the paths begin and end.

    A path that has `gone` (paths,) out of view does not count as a death. `noise` is the sensor's,
    in metres, and `fixed` says that no sensor moves. `people` can leave only while they walk.
    `speed` is that of new targets, and `delay` the seconds by which a path may begin late.
    """
    steps = np.concatenate([np.diff(path.times) for path in paths])
    margin = max(delay, 1.5 * float(np.median(steps)) if len(steps) else 0.0)
    counts = targets.Population.of(paths, stretches_of(table), margin)
    learn = fixed and min(counts.entries, counts.exits) >= _MIN_TRAFFIC
    # Where exits are learned, they account for most departures.
    at_risk = targets.walking_seconds(paths) if people else counts.target_seconds
    seconds = max(at_risk, table.period, _MIN_WALK_TIME * people) * (4 if learn else 1)
    stayed = list(itertools.compress(paths, ~gone))
    ended = targets.Population.of(stayed, stretches_of(table), margin).exits
    # Half an event is added to each count (Jeffreys' prior), so that no rate comes out as 0.
    hazard = (ended + 0.5) / seconds
    step = speed * table.period
    findings: Findings = {
        "motion.survival_probability": (
            round(math.exp(-min(hazard, 5)), 5),
            f"per second{' of walking' * people}; {ended} targets ended in view",
        ),
        "birth.rate": (
            _rounded((counts.entries + 0.5) / counts.watched_seconds),
            f"per second; {counts.entries} targets entered",
        ),
        "birth.initial_count": (_rounded(max(counts.initial, 1)), "targets at the start"),
        "birth.learn": (learn, "true if the sensors stay put while many targets come and go"),
        "report.confirm_existence": (0.6, "raise it for fewer false tracks, later"),
    }
    if ended < counts.exits:
        findings["filter.lost_std"] = (
            _rounded(max(25 * noise, 3 * step)),
            "m; ends the track of a target that has left the view",
        )
    if learn:
        findings["birth.cell_size"] = (
            _rounded(max(2 * step, 5 * noise, _MIN_CELL)),
            "m; two steps",
        )
    return findings


def _rounded(value: float) -> float:
    """Round to three significant digits."""
    return float(f"{value:.3g}")
