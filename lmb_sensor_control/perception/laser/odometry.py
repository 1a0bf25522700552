"""Reconciling the poses that come with a laser's sweeps with the motion that the sweeps show."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.models.records import Odometry
from lmb_sensor_control.perception.laser.clock import ClockOffset
from lmb_sensor_control.perception.laser.ego_motion import EgoMotion, PlacedSweep
from lmb_sensor_control.perception.laser.sweep import Sweep


@dataclass(frozen=True, eq=False)
class Fix:
    """The laser's pose at a sweep's stamp: as `given`, `timely` in the map, and as `matched`.

    The timely pose is the given one, moved on by the clock's offset.
    """

    given: FloatArray
    timely: FloatArray
    matched: FloatArray
    odometry: Odometry | None
    slip: FloatArray | None


class Reckoning:
    """Follows one laser in the map and in the frame in which its sweeps fit together."""

    def __init__(self) -> None:
        self.clock = ClockOffset()
        self._ego = EgoMotion()
        self._last: Fix | None = None

    def locate(
        self, sweep: Sweep, pose: FloatArray, odometry: Odometry | None
    ) -> tuple[PlacedSweep, Fix]:
        """Place the next sweep, which came with this `pose` in the map."""
        last, reported = self._last, np.zeros(3)
        if last:
            reported = compose(invert(_corrected(last.given, last.odometry, odometry)), pose)
        placed = self._ego.place(sweep, reported)
        matched = compose(placed.pose, -placed.velocity * sum(sweep.beam_times) / 2)
        motion = compose(invert(last.matched), matched) if last else np.zeros(3)
        self.clock.add(sweep.time, reported[2], motion[2], placed.matched)
        timely = compose(pose, placed.velocity * self.clock.seconds) if self.clock.seconds else pose
        slip = None
        if last:
            reckoned = compose(_corrected(last.timely, last.odometry, odometry), motion)
            slip = compose(invert(timely), reckoned)
        self._last = Fix(pose, timely, matched, odometry, slip)
        return placed, self._last

    def learn(self, moving: BoolArray) -> None:
        """Say which returns (returns,) of the sweep last placed are not to be matched against."""
        self._ego.learn(moving)


def _corrected(pose: FloatArray, then: Odometry | None, now: Odometry | None) -> FloatArray:
    """An earlier `pose`, carried along with what localisation has done to the odometry since."""
    if then is None or now is None or then.frame != now.frame or (then.origin == now.origin).all():
        return pose
    return compose(now.origin, compose(invert(then.origin), pose))
