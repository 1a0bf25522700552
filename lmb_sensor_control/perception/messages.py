"""Reads the parts that many ROS messages share: types, stamps, frames, poses and grids.

Only fields are read here and in the readers, so messages of rclpy and of rosbags both serve.
"""

import math
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.perception.laser.sweep import Sweep


def type_name(message: Any) -> str:
    """Return the type of a message of rclpy or of rosbags, such as `sensor_msgs/msg/LaserScan`."""
    kind = type(message)
    # rosbags stores the name. rclpy defines each class in a module below `PACKAGE.msg`.
    return getattr(kind, "__msgtype__", f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}")


def stamp_seconds(stamp: Any) -> float:
    """Return a builtin_interfaces/Time in seconds."""
    return float(stamp.sec + stamp.nanosec * 1e-9)


def frame_name(frame_id: str) -> str:
    """Return a frame's name without the leading slash that ROS 1 allowed."""
    return frame_id.lstrip("/")


def qualified_name(robot: str, name: str) -> str:
    """Return a frame's or a sensor's `name` with that of its `robot` in front, unless it has it."""
    return name if not robot or not name or robot in name.split("/") else f"{robot}/{name}"


def planar_pose(position: Any, quaternion: Any) -> FloatArray:
    """Return x, y, and the direction of the frame's x axis as seen from above."""
    x, y, z, w = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    yaw = math.atan2(2 * (w * z + x * y), w * w + x * x - y * y - z * z)
    pose = np.array([position.x, position.y, yaw], dtype=float)
    if not (np.isfinite(pose).all() and 0 < math.hypot(x, y, z, w) < math.inf):
        raise InputError("a pose must be finite, and its quaternion not zero")
    return pose


def pose_of(pose: Any) -> FloatArray:
    """Return a geometry_msgs/Pose as x, y and yaw."""
    return planar_pose(pose.position, pose.orientation)


def pose_of_transform(transform: Any) -> FloatArray:
    """Return a geometry_msgs/Transform as x, y and yaw."""
    return planar_pose(transform.translation, transform.rotation)


def laser_of(message: Any) -> Sweep:
    """Return the beams of a sensor_msgs/LaserScan, in the laser's own frame."""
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
    """Return the map in a nav_msgs/OccupancyGrid."""
    info = message.info
    if len(message.data) != info.height * info.width:
        raise InputError(
            f"an occupancy grid of {info.width} × {info.height} has {len(message.data)} cells"
        )
    cells = np.asarray(message.data, dtype=np.int8).reshape(info.height, info.width)
    return OccupancyMap(cells, info.resolution, pose_of(info.origin))
