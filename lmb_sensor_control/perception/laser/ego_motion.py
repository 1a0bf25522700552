"""The laser's own motion, from its sweeps and whatever poses come with them.

The world of this module is the frame in which the sweeps fit together. It begins at the laser.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.models.geometry import compose, invert, wrap_angle
from lmb_sensor_control.perception.laser.matching import ComplexArray, Match, Patches, Reference
from lmb_sensor_control.perception.laser.sweep import Sweep

_KEYFRAMES = 4
_KEY_DISTANCE, _KEY_TURN, _KEY_TIME = 0.2, 0.12, 1.0
"""Metres, radians or seconds after which a sweep becomes a keyframe."""
_SPEED_TIME = 0.08
"""Seconds over which the velocity is smoothed."""
_COAST_TIME = 0.5
"""Seconds in which it fades, with neither a pose nor anything to match."""
_JUMP = 0.4
"""Metres or radians by which a pose may surprise. More is a correction, and no motion."""
_SEARCHED_TURNS = np.linspace(-0.48, 0.48, 25)


@dataclass(frozen=True, eq=False)
class PlacedSweep:
    """A sweep as if all its beams had left from `pose` at once.

    `bearings` and `ranges` are (beams,). `points` (returns,) are where the `beams` (returns,) that
    met something did so, in the laser's frame. `velocity` (3,) is along the laser's own axes.
    The pose is `matched`, or else a guess.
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
        """From the laser's frame."""
        return complex(*self.pose[:2]) + np.exp(1j * self.pose[2]) * points

    def from_world(self, points: ComplexArray) -> ComplexArray:
        """To the laser's frame."""
        return (points - complex(*self.pose[:2])) * np.exp(-1j * self.pose[2])


class EgoMotion:
    """Matches each sweep to a few keyframes."""

    def __init__(self) -> None:
        self._velocity = np.zeros(3)
        self._state = np.zeros(4)
        self._time: float | None = None
        self._period = 0.0
        self._posed = False
        self._reported = np.zeros(3)
        self._usual_share = 0.0
        self._keyframes: deque[Patches] = deque(maxlen=_KEYFRAMES)
        self._reference: Reference | None = None
        self._key_state, self._key_time = np.zeros(4), -np.inf
        self._candidate: Patches | None = None

    def place(self, sweep: Sweep, reported: FloatArray) -> PlacedSweep:
        """Place a sweep in the world. The poses have `reported` (3,) this motion since the last."""
        dt = 0.0 if self._time is None else max(sweep.time - self._time, 0.0)
        self._period += (min(dt, 1.0) - self._period) * (0.1 if self._period else 1.0)
        # Stamps that were given on arrival come in bursts.
        dt = max(dt, self._period / 2, 1e-3)
        self._posed |= bool(np.abs(reported).max() > 1e-6)
        duration = sweep.beam_times[1] - sweep.beam_times[0]

        beams = where_true((sweep.ranges > 0) & np.isfinite(sweep.ranges))
        count = len(sweep.ranges)
        phases, bearings = np.arange(count) / max(count - 1, 1) - 0.5, sweep.bearings
        points = sweep.ranges[beams] * np.exp(1j * bearings[beams])
        patches = Patches.of(points, phases[beams], sweep.step)
        coasted = self._velocity * min(dt, _COAST_TIME)
        surprise = min(np.abs(reported - coasted).max(), np.abs(reported - self._reported).max())
        motion = reported if self._posed and surprise < _JUMP + 2 * dt else coasted
        self._reported = reported
        shift = complex(*motion[:2]) / dt * duration

        match = self._match(patches, motion, coasted, dt, duration, shift)
        state = match.state
        if match.firm:
            motion = compose(invert(self._state[:3]), state[:3])
        elif not self._posed:
            self._velocity = self._velocity * np.exp(-dt / _COAST_TIME)
        if match.firm or self._posed:
            self._velocity = self._velocity + (motion / dt - self._velocity) * min(
                dt / _SPEED_TIME, 1
            )
        self._state, self._time = state, sweep.time

        moved = np.hypot(*(state - self._key_state)[:2]) > _KEY_DISTANCE
        turned = abs(wrap_angle(state[2] - self._key_state[2])) > _KEY_TURN
        due = moved or turned or sweep.time - self._key_time > _KEY_TIME or not match.firm
        self._candidate = patches.placed(state, shift * np.exp(1j * state[2])) if due else None

        points = points * np.exp(1j * state[3] * phases[beams]) + shift * phases[beams]
        bearings, ranges = bearings + state[3] * phases, sweep.ranges.copy()
        bearings[beams] += wrap_angle(np.angle(points) - bearings[beams])
        ranges[beams] = np.abs(points)
        return PlacedSweep(
            sweep, state[:3], bearings, ranges, beams, points, self._velocity, match.firm
        )

    def learn(self, moving: BoolArray) -> None:
        """Keep the sweep last placed as a keyframe if one is due, less its `moving` (returns,)."""
        if self._candidate is not None and self._time is not None:
            self._keyframes.append(self._candidate.take(~moving[self._candidate.returns]))
            self._reference = Reference(self._keyframes)
            self._key_state, self._key_time = self._state, self._time

    def _match(
        self,
        patches: Patches,
        motion: FloatArray,
        coasted: FloatArray,
        dt: float,
        duration: float,
        shift: complex,
    ) -> Match:
        """The best fit near the expected `motion`; failing that, from a wider search."""

        def after(motion: FloatArray) -> FloatArray:
            return np.append(compose(self._state[:3], motion), motion[2] / dt * duration)

        prior = after(motion)
        if self._reference is None:
            return Match(prior, 0.0, False)
        if self._posed:
            slide, turn = 0.005 + 0.2 * np.hypot(*motion[:2]), 0.02 + 0.3 * abs(motion[2])
            slide += 0.2 * np.hypot(*(motion - coasted)[:2]) + 0.1 * abs(motion[2])
        else:
            slide, turn = 0.005 + 0.3 * dt, 0.02 + 0.5 * dt
        std = np.array([slide, slide, turn, 1e-4 + 0.1 * abs(duration)])
        shift *= np.exp(1j * prior[2])
        match = self._reference.match(patches, prior, prior, std, shift)
        if match.share < 0.85 * self._usual_share and len(patches.points):
            starts = np.array([prior, after(coasted), after(np.zeros(3))])
            starts = starts[:, None] + np.outer(_SEARCHED_TURNS, [0, 0, 1, min(duration / dt, 1)])
            start = self._reference.best_start(patches, starts.reshape(-1, 4), shift)
            other = self._reference.match(patches, start, prior, 3 * std, shift)
            match = other if other.share > 1.1 * match.share + 0.02 else match
        self._usual_share += 0.2 * (match.share - self._usual_share)
        return match if match.firm else Match(prior, match.share, False)
