"""Placing a sensor's message in the map. A transform is a (4, 4) matrix from a frame to the map."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from lmb_sensor_control.arrays import FloatArray, transposed
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.records import Odometry, Scan, View, checked_pose
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.detection_messages import contents_of
from lmb_sensor_control.perception.laser.sweep import Sweep
from lmb_sensor_control.perception.messages import (
    frame_name,
    laser_of,
    planar_pose,
    stamp_seconds,
)

FULL_SUFFIX = "/full"
"""Added to the topic of a DetectionArray, it gives that of the same scan as a FullScan."""

_LEAST_LEVEL = 0.25
"""The cosine of the steepest line of sight whose Doppler is used."""

_OPTICAL_TO_BODY = np.array([[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1.0]])


@dataclass(frozen=True, eq=False)
class Placement:
    """A sensor's x, y and yaw in the map. If it hangs upside down, its bearings run clockwise.

    `odometry`, `mount` and `slip` are as in a Scan. `assumed_mount` is the mount that `pose` rests
    on for want of a measured one.
    """

    pose: FloatArray
    upside_down: bool = False
    odometry: Odometry | None = None
    mount: FloatArray | None = None
    slip: FloatArray | None = None
    assumed_mount: FloatArray | None = None

    @classmethod
    def of_message(cls, message: Any, mount: FloatArray, robot: str = "") -> "Placement":
        """The sensor as a message gives it, or else fixed at `mount`."""
        if not hasattr(message, "sensor_pose"):
            return cls(mount, assumed_mount=mount)
        pose = message.sensor_pose
        sensor = cls.of_frame("", transform_of(pose.position, pose.orientation))
        if not hasattr(message, "map_frame"):
            return sensor if sensor.pose.any() else replace(sensor, assumed_mount=sensor.pose)
        frame = within(robot, message.odometry_frame)
        return replace(
            sensor,
            odometry=Odometry(frame, message.odometry_origin) if frame else None,
            mount=_optional_pose(message.mount, "mount"),
            slip=_optional_pose(message.slip, "slip"),
            assumed_mount=_optional_pose(message.assumed_mount, "assumed_mount"),
        )

    @classmethod
    def of_frame(cls, frame: str, transform: FloatArray) -> "Placement":
        """The sensor whose frame has this name and this transform."""
        if _is_optical(frame):
            transform = transform @ _OPTICAL_TO_BODY.T
        yaw = np.arctan2(transform[1, 0], transform[0, 0])
        return cls(np.array([*transform[:2, 3], yaw]), bool(transform[2, 2] < 0))

    def transform(self, frame: str = "") -> FloatArray:
        """The transform of the sensor's frame, if that has this name and is level."""
        cos, sin, up = np.cos(self.pose[2]), np.sin(self.pose[2]), -1 if self.upside_down else 1
        x, y = self.pose[:2]
        body = np.array(
            [[cos, -sin * up, 0, x], [sin, cos * up, 0, y], [0, 0, up, 0], [0, 0, 0, 1]]
        )
        return body @ _OPTICAL_TO_BODY if _is_optical(frame) else body


def transform_of(position: Any, quaternion: Any) -> FloatArray:
    """The transform of a Pose's or a Transform's two parts."""
    planar_pose(position, quaternion)
    transform = np.eye(4)
    turn = Rotation.from_quat([quaternion.x, quaternion.y, quaternion.z, quaternion.w])
    transform[:3, :3], transform[:3, 3] = turn.as_matrix(), (position.x, position.y, position.z)
    return transform


def within(robot: str, frame: str) -> str:
    """The name that tells a robot's frame from another robot's."""
    return frame if not robot or not frame or robot in frame.split("/") else f"{robot}/{frame}"


def placed_scan(
    message: Any,
    sensor: Placement,
    sensor_id: str,
    map_frame: str,
    transform: FloatArray | None = None,
    inputs: InputParameters | None = None,
) -> Scan:
    """The scan in a message of detections, with bearings counter-clockwise as seen from above.

    Positions are in the map frame, or in the frame with the given `transform`, or else in the
    sensor's own frame.
    """
    found = contents_of(message, inputs or InputParameters())
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        if found.points is None:
            transform, up = sensor.transform(), -1 if sensor.upside_down else 1
            detections = found.polar * np.array([1, up])
            level = None if found.elevations is None else np.cos(found.elevations)
        else:
            frame = frame_name(message.header.frame_id)
            if transform is None:
                transform = np.eye(4) if frame == map_frame else sensor.transform(frame)
            detections, level = _polar_and_level(found.points, transform, sensor)
        dopplers, covariances = found.dopplers, found.covariances
        if dopplers is not None and level is not None:
            # Targets move in the plane, and a slanted line of sight sees only part of that.
            dopplers = np.where(level > _LEAST_LEVEL, dopplers / level, np.nan)
        if covariances is not None:
            turn = (Placement(sensor.pose).transform()[:3, :3].T @ transform[:3, :3])[:2]
            covariances = _valid_covariances(turn @ covariances @ turn.T)
    return Scan(
        stamp_seconds(message.header.stamp),
        detections,
        sensor.pose,
        sensor_id,
        scores=found.scores,
        view=_stated_view(getattr(message, "view", ()), sensor),
        mount=sensor.mount,
        odometry=sensor.odometry,
        slip=sensor.slip,
        classes=found.classes,
        covariances=covariances,
        dopplers=dopplers,
    )


def seen_from_above(view: View, sensor: Placement) -> View:
    """A view in the sensor's own frame, with its bearings as seen from above; or the reverse."""
    return replace(view, start=-view.start - view.width) if sensor.upside_down else view


def placed_sweep(message: Any, sensor: Placement) -> Sweep:
    """A LaserScan with its bearings counter-clockwise as seen from above."""
    sweep = laser_of(message)
    return sweep.mirrored() if sensor.upside_down else sweep


def _valid_covariances(covariances: FloatArray) -> FloatArray:
    """`covariances` (count, 2, 2) made symmetric, and NaN unless positive definite.

    Publishers put zeros or -1 for "not known".
    """
    symmetric = (covariances + transposed(covariances)) / 2
    xx, xy, _, yy = symmetric.reshape(-1, 4).T
    valid = (xx > 0) & (xx * yy > xy * xy) & np.isfinite(xx * yy)
    return np.where(valid[:, None, None], symmetric, np.nan)


def _polar_and_level(
    points: FloatArray, transform: FloatArray, sensor: Placement
) -> tuple[FloatArray, FloatArray | None]:
    """Range and bearing (count, 2), and the cosines of the elevations if the frame tells them."""
    offsets = points @ transform[:3, :3].T
    ranges, bearings = range_and_bearing(sensor.pose, offsets[:, :2] + transform[:2, 3])
    at_sensor = np.abs(transform[:2, 3] - sensor.pose[:2]).max() < 1e-6
    level = ranges / np.hypot(ranges, offsets[:, 2]) if at_sensor else None
    return np.column_stack([ranges, bearings]), level


def _stated_view(values: Sequence[float], sensor: Placement) -> View | None:
    if len(values) not in (0, 4):
        raise InputError(f"a scan's view must be empty or 4 values, not {len(values)}")
    return seen_from_above(View(*map(float, values)), sensor) if len(values) else None


def _optional_pose(values: Sequence[float], name: str) -> FloatArray | None:
    return checked_pose(np.array(values), f"a scan's {name}") if len(values) else None


def _is_optical(frame: str) -> bool:
    """Such a frame looks along z, with x to the right (REP 103)."""
    return "_optical" in frame
