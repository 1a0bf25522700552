"""Plain records: a scan, the reported tracks of one time, and the true targets of one time."""

from dataclasses import dataclass, field

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE, MAX_DETECTIONS


@dataclass(frozen=True, eq=False)
class Scan:
    """What one sensor saw at one time. No detections means that it looked and saw nothing.

    `detections` is (count, 2): range and bearing. `pose` is the sensor's x, y and yaw in the map.
    """

    time: float
    detections: FloatArray
    pose: FloatArray = field(default_factory=lambda: np.zeros(3))
    sensor_id: str = "sensor"

    def __post_init__(self) -> None:
        detections = np.asarray(self.detections, dtype=float)
        pose = np.asarray(self.pose, dtype=float)
        if detections.size == 0:
            detections = detections.reshape(0, 2)
        if not np.isfinite(self.time):
            raise InputError(f"a scan's time must be finite, not {self.time}")
        if detections.ndim != 2 or detections.shape[1] != 2:
            raise InputError(f"detections must have shape (count, 2), not {detections.shape}")
        if len(detections) > MAX_DETECTIONS:
            raise InputError(
                f"the scan at time {self.time:.3f} has {len(detections)} detections; "
                f"the limit is {MAX_DETECTIONS}"
            )
        if pose.shape != (3,) or not (np.abs(pose) <= MAX_COORDINATE).all():
            raise InputError(
                f"the sensor pose at time {self.time:.3f} must be a finite x, y and yaw "
                f"within ±{MAX_COORDINATE:g}"
            )
        object.__setattr__(self, "detections", detections)
        object.__setattr__(self, "pose", pose)

    def usable(self) -> BoolArray:
        """Which detections have a positive, finite range and a finite bearing, (count,)."""
        return (self.detections[:, 0] > 0) & (np.abs(self.detections) <= MAX_COORDINATE).all(axis=1)


@dataclass(frozen=True, eq=False)
class Estimates:
    """The reported tracks at one time.

    `labels` and `existence` are (tracks,), `states` is (tracks, 4) for x, y, vx, vy, and
    `covariances` is (tracks, 4, 4).
    """

    time: float
    labels: IntArray
    existence: FloatArray
    states: FloatArray
    covariances: FloatArray

    @property
    def positions(self) -> FloatArray:
        """(tracks, 2)."""
        return self.states[:, :2]


@dataclass(frozen=True, eq=False)
class Truth:
    """The true targets at one time: a name for each, and `positions` (targets, 2)."""

    time: float
    ids: tuple[str, ...]
    positions: FloatArray
