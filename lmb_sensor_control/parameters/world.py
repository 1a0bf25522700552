"""Parameters of the map, the search grid, the ways of walkers and the simulated world."""

from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.parameters.schema import parameter

_ON_EARTH = {"at_least": -MAX_COORDINATE, "at_most": MAX_COORDINATE}


@dataclass(frozen=True)
class MapParameters:
    """The obstacles, and the area in which the robot works."""

    file: str = parameter(
        "",
        "",
        "The path of a Nav2 map, which is the YAML file that names the map's image.",
        live=False,
    )
    boxes: tuple[float, ...] = parameter(
        (),
        "m",
        "Rectangular obstacles that make a map in place of `file`. Give xmin, ymin, xmax and ymax "
        "for each.",
        multiple_of=4,
        live=False,
        **_ON_EARTH,
    )
    resolution: float = parameter(
        0.1,
        "m",
        "The cell size of the map that is made from `boxes`. Raise it for a coarser map that is "
        "faster to use.",
        at_least=1e-3,
        live=False,
    )
    workspace: tuple[float, ...] = parameter(
        (),
        "m",
        "The corners of the polygon that goals and the search stay inside, as x, y, x, y and so "
        "on. If the list is empty, they may be anywhere.",
        multiple_of=2,
        live=False,
        **_ON_EARTH,
    )
    occupied_threshold: int = parameter(
        65,
        "",
        "A cell of the occupancy map is an obstacle if its value is this or more. Raise it to take "
        "doubtful cells as free. A Nav2 costmap, which is recognised by its inscribed cells, has "
        "obstacles only at 100.",
        at_least=1,
        at_most=100,
    )
    occlusion: bool = parameter(
        True,
        "",
        "If true, the tracker and the planner know that obstacles block the view. In the simulator "
        "they always block it.",
    )

    def __post_init__(self) -> None:
        if self.file and self.boxes:
            raise InputError("file and map.boxes are both set; set one of them to ''")
        for first in range(0, len(self.boxes), 4):
            left, bottom, right, top = self.boxes[first : first + 4]
            if left >= right or bottom >= top:
                raise InputError(
                    f"boxes: box {first // 4 + 1} must be xmin, ymin, xmax, ymax, "
                    "with each minimum below its maximum"
                )
        xs, ys = self.workspace[::2], self.workspace[1::2]
        if self.workspace and (len(xs) < 3 or min(xs) == max(xs) or min(ys) == max(ys)):
            raise InputError("workspace needs three or more corners that enclose an area")


@dataclass(frozen=True)
class SearchParameters:
    """The search grid, which holds the expected number of targets in each cell that no sensor has
    detected yet.

    It covers the workspace, or else the map.
    """

    enabled: bool = parameter(
        False,
        "",
        "If true, the tracker keeps the grid and starts tracks by it, and the planner also "
        "searches for undetected targets.",
        live=False,
    )
    resolution: float = parameter(
        0.5,
        "m",
        "The cell size of the grid. Raise it to save time in a large area.",
        at_least=1e-3,
        live=False,
    )
    initial_count: float = parameter(
        2.0,
        "",
        "The expected number of targets in the whole area at the start. Raise it to make the robot "
        "search more at first. With the `pedestrian` model half of them stand, and that many are "
        "expected to stand there later too.",
        at_least=0,
    )
    birth_rate: float = parameter(
        0.1,
        "1/s",
        "The expected number of new targets per second in the whole area. Raise it to make the "
        "robot return sooner to places that it has searched.",
        at_least=0,
    )
    entrances: tuple[float, ...] = parameter(
        (),
        "m",
        "The line segments at which targets come in or turn up again, each equally often. Give x1, "
        "y1, x2 and y2 for each. If the list is empty, targets appear anywhere.",
        multiple_of=4,
        **_ON_EARTH,
    )
    learn: bool = parameter(
        False,
        "",
        "If true, the tracker learns where targets turn up, allowing for where the sensors have "
        "looked. With the `pedestrian` model it learns where people usually stand and walk.",
        live=False,
    )
    diffusion: float = parameter(
        0.5,
        "m²/s",
        "How fast undetected targets spread over the grid: half their squared speed, times the "
        "time for which they hold a course. Raise it to make searched places fill up again sooner "
        "from their surroundings. With the `pedestrian` model, only those who walk spread.",
        at_least=0,
    )


