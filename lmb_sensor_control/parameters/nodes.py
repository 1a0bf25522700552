"""Parameters that only the ROS nodes read."""

from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.schema import parameter


@dataclass(frozen=True)
class InputParameters:
    """Where scans come from, and how each is placed in the map."""

    detection_topics: tuple[str, ...] = parameter(
        ("detections",), "", "Topics of type lmb_sensor_control/DetectionArray.", live=False
    )
    pose_array_topics: tuple[str, ...] = parameter(
        (), "", "Topics of type geometry_msgs/PoseArray, one pose for each detection.", live=False
    )
    radar_topics: tuple[str, ...] = parameter(
        (), "", "Topics of type radar_msgs/RadarScan.", live=False
    )
    pose_source: str = parameter(
        "tf",
        "",
        "Where the sensor's pose comes from. `odometry` is the topic `odom` plus `sensor.mount`. "
        "`message` is the pose in a DetectionArray; any other type then comes from a sensor that "
        "is fixed at `sensor.mount` in the map.",
        choices=("tf", "odometry", "message"),
        live=False,
    )
    sensor_frame: str = parameter(
        "",
        "",
        "The sensor's tf frame, for a PoseArray that is given in another. Empty: its own frame.",
    )
    pose_timeout: float = parameter(
        0.3, "s", "How long a scan waits for the pose at its stamp.", at_least=0, at_most=60
    )
    queue_size: int = parameter(
        10,
        "",
        "Scans of one topic that may wait. Beyond that the oldest is dropped.",
        at_least=1,
        at_most=1000,
        live=False,
    )
    timeout: float = parameter(
        2.0,
        "s",
        "Input older than this is stale: diagnostics say so, and the planner holds.",
        above=0,
    )


@dataclass(frozen=True)
class GoalParameters:
    """When a decision is sent as a goal. Each new goal interrupts Nav2, so few is better."""

    min_distance: float = parameter(
        0.3, "m", "A goal this far from the last one is a real change.", at_least=0
    )
    min_turn: float = parameter(
        0.3, "rad", "A goal turned this much from the last one is a real change.", at_least=0
    )
    min_interval: float = parameter(1.0, "s", "Shortest time between two goals.", at_least=0)
    retry_interval: float = parameter(
        10.0,
        "s",
        "A goal is sent again when the robot has stood short of it for this long.",
        above=0,
    )


@dataclass(frozen=True)
class NodeParameters:
    """Frames and timing that all nodes share."""

    map_frame: str = parameter("map", "", "The fixed frame of tracks and goals.", live=False)
    base_frame: str = parameter(
        "base_link", "", "The robot's frame. In a team it is `NAME/` and then this.", live=False
    )
    lock_step: bool = parameter(
        False,
        "",
        "Simulation only: the simulator waits for the planner's answer to each scan, and for "
        "nothing else. Poses come from the messages, and `goal` limits nothing. Set it for all "
        "three nodes.",
        live=False,
    )
    marker_period: float = parameter(
        0.1, "s", "Shortest time between two marker messages on a topic.", at_least=0
    )

    def __post_init__(self) -> None:
        for name in ("map_frame", "base_frame"):
            if not getattr(self, name).strip("/"):
                raise InputError(f"{name} must not be empty")
