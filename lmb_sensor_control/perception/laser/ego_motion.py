"""Estimates the laser's own motion by scan matching, and de-skews its sweeps.

A state is (4,), as in `scan_matching`. The poses that come with the sweeps serve only as the prior
of each match, and may be absent.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.models.geometry import compose, invert, wrap_angle
from lmb_sensor_control.perception.laser.scan_matching import (
    ComplexArray,
    Match,
    Patches,
    Reference,
)
from lmb_sensor_control.perception.laser.sweep import Sweep

_KEYFRAMES = 4
"""Earlier sweeps to which a new one is matched. More of them fill in occlusions, and cost time."""
_KEYFRAME_DISTANCE = 0.2
"""Metres of travel after which a sweep becomes a keyframe. Each new keyframe adds its error to the
drift, while rare ones overlap less with the new sweep."""
_KEYFRAME_TURN = 0.12
"""Radians of turn after which a sweep becomes a keyframe, with the same trade-off."""
_KEYFRAME_TIME = 1.0
"""Seconds after which a sweep becomes a keyframe anyway, so that changes of the scene get in."""

_VELOCITY_TIME = 0.08
"""Seconds over which the velocity is smoothed. A longer time lags behind a sudden turn."""
_COAST_TIME = 0.5
"""The most seconds over which the velocity is extrapolated. It is also the time constant with which
the velocity fades while there is neither a pose nor a match."""
_PERIOD_GAIN = 0.1
"""The weight of each new interval in the running mean of the laser's period. It is low, so that the
mean spans a burst of stamps."""
_MAX_PERIOD = 1.0
"""Seconds at which an interval is capped in that mean, so that a pause does not distort it."""
_JUMP = 0.4
"""Metres or radians by which the poses' motion may differ from the expected one. More is taken for
a correction by localisation, and not for motion."""
_JUMP_RATE = 2
"""Metres or radians added to that for each second between sweeps, for a real change of speed."""

# The standard deviations of the prior of a match. Larger ones let people drag the estimate along
# where there are few walls. Smaller ones keep the match from correcting the odometry.
_POSITION_STD = 0.005
"""Metres, at the least."""
_YAW_STD = 0.02
"""Radians, at the least."""
_POSITION_STD_PER_METRE = 0.2
"""Metres more for each metre that the poses report, and for each metre by which they differ from
the extrapolated motion."""
_POSITION_STD_PER_RADIAN = 0.1
"""Metres more for each radian that the poses report, since wheels slip in a turn."""
_YAW_STD_PER_RADIAN = 0.3
"""Radians more for each radian that the poses report."""
_POSITION_STD_PER_SECOND = 0.3
"""Metres more for each second since the last sweep, if there are no poses."""
_YAW_STD_PER_SECOND = 0.5
"""Radians more for each second since the last sweep, if there are no poses."""
_SKEW_STD_PER_SECOND = 0.1
"""Radians of skew for each second that a sweep lasts: the error of the turn rate."""

_RETRY_SHARE = 0.85
"""A match is tried again from other starts if its inlier share is below this part of the usual one.
A higher value catches more bad matches, and costs time."""
_USUAL_SHARE_GAIN = 0.2
"""The weight of each match in the usual inlier share, which thus adapts in about five sweeps."""
_RETRY_TURNS = np.linspace(-0.48, 0.48, 25)
"""The errors of yaw that are tried then, in radians. ICP converges from within one step."""
_RETRY_STD_FACTOR = 3
"""The factor by which the prior is widened for the second match, since it has just failed."""
_RETRY_GAIN = 1.1
"""The second match wins only if its inlier share is this many times the first's, plus
`_RETRY_MARGIN`. The best of many starts often fits a little better by chance."""
_RETRY_MARGIN = 0.02
"""The inlier share that is added, for the case that both shares are small."""


@dataclass(frozen=True, eq=False)
class DeskewedSweep:
    """A sweep corrected for the laser's motion, as if all its beams had left from `pose` at once.

    - `pose` (3,) is the laser's in the world, in the middle of the sweep. It comes from a reliable
      match if `matched` is true, and is a prediction otherwise.
    - `bearings` and `ranges` (beams,) are the corrected ones of all beams.
    - `beams` (returns,) are the indices of the beams that hit something, and `points` (returns,)
      are where they did so, in the laser's frame.
    - `velocity` (3,) is in m/s along the laser's own x and y, and in rad/s.
    """

    sweep: Sweep
    pose: FloatArray
    bearings: FloatArray
    ranges: FloatArray
    beams: IntArray
    points: ComplexArray
    velocity: FloatArray
    matched: bool

    def to_world(self, points: ComplexArray) -> ComplexArray:
        """Transform `points` from the laser's frame to the world."""
        return complex(*self.pose[:2]) + np.exp(1j * self.pose[2]) * points

    def from_world(self, points: ComplexArray) -> ComplexArray:
        """Transform `points` from the world to the laser's frame."""
        return (points - complex(*self.pose[:2])) * np.exp(-1j * self.pose[2])


