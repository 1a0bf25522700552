"""A sensor's 3D pose in the map at the time of one message."""

from dataclasses import dataclass, field, replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import Odometry

_OPTICAL_TO_BODY = np.array([[0, 0, 1, 0], [-1, 0, 0, 0], [0, -1, 0, 0], [0, 0, 0, 1.0]])
"""An optical frame has z forward, x right and y down. A body frame has x forward, y left and z up
(REP 103)."""

_ROUNDING = 1e-9
"""Radians. A smaller angle is taken for the rounding error of a chain of transforms."""


@dataclass(frozen=True, eq=False)
class Placement:
    """A sensor's 3D pose, split into the planar part that the tracker uses and the rest.

    - `pose` (3,) is the sensor's x, y and yaw in the map, and `height` is its z.
    - `tilt` (3, 3) is its roll and pitch. It rotates a vector from the sensor's body axes to the
      level frame at `pose`.
    - `points_transform` (4, 4) takes the positions in the message to the map. It is None if they
      are in the sensor's body axes.
    - `assumed_mount` (3,) is the parameter `sensor.mount`, if `pose` was computed from that
      because nothing measured where the sensor is.
    - `odometry`, `mount` and `slip` are as in a `Scan`.
    """

    pose: FloatArray
    height: float = 0.0
    tilt: FloatArray = field(default_factory=lambda: np.eye(3))
    points_transform: FloatArray | None = None
    assumed_mount: FloatArray | None = None
    odometry: Odometry | None = None
    mount: FloatArray | None = None
    slip: FloatArray | None = None

    @classmethod
    def of_frame(cls, frame: str, transform: FloatArray) -> "Placement":
        """Return the sensor whose `frame`, which may be an optical one, has this `transform`."""
        if _is_optical(frame):
            transform = transform @ _OPTICAL_TO_BODY.T
        rotation = transform[:3, :3]
        if np.hypot(*rotation[:2, 0]) > _ROUNDING:
            yaw = np.arctan2(rotation[1, 0], rotation[0, 0])
        else:  # The sensor looks straight down or up, so only its y axis has a heading.
            yaw = np.arctan2(-rotation[0, 1], rotation[1, 1])
        if np.hypot(*rotation[2, :2]) > _ROUNDING:
            tilt = yaw_rotation(yaw).T @ rotation
        else:
            up = np.sign(rotation[2, 2])
            tilt = np.diag([1.0, up, up])
        return cls(np.array([*transform[:2, 3], yaw]), float(transform[2, 3]), tilt)

    @classmethod
    def on_base(cls, base: FloatArray, mount: FloatArray) -> "Placement":
        """Return a sensor at the planar `mount` (3,) on a base that has the transform `base`."""
        return replace(cls.of_frame("", base @ cls(mount).transform()), assumed_mount=mount)

    @property
    def level(self) -> bool:
        """Whether the sensor's xy plane is horizontal. The sensor may still be upside down."""
        return not self.tilt[2, :2].any()

    @property
    def upside_down(self) -> bool:
        """Whether the sensor's z axis points down, so that its azimuths run clockwise."""
        return bool(self.tilt[2, 2] < 0)

    def transform(self, frame: str = "") -> FloatArray:
        """Return the transform to the map from the sensor's `frame`, which may be optical."""
        body = np.eye(4)
        body[:3, :3] = yaw_rotation(self.pose[2]) @ self.tilt
        body[:3, 3] = *self.pose[:2], self.height
        return body @ _OPTICAL_TO_BODY if _is_optical(frame) else body

    def with_points_in(self, frame: str, map_frame: str) -> "Placement":
        """Return this sensor for a message in `frame`, which is the map's or else the sensor's."""
        transform = np.eye(4) if frame == map_frame else self.transform(frame)
        return replace(self, points_transform=transform)


def yaw_rotation(yaw: float) -> FloatArray:
    """Return the rotation (3, 3) by `yaw` radians about z."""
    cos, sin = np.cos(yaw), np.sin(yaw)
    return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def _is_optical(frame: str) -> bool:
    return "_optical" in frame
