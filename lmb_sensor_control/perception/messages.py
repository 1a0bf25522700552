"""ROS messages as arrays. Only fields are read, so messages of rclpy and of rosbags both serve."""

import math
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.perception.laser.sweep import Sweep


def stamp_seconds(stamp: Any) -> float:
    """A builtin_interfaces/Time in seconds."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def frame_name(frame_id: str) -> str:
    """A frame's name without the leading slash that ROS 1 allowed."""
    return frame_id.lstrip("/")


def planar_pose(position: Any, quaternion: Any) -> FloatArray:
    """x, y, and the direction of the frame's x axis as seen from above."""
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    pose = np.array([position.x, position.y, yaw], dtype=float)
    if not (np.isfinite(pose).all() and 0 < math.hypot(x, y, z, w) < math.inf):
        raise InputError("a pose must be finite, and its quaternion not zero")
    return pose


def is_upside_down(quaternion: Any) -> bool:
    """Whether the frame's z axis points down, so that its angles run clockwise from above."""
    return bool(math.hypot(quaternion.x, quaternion.y) > math.hypot(quaternion.z, quaternion.w))


def pose_of(pose: Any) -> FloatArray:
    """A geometry_msgs/Pose as x, y, yaw."""
    return planar_pose(pose.position, pose.orientation)


def pose_of_transform(transform: Any) -> FloatArray:
    """A geometry_msgs/Transform as x, y, yaw."""
    return planar_pose(transform.translation, transform.rotation)


def detections_of(message: Any) -> FloatArray:
    """Range and bearing (count, 2) in the frame of a RadarScan or of our detections."""
    with np.errstate(invalid="ignore", over="ignore"):
        if hasattr(message, "returns"):
            detections = _pairs([(echo.range, echo.azimuth) for echo in message.returns])
            detections[:, 0] *= np.cos([echo.elevation for echo in message.returns])
            return detections
    return _pairs([(detection.range, detection.bearing) for detection in message.detections])


def laser_of(message: Any) -> Sweep:
    """A sensor_msgs/LaserScan in its own frame."""
    with np.errstate(invalid="ignore"):
        ranges = np.asarray(message.ranges, dtype=float)
    return Sweep.from_driver(
        stamp_seconds(message.header.stamp),
        message.angle_min,
        message.angle_increment,
        ranges,
        (message.range_min, message.range_max),
        message.time_increment,
    )


def occupancy_of(message: Any) -> OccupancyMap:
    """A nav_msgs/OccupancyGrid."""
    info = message.info
    if len(message.data) != info.height * info.width:
        raise InputError(
            f"an occupancy grid of {info.width} × {info.height} has {len(message.data)} cells"
        )
    cells = np.asarray(message.data, dtype=np.int8).reshape(info.height, info.width)
    return OccupancyMap(cells, info.resolution, pose_of(info.origin))


def _pairs(rows: list[tuple[float, float]]) -> FloatArray:
    return np.array(rows, dtype=float).reshape(-1, 2)