@dataclass(frozen=True)
class WalkingParameters:
    """What the tracker expects of people who walk from place to place on the map.

    It uses this to predict tracks that are out of sight.
    """

    enabled: bool = parameter(
        False,
        "",
        "If true, a track that is out of sight is predicted along the routes round the obstacles. "
        "This needs a map and the filter `lmb-gaussian`.",
        live=False,
    )
    speed: float = parameter(
        1.2,
        "m/s",
        "The speed at which people usually walk. Raise it to move unseen tracks along their routes "
        "faster.",
        at_least=0.1,
        at_most=100,
        live=False,
    )
    clearance: float = parameter(
        0.4,
        "m",
        "The distance that people keep from obstacles. Raise it to make the routes round corners "
        "wider.",
        at_least=0.1,
        at_most=10,
        live=False,
    )
    doors: tuple[float, ...] = parameter(
        (),
        "m",
        "The line segments at which people come in and leave, each equally often. Give x1, y1, x2 "
        "and y2 for each. If the list is empty, people never leave.",
        multiple_of=4,
        live=False,
        **_ON_EARTH,
    )
    stops: tuple[float, ...] = parameter(
        (),
        "m",
        "The line segments along which people pause, each equally often. Give x1, y1, x2 and y2 "
        "for each. If the list is empty, people pause anywhere.",
        multiple_of=4,
        live=False,
        **_ON_EARTH,
    )
    stop_count: float = parameter(
        1.0,
        "",
        "The mean number of pauses that a person makes between coming in and leaving. Raise it to "
        "expect people to stay longer.",
        at_least=0,
        at_most=100,
        live=False,
    )
    stop_time: float = parameter(
        5.0,
        "s",
        "The mean length of a pause. Raise it to expect an unseen person to stay at a stop for "
        "longer.",
        above=0,
        at_most=3600,
        live=False,
    )


@dataclass(frozen=True)
class WorldParameters:
    """The simulator's clock, and the random people who walk through its world."""

    seed: int = parameter(
        0,
        "",
        "The seed of the simulated targets and detections. The same seed repeats a run.",
        at_least=0,
        live=False,
    )
    scan_period: float = parameter(
        1.0, "s", "The time between two simulated scans.", at_least=1e-3, live=False
    )
    duration: float = parameter(
        50.0,
        "s",
        "The length of the simulation, which is the time of its last scan.",
        above=0,
        live=False,
    )
    walker_rate: float = parameter(
        0.0,
        "1/s",
        "The mean number of people who come in through the doors each second. Raise it for a "
        "denser crowd.",
        at_least=0,
        at_most=100,
        live=False,
    )
    walker_speed: float = parameter(
        1.2,
        "m/s",
        "The mean speed at which those people walk.",
        at_least=0.01,
        at_most=100,
        live=False,
    )
    doors: tuple[float, ...] = parameter(
        (),
        "m",
        "The line segments at which simulated people come in and leave. Give x1, y1, x2 and y2 for "
        "each.",
        multiple_of=4,
        live=False,
        **_ON_EARTH,
    )
    stops: tuple[float, ...] = parameter(
        (),
        "m",
        "The line segments along which simulated people pause. Give x1, y1, x2 and y2 for each.",
        multiple_of=4,
        live=False,
        **_ON_EARTH,
    )
    stop_count: float = parameter(
        1.0,
        "",
        "The mean number of pauses that a simulated person makes in one visit. Raise it to make "
        "people stay longer.",
        at_least=0,
        at_most=100,
        live=False,
    )
    stop_time: float = parameter(
        5.0,
        "s",
        "The mean length of a simulated person's pause.",
        above=0,
        at_most=3600,
        live=False,
    )

    def __post_init__(self) -> None:
        if self.duration < self.scan_period:
            raise InputError(f"duration must be at least one scan_period ({self.scan_period:g})")
        if self.walker_rate > 0 and not self.doors:
            raise InputError("walker_rate is above 0, so world.doors needs a door")


@dataclass(frozen=True)
class ScoreParameters:
    """How tracks are scored against the truth."""

    cutoff: float = parameter(
        100.0,
        "m",
        "The cutoff distance of the OSPA and GOSPA metrics. A track farther than this from a "
        "target does not count as its track. Raise it to make missed and false targets cost more, "
        "compared with position errors.",
        above=0,
    )


@dataclass(frozen=True)
class TargetParameters:
    """A scripted target of the simulator. It keeps its speed and turn rate, without noise."""

    state: tuple[float, ...] = parameter(
        (0.0,) * 5,
        "m, m, m/s, m/s, rad/s",
        "The target's state at `birth_time`, as x, y, vx, vy and turn rate.",
        length=5,
        live=False,
        **_ON_EARTH,
    )
    birth_time: float = parameter(
        0.0, "s", "The first time at which the target exists.", live=False
    )
    death_time: float = parameter(1e9, "s", "The last time at which the target exists.", live=False)

    def __post_init__(self) -> None:
        if self.death_time < self.birth_time:
            raise InputError(f"death_time must not be before birth_time ({self.birth_time:g})")


@dataclass(frozen=True)
class RobotParameters:
    """A robot. Its name is also the id of its sensor, and two or more robots make a team."""

    start: tuple[float, ...] = parameter(
        (0.0, 0.0, 0.0),
        "m, m, rad",
        "The pose of the robot's base when a simulation starts, as x, y and yaw.",
        length=3,
        live=False,
        **_ON_EARTH,
    )
