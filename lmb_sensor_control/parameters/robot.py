"""Parameters of the laser detector, the go-to-goal driver and the bag reader."""

from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.schema import parameter


@dataclass(frozen=True)
class DetectorParameters:
    """How the detector finds people in a 2D laser scan."""

    background: str = parameter(
        "learned",
        "",
        "How the detector tells people from walls and furniture. `learned` needs no map, and "
        "reports what has moved. `map` reports all that is not on the occupancy map. `none` "
        "reports all that has the size of a person, for following someone in the open.",
        choices=("learned", "map", "none"),
    )
    wall_margin: float = parameter(
        0.1,
        "m",
        "A return this near to a wall is taken as part of it. With a map, it must cover the error "
        "of the robot's pose. Raise it if walls give detections; people next to a wall are then "
        "missed.",
        above=0,
        at_most=2,
    )
    settle_time: float = parameter(
        30.0,
        "s",
        "Whatever stands still for this long becomes part of the learned background. Raise it to "
        "go on detecting people who stand; moved furniture is then reported for longer too.",
        at_least=1,
    )
    cluster_gap: float = parameter(
        0.1,
        "m",
        "Neighbouring returns belong to two objects if the gap between them exceeds the beams' "
        "spacing by more than this. Raise it if one person breaks into pieces; too much joins "
        "people who are close together.",
        above=0,
        at_most=5,
    )
    min_width: float = parameter(
        0.04,
        "m",
        "Objects that are narrower than this are dropped as noise. Raise it to ignore thin things "
        "such as chair legs.",
        at_least=0,
    )
    max_width: float = parameter(
        0.8,
        "m",
        "The width of the widest single target. A wider object is split in two, and what is still "
        "too wide is dropped. Raise it if one person is detected as two.",
        above=0,
    )
    max_stride: float = parameter(
        0.7,
        "m",
        "Two legs that are up to this far apart are paired into one person. Raise it if a long "
        "stride gives two detections. With 0, legs are not paired.",
        at_least=0,
        at_most=2,
    )

    def __post_init__(self) -> None:
        if self.min_width >= self.max_width:
            raise InputError(f"min_width must be below max_width ({self.max_width:g})")


@dataclass(frozen=True)
class DriveParameters:
    """The `go_to_goal` node, which drives a robot without Nav2.

    It takes its speed limits and the robot's radius from `platform`.
    """

    stamped: bool = parameter(
        False,
        "",
        "If true, the node publishes TwistStamped on `cmd_vel` in place of Twist.",
        live=False,
    )
    position_tolerance: float = parameter(
        0.15,
        "m",
        "The robot stops driving when it is this near to its goal. Raise it if the robot shuffles "
        "about the goal.",
        above=0,
    )
    yaw_tolerance: float = parameter(
        0.05,
        "rad",
        "At its goal, the robot stops turning when its heading is this near to the goal's. Above "
        "π, it does not turn there at all.",
        above=0,
    )
    clearance: float = parameter(
        0.2,
        "m",
        "The gap that the robot keeps between its edge and any laser return. Raise it for more "
        "margin; narrow passages then close.",
        at_least=0,
    )
    timeout: float = parameter(
        0.5,
        "s",
        "The robot stops when its newest scan with a pose is older than this. Raise it for a slow "
        "laser; the robot then drives blind for longer if the laser fails.",
        above=0,
    )


@dataclass(frozen=True)
class BagParameters:
    """What `track` and `calibrate` read from a bag."""

    topics: tuple[str, ...] = parameter(
        (),
        "",
        "The topics to read detections or laser scans from. If the list is empty, the bag's only "
        "such topic is read.",
    )
    pose_source: str = parameter(
        "auto",
        "",
        "Where the sensor's pose comes from, as in `input.pose_source`. `auto` takes what the bag "
        "has. If it has no pose at all, the sensor is fixed at `sensor.mount`.",
        choices=("auto", "tf", "odometry", "message"),
    )
    odometry_topic: str = parameter(
        "",
        "",
        "The odometry topic that gives the robot's pose. If this is empty, the bag's only one is "
        "used, or the one that shares most of the scan topic's namespace.",
    )
