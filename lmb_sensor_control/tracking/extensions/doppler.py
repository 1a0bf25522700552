"""Turns Doppler speeds into speeds over the ground, by the sensor's own velocity."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.doppler import RadialSpeeds
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.tracking.step import Extension, Step

_DOUBT_KEPT = 0.5
"""The share of the variance of the sensor's velocity that is carried over to the next scan."""


class _Motion(NamedTuple):
    """A sensor's `velocity` at its newest `scan`, from its last two poses; `doubt` is the variance.

    The sensor is `live` once it has sent a Doppler other than 0. A driver that measures none fills
    the field with zeros, which must not be read as targets at rest.
    """

    scan: Scan
    velocity: FloatArray | None = None
    doubt: float = 0.0
    live: bool = False

    def after(self, scan: Scan) -> "_Motion":
        """The variance is the square of the last change, which covers noisy poses and jumps too."""
        old, start, end = self.scan, self.scan.pose, scan.pose
        if scan.time <= old.time:
            return self
        if old.odometry and scan.odometry and old.odometry.frame == scan.odometry.frame:
            start = compose(compose(scan.odometry.origin, invert(old.odometry.origin)), start)
        if scan.slip is not None:
            end = compose(end, scan.slip)
        velocity = (end - start)[:2] / (scan.time - old.time)
        change = 0.0 if self.velocity is None else float(((velocity - self.velocity) ** 2).sum())
        return _Motion(scan, velocity, max(change, _DOUBT_KEPT * self.doubt), self.live)


@dataclass
class Doppler(Extension):
    """Adds radial speeds to the scan. `speed_std` is the spread of new targets' velocities."""

    speed_std: float

    def prepare(self, step: Step) -> None:
        scan, name = step.scan, step.raw.sensor_id
        self._motion = self.state[name].after(step.raw) if name in self.state else None
        if scan.dopplers is None:
            return
        motion = self._motion or _Motion(step.raw)
        self._motion = motion._replace(live=motion.live or bool((np.abs(scan.dopplers) > 0).any()))
        if self._motion.live and motion.velocity is not None:
            ranges, bearings = scan.polar.T
            speeds = RadialSpeeds.of(
                scan.dopplers,
                bearings + scan.pose[2],
                scan.sensor.measurement.variances(ranges)[1],
                motion.velocity,
                scan.sensor.parameters.doppler_std**2 + motion.doubt,
                self.speed_std,
                scan.sensor.parameters.doppler_span,
            )
            step.scan = replace(scan, speeds=speeds)

    def learn(self, step: Step) -> None:
        if self._motion is not None:
            self.state[step.raw.sensor_id] = self._motion
