"""Plain records: a scan, the reported tracks of one time, and the true targets of one time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE, MAX_DETECTIONS

_PER_DETECTION = {
    "scores": ("one score", ()),
    "classes": ("one class", ()),
    "covariances": ("one 2 × 2 covariance", (2, 2)),
    "dopplers": ("one Doppler speed", ()),
}

_PREDICTED_AFTER = 0.5
"""Seconds without a detection after which a track is shown as only predicted. With less, the
display would flicker at each single miss, and between the scans of two sensors."""


@dataclass(frozen=True)
class View:
    """What a sensor says it covers: `width` radians anticlockwise from the bearing `start`.

    The ranges are in metres. A laser states its view with each scan.
    """

    start: float
    width: float
    min_range: float = 0.0
    max_range: float = math.inf

    def __post_init__(self) -> None:
        angles = math.isfinite(self.start) and 0 < self.width < math.inf
        if not (angles and 0 <= self.min_range < self.max_range):
            raise InputError(f"a view needs a finite start, a width and a span of ranges: {self}")


@dataclass(frozen=True, eq=False)
class Odometry:
    """A robot's odometry `frame`, and the pose `origin` (3,) of that frame in the map.

    The origin changes only when localisation corrects the robot's pose, which tells such a jump
    from real motion.
    """

    frame: str
    origin: FloatArray

    def __post_init__(self) -> None:
        object.__setattr__(self, "origin", checked_pose(self.origin, "the odometry's origin"))


def checked_pose(pose: FloatArray, name: str) -> FloatArray:
    """Return `pose` as an array (3,), or raise an InputError that calls it `name`."""
    pose = np.asarray(pose, dtype=float)
    if pose.shape != (3,) or not (np.abs(pose) <= MAX_COORDINATE).all():
        raise InputError(f"{name} must be a finite x, y and yaw within ±{MAX_COORDINATE:g}")
    return pose


@dataclass(frozen=True, eq=False)
class Scan:
    """What one sensor saw at one time. No detections means that it looked and saw nothing.

    `detections` is (count, 2): range and bearing. `pose` is the sensor's x, y and yaw in the map.
    A sensor that gives bearings only has NaN for the ranges. The rest is optional, and a number
    that a detection lacks is NaN:

    - `scores` (count,), on any scale, is how much each detection looks like a target.
    - `classes` names what each one is; "" is unknown.
    - `covariances` (count, 2, 2) are of their x and y in the sensor's frame.
    - `dopplers` (count,) are range rates in m/s, positive away, and include the sensor's motion.
    - `view` narrows the configured view, and `mount` (3,) takes the place of `sensor.mount`.
    - `odometry` lets tracks follow a correction of the robot's pose.
    - `slip` (3,) is the error of the pose's motion since the last scan, as scan matching finds it.
      It is the pose, relative to `pose`, at which the sensor's true motion from its last pose ends.
      Tracks are moved to make up for it, so that drifting odometry does not give them a velocity.
    """

    time: float
    detections: FloatArray
    pose: FloatArray = field(default_factory=lambda: np.zeros(3))
    sensor_id: str = "sensor"
    scores: FloatArray | None = None
    view: View | None = None
    mount: FloatArray | None = None
    odometry: Odometry | None = None
    slip: FloatArray | None = None
    classes: Sequence[str] | None = None
    covariances: FloatArray | None = None
    dopplers: FloatArray | None = None

    def __post_init__(self) -> None:
        detections = np.asarray(self.detections, dtype=float)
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
        object.__setattr__(self, "detections", detections)
        for name in ("pose", "mount", "slip"):
            if name == "pose" or getattr(self, name) is not None:
                what = f"the sensor {name} at time {self.time:.3f}"
                object.__setattr__(self, name, checked_pose(getattr(self, name), what))
        for name, (each, shape) in _PER_DETECTION.items():
            if (given := getattr(self, name)) is not None:
                values = np.asarray(given, dtype=str if name == "classes" else float)
                values = values if values.size else values.reshape(0, *shape)
                if values.shape != (len(detections), *shape):
                    raise InputError(f"the scan at time {self.time:.3f} needs {each} a detection")
                object.__setattr__(
                    self, name, tuple(values.tolist()) if name == "classes" else values
                )

    def take(self, rows: IntArray) -> "Scan":
        """The scan with only the detections `rows`, and all that belongs to them."""
        given = {name: getattr(self, name) for name in ("detections", *_PER_DETECTION)}
        kept: dict[str, Any] = {n: np.asarray(v)[rows] for n, v in given.items() if v is not None}
        return replace(self, **kept)

    @property
    def graded(self) -> bool:
        """Whether there are scores, and all are from 0 to 1."""
        return self.scores is not None and bool(((self.scores >= 0) & (self.scores <= 1)).all())

    def usable(self) -> BoolArray:
        """Which detections have a positive, finite range and a finite bearing, (count,)."""
        ranges, bearings = self.detections[:, 0], self.detections[:, 1]
        return (ranges > 0) & (np.maximum(ranges, np.abs(bearings)) <= MAX_COORDINATE)

    def bearing_only(self) -> BoolArray:
        """Which detections have a finite bearing, and NaN for a range, (count,)."""
        return np.isnan(self.detections[:, 0]) & (np.abs(self.detections[:, 1]) <= MAX_COORDINATE)


@dataclass(frozen=True, eq=False)
class Source:
    """Which detection of the scan of `sensor_id` at `time` updated each reported track.

    `rows` (tracks,) holds indices into the scan's detections, with -1 for none. For returns that
    were grouped, it is the most central one's.
    """

    sensor_id: str
    time: float
    rows: IntArray


@dataclass(frozen=True, eq=False)
class Estimates:
    """The reported tracks at one time.

    `labels` and `existence` are (tracks,), `states` is (tracks, 4) for x, y, vx, vy, and
    `covariances` is (tracks, 4, 4). `classes` has "" for a track of no known class, and is None
    while no detection has had one. `sources` holds each sensor's newest scan, of those that came
    in since the tracker reached `time`.

    `unseen_time` (tracks,) is the seconds since each track was last detected. `standing` (tracks,)
    is the probability that each target stands, and is None unless the motion model has that mode.
    It is NaN with a user's own density, which keeps no modes.
    """

    time: float
    labels: IntArray
    existence: FloatArray
    states: FloatArray
    covariances: FloatArray
    classes: tuple[str, ...] | None = None
    sources: tuple[Source, ...] = ()
    unseen_time: FloatArray | None = None
    standing: FloatArray | None = None

    @property
    def positions(self) -> FloatArray:
        """(tracks, 2)."""
        return self.states[:, :2]

    @property
    def only_predicted(self) -> BoolArray:
        """Which tracks (tracks,) are known to have had no detection for over half a second."""
        if self.unseen_time is None:
            return np.zeros(len(self.labels), bool)
        return self.unseen_time > _PREDICTED_AFTER


@dataclass(frozen=True, eq=False)
class Truth:
    """The true targets at one time: a name for each, and `positions` (targets, 2)."""

    time: float
    ids: tuple[str, ...]
    positions: FloatArray
