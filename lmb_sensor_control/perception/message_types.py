"""The table of the messages that the tracker reads, and the one way from a message to a scan.

To add a type of message, write a function that returns its `Contents`, and add a row to
`MESSAGE_TYPES`. The tracker node and the bag reader both take their types from that table.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.contents import Contents
from lmb_sensor_control.perception.messages import frame_name, stamp_seconds, type_name
from lmb_sensor_control.perception.object_lists import read_detection_3d_array, read_pose_array
from lmb_sensor_control.perception.own_messages import (
    DETECTION_ARRAY,
    FULL_SCAN,
    read_detection_array,
    read_full_scan,
    stated_sensor_id,
)
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.projection import project_contents
from lmb_sensor_control.perception.radar.point_clouds import read_point_cloud
from lmb_sensor_control.perception.radar.scans import read_radar_scan

LASER_SCAN = "sensor_msgs/msg/LaserScan"


@dataclass(frozen=True)
class MessageType:
    """How one type of message is read."""

    read: Callable[[Any, InputParameters], Contents] | None
    """The reader. A LaserScan has none, because the laser detector must find its targets."""

    topics_parameter: str = ""
    """The parameter under `input` that lists the tracker node's topics of this type, if any."""

    any_frame: bool = False
    """Whether it holds positions, which may be given in another frame than the sensor's own."""

    bag_rank: int = 0
    """Unless `bag.topics` is set, only the types of the lowest rank in a bag are read. A type that
    is often recorded for other purposes, such as a cloud, has a higher rank."""


MESSAGE_TYPES = {
    DETECTION_ARRAY: MessageType(read_detection_array, "detection_topics"),
    FULL_SCAN: MessageType(read_full_scan),  # It comes on a sub-topic of a DetectionArray.
    "geometry_msgs/msg/PoseArray": MessageType(
        read_pose_array, "pose_array_topics", any_frame=True
    ),
    "radar_msgs/msg/RadarScan": MessageType(read_radar_scan, "radar_topics"),
    LASER_SCAN: MessageType(None),
    "vision_msgs/msg/Detection3DArray": MessageType(
        read_detection_3d_array, "detection_3d_topics", any_frame=True, bag_rank=1
    ),
    "sensor_msgs/msg/PointCloud2": MessageType(
        read_point_cloud, "point_cloud_topics", any_frame=True, bag_rank=2
    ),
}


def message_type(message: Any) -> MessageType:
    """Return the row of `MESSAGE_TYPES` for a message of rclpy or of rosbags."""
    name = type_name(message)
    if name not in MESSAGE_TYPES:
        raise InputError(f"cannot read a {name}; the known types are {', '.join(MESSAGE_TYPES)}")
    return MESSAGE_TYPES[name]


def sensor_frame(message: Any, inputs: InputParameters) -> str:
    """Return the sensor's frame: `input.sensor_frame` for positions if set, else the header's."""
    named = inputs.sensor_frame if message_type(message).any_frame else ""
    return frame_name(named or message.header.frame_id)


def sensor_id_of(message: Any, inputs: InputParameters) -> str:
    """Return the id that the message gives its sensor, or else the sensor's frame."""
    return stated_sensor_id(message) or sensor_frame(message, inputs) or "sensor"


def scan_of(message: Any, sensor: Placement, sensor_id: str, inputs: InputParameters) -> Scan:
    """Return the detections of `message` on the ground plane, as seen from `sensor`."""
    read = message_type(message).read
    if read is None:
        raise InputError(f"a {type_name(message)} holds no detections; it needs a detector")
    time = stamp_seconds(message.header.stamp)
    return project_contents(read(message, inputs), sensor, time, sensor_id)
