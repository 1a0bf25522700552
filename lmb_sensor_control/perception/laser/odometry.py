"""Relates the poses that come with a laser's sweeps to the motion that scan matching finds."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.models.records import Odometry
from lmb_sensor_control.perception.laser.ego_motion import DeskewedSweep, EgoMotion
from lmb_sensor_control.perception.laser.sweep import Sweep
from lmb_sensor_control.perception.laser.time_offset import TimeOffset


@dataclass(frozen=True, eq=False)
class SweepPoses:
    """The laser's poses at the stamp of one sweep, each (3,).

    - `given` is the pose in the map that came with the sweep, along with `odometry`.
    - `in_map` is that pose, corrected for the estimated time offset.
    - `matched` is the pose in the world, from scan matching.
    - `slip` is the error of the poses' motion since the last sweep, as `Scan.slip` defines it. It
      is None for the first sweep.
    """

    given: FloatArray
    in_map: FloatArray
    matched: FloatArray
    odometry: Odometry | None
    slip: FloatArray | None


class LaserOdometry:
    """Follows one laser both in the map and in the world frame of scan matching."""

    def __init__(self) -> None:
        self.time_offset = TimeOffset()
        self._ego = EgoMotion()
        self._last: SweepPoses | None = None

    def locate(
        self, sweep: Sweep, pose: FloatArray, odometry: Odometry | None
    ) -> tuple[DeskewedSweep, SweepPoses]:
        """Return the next sweep de-skewed, and its poses. It came with `pose` (3,) in the map."""
        last, reported = self._last, np.zeros(3)
        if last:
            reported = compose(invert(_corrected(last.given, last.odometry, odometry)), pose)
        deskewed = self._ego.deskew(sweep, reported)
        # Go back from the middle of the sweep to the time of its stamp.
        matched = compose(deskewed.pose, -deskewed.velocity * sum(sweep.beam_times) / 2)
        motion = compose(invert(last.matched), matched) if last else np.zeros(3)
        self.time_offset.add(sweep.time, reported[2], motion[2], deskewed.matched)
        offset = self.time_offset.seconds
        in_map = compose(pose, deskewed.velocity * offset) if offset else pose
        slip = None
        if last:
            expected = compose(_corrected(last.in_map, last.odometry, odometry), motion)
            slip = compose(invert(in_map), expected)
        self._last = SweepPoses(pose, in_map, matched, odometry, slip)
        return deskewed, self._last

    def update_keyframes(self, moving: BoolArray) -> None:
        """Let later sweeps be matched to the last one, without its `moving` returns (returns,)."""
        self._ego.update_keyframes(moving)


def _corrected(pose: FloatArray, then: Odometry | None, now: Odometry | None) -> FloatArray:
    """Move an earlier `pose` in the map by localisation's corrections between `then` and `now`."""
    if then is None or now is None or then.frame != now.frame or (then.origin == now.origin).all():
        return pose
    return compose(now.origin, compose(invert(then.origin), pose))