class EgoMotion:
    """Follows the laser through the world by matching each sweep to a few keyframes.

    Where the scene does not fix the motion, as along a bare corridor or on open ground, the
    estimate follows the given poses. For each sweep, call `deskew` and then `update_keyframes`.
    """

    def __init__(self) -> None:
        self._velocity = np.zeros(3)
        self._state = np.zeros(4)
        self._time: float | None = None
        self._period = 0.0
        self._has_poses = False
        self._reported = np.zeros(3)
        self._usual_share = 0.0
        self._keyframes: deque[Patches] = deque(maxlen=_KEYFRAMES)
        self._reference: Reference | None = None
        self._key_state, self._key_time = np.zeros(4), -np.inf
        self._next_keyframe: Patches | None = None

    def deskew(self, sweep: Sweep, reported: FloatArray) -> DeskewedSweep:
        """Match the next sweep, and return it de-skewed and with its pose in the world.

        `reported` (3,) is the motion since the last sweep according to the given poses, in the
        laser's earlier frame. It is all zeros if there are no poses.
        """
        dt = 0.0 if self._time is None else max(sweep.time - self._time, 0.0)
        self._period += (min(dt, _MAX_PERIOD) - self._period) * (
            _PERIOD_GAIN if self._period else 1.0
        )
        # Some drivers stamp sweeps on arrival, in bursts. So short an interval is not real.
        dt = max(dt, self._period / 2, 1e-3)
        self._has_poses |= bool(np.abs(reported).max() > 1e-6)
        duration = sweep.beam_times[1] - sweep.beam_times[0]

        beams = where_true((sweep.ranges > 0) & np.isfinite(sweep.ranges))
        count = len(sweep.ranges)
        phases, bearings = np.arange(count) / max(count - 1, 1) - 0.5, sweep.bearings
        points = sweep.ranges[beams] * np.exp(1j * bearings[beams])
        patches = Patches.of(points, phases[beams], sweep.step)

        # Predict the motion: by the poses, unless there are none or they have jumped.
        extrapolated = self._velocity * min(dt, _COAST_TIME)
        surprise = min(
            np.abs(reported - extrapolated).max(), np.abs(reported - self._reported).max()
        )
        motion = (
            reported if self._has_poses and surprise < _JUMP + _JUMP_RATE * dt else extrapolated
        )
        self._reported = reported
        shift = complex(*motion[:2]) / dt * duration

        match = self._match(patches, motion, extrapolated, dt, duration, shift)
        state = match.state
        if match.reliable:
            motion = compose(invert(self._state[:3]), state[:3])
        elif not self._has_poses:
            self._velocity = self._velocity * np.exp(-dt / _COAST_TIME)
        if match.reliable or self._has_poses:
            self._velocity = self._velocity + (motion / dt - self._velocity) * min(
                dt / _VELOCITY_TIME, 1
            )
        self._state, self._time = state, sweep.time

        moved = np.hypot(*(state - self._key_state)[:2]) > _KEYFRAME_DISTANCE
        turned = abs(wrap_angle(state[2] - self._key_state[2])) > _KEYFRAME_TURN
        due = moved or turned or sweep.time - self._key_time > _KEYFRAME_TIME or not match.reliable
        self._next_keyframe = (
            patches.in_world(state, shift * np.exp(1j * state[2])) if due else None
        )

        # Undo the turn and the shift of the laser between each beam and the middle of the sweep.
        points = points * np.exp(1j * state[3] * phases[beams]) + shift * phases[beams]
        bearings, ranges = bearings + state[3] * phases, sweep.ranges.copy()
        bearings[beams] += wrap_angle(np.angle(points) - bearings[beams])
        ranges[beams] = np.abs(points)
        return DeskewedSweep(
            sweep, state[:3], bearings, ranges, beams, points, self._velocity, match.reliable
        )

    def update_keyframes(self, moving: BoolArray) -> None:
        """Make the last sweep a keyframe if one is due, without its `moving` returns (returns,)."""
        if self._next_keyframe is not None and self._time is not None:
            self._keyframes.append(self._next_keyframe.take(~moving[self._next_keyframe.returns]))
            self._reference = Reference(self._keyframes)
            self._key_state, self._key_time = self._state, self._time

    def _match(
        self,
        patches: Patches,
        motion: FloatArray,
        extrapolated: FloatArray,
        dt: float,
        duration: float,
        shift: complex,
    ) -> Match:
        """Match `patches` from the predicted `motion` (3,), and search wider if they fit badly.

        `extrapolated` (3,) is the motion at constant velocity over the `dt` seconds since the last
        sweep. The sweep lasts `duration` seconds, in which the laser moves by `shift` along its own
        axes. If no match is reliable, the result holds the prediction.
        """

        def after(motion: FloatArray) -> FloatArray:
            return np.append(compose(self._state[:3], motion), motion[2] / dt * duration)

        prior = after(motion)
        if self._reference is None:
            return Match(prior, 0.0, False)
        if self._has_poses:
            position_std = _POSITION_STD + _POSITION_STD_PER_METRE * np.hypot(*motion[:2])
            disagreement = np.hypot(*(motion - extrapolated)[:2])
            position_std += _POSITION_STD_PER_METRE * disagreement + _POSITION_STD_PER_RADIAN * abs(
                motion[2]
            )
            yaw_std = _YAW_STD + _YAW_STD_PER_RADIAN * abs(motion[2])
        else:
            position_std = _POSITION_STD + _POSITION_STD_PER_SECOND * dt
            yaw_std = _YAW_STD + _YAW_STD_PER_SECOND * dt
        skew_std = 1e-4 + _SKEW_STD_PER_SECOND * abs(duration)
        std = np.array([position_std, position_std, yaw_std, skew_std])
        shift *= np.exp(1j * prior[2])
        match = self._reference.match(patches, prior, prior, std, shift)
        if match.inlier_share < _RETRY_SHARE * self._usual_share and len(patches.points):
            starts = np.array([prior, after(extrapolated), after(np.zeros(3))])
            starts = starts[:, None] + np.outer(_RETRY_TURNS, [0, 0, 1, min(duration / dt, 1)])
            start = self._reference.best_start(patches, starts.reshape(-1, 4), shift)
            other = self._reference.match(patches, start, prior, _RETRY_STD_FACTOR * std, shift)
            match = (
                other
                if other.inlier_share > _RETRY_GAIN * match.inlier_share + _RETRY_MARGIN
                else match
            )
        self._usual_share += _USUAL_SHARE_GAIN * (match.inlier_share - self._usual_share)
        return match if match.reliable else Match(prior, match.inlier_share, False)
