"""A sensor model, evaluated at all candidate poses at once."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray, blocks
from lmb_sensor_control.models.geometry import compose
from lmb_sensor_control.models.measurement import Linearisation
from lmb_sensor_control.models.sensor import Sensor

_POINTS_AT_ONCE = 100_000
"""Poses times points in one batch. Larger batches need more memory, and smaller ones more calls."""


@dataclass(frozen=True, eq=False)
class SensorPoses:
    """One sensor at the candidate `poses` (positions, headings, 3), each x, y and yaw in the map.

    Range and line of sight are computed from `origins`. If turning the base does not move the
    sensor, that is only the first heading of `poses`, (positions, 1, 3), so that the work is done
    once for each position. Otherwise it is `poses`.
    """

    sensor: Sensor
    poses: FloatArray
    origins: FloatArray

    @staticmethod
    def from_bases(sensor: Sensor, bases: FloatArray) -> "SensorPoses":
        """Place the sensor by its mount on the base poses `bases` (positions, headings, 3)."""
        mount = sensor.parameters.mount
        poses = compose(bases, np.array(mount)) if any(mount) else bases
        return SensorPoses(sensor, poses, poses if any(mount[:2]) else poses[:, :1])

    @property
    def shape(self) -> tuple[int, ...]:
        """The numbers of positions and of headings."""
        return self.poses.shape[:2]

    def batches(self, points: int) -> list[slice]:
        """Split the positions into slices that bound the memory, given the `points` for each pose.

        If there are no points, there is nothing to compute and the list is empty.
        """
        return blocks(self.shape[0], self.shape[1] * points, _POINTS_AT_ONCE) if points else []

    def take(self, positions: slice) -> "SensorPoses":
        """Return the sensor at a slice of the positions."""
        return SensorPoses(self.sensor, self.poses[positions], self.origins[positions])

    def offsets(self, points: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the x and y offsets in metres from the sensor to `points`, along the map's axes.

        `points` has the shape (positions or 1, headings or 1, ..., 2).
        """
        origins = _broadcastable(self.origins, points)
        return points[..., 0] - origins[..., 0], points[..., 1] - origins[..., 1]

    def detection(self, points: FloatArray) -> FloatArray:
        """Return the detection probability (positions, headings, ...) of targets at `points`.

        `points` is shaped as for `offsets`. The probability is a long-run average, which includes
        the share of the time that a target is hidden.
        """
        east, north = self.offsets(points)
        ranges = np.sqrt(east * east + north * north)
        # First as if the sensor faced each point, which is the same for all headings.
        origins = _broadcastable(self.origins, points)
        detection = self.sensor.detection_if_faced(origins, points, ranges)
        detection *= self.sensor.parameters.visible_fraction
        if not self.sensor.view.all_round:
            yaws = _broadcastable(self.poses, points)[..., 2].astype(np.float32)
            x, y, length = (part.astype(np.float32) for part in (east, north, ranges))
            detection = detection * self.sensor.view.faces(x, y, length, yaws)
        shape = self.shape + detection.shape[2:]
        return detection if detection.shape == shape else np.broadcast_to(detection, shape)

    def tangent(self, points: FloatArray) -> Linearisation:
        """Return the measurement model linearised at `points`, shaped as for `offsets`."""
        return self.sensor.measurement.tangent(*self.offsets(points))


def _broadcastable(poses: FloatArray, points: FloatArray) -> FloatArray:
    """Return `poses` with axes added so that they broadcast against `points`."""
    return poses.reshape(poses.shape[:2] + (1,) * (points.ndim - 3) + (3,))
