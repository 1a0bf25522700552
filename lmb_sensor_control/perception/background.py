"""A background learned from a bounded number of earlier sweeps.

Each kept sweep votes on a position: it saw a wall there, it saw through it, or it could not see it.
Sweeps keep their own pose, so a fixed laser and a moving one are the same case.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import minimum_filter1d

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.perception.sweep import Sweep

_BINS = 4096
_BIN_WIDTH = 2 * np.pi / _BINS
_VIEWS = 60
_VIEW_PERIOD = 0.5
_MIN_AGE = 1.0
"""Seconds before a view votes, so that a slow walker is not its own background."""
_FADE_TIME = 5.0
_WALL_SHARE = 0.2
"""Share of the votes that makes a wall. It is low because dark and thin things flicker."""
_FAR = 1e12


@dataclass(frozen=True, eq=False)
class Verdict:
    """What is known of each position. Where neither holds, no view has seen it."""

    wall: BoolArray
    vacant: BoolArray


class LearnedBackground:
    """The walls and the free space that a laser has seen in the last half minute."""

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._times = np.full(_VIEWS, -np.inf)
        self._poses = np.zeros((_VIEWS, 3))
        self._views = np.zeros((3, _VIEWS, _BINS), dtype=np.float32)
        self._sighted = np.zeros(_BINS, dtype=bool)

    def judge(self, time: float, positions: FloatArray) -> Verdict:
        """What the earlier views say of `positions` (count, 2) in the map."""
        rows = np.flatnonzero(np.isfinite(self._times) & (self._times <= time - _MIN_AGE))
        ranges, bearings = range_and_bearing(self._poses[rows, None], positions)
        bins = _bins(bearings)
        wall, free = self._votes(self._views[:, rows[:, None], bins], ranges, bins)
        weights = np.exp((self._times[rows] - self._times[rows].max(initial=-np.inf)) / _FADE_TIME)
        wall_votes, free_votes = weights @ wall, weights @ free
        is_wall = wall_votes > _WALL_SHARE * (wall_votes + free_votes)
        return Verdict(is_wall, ~is_wall & (free_votes > 0))

    def judge_now(self, sweep: Sweep, pose: FloatArray, positions: FloatArray) -> Verdict:
        """What this one sweep says of `positions` (count, 2)."""
        ranges, bearings = range_and_bearing(pose, positions)
        bins = _bins(bearings)
        view = self._view(sweep, np.zeros(len(sweep.ranges), dtype=bool))
        return Verdict(*self._votes(view[:, bins], ranges, bins))

    def learn(self, sweep: Sweep, pose: FloatArray, passing: BoolArray) -> None:
        """Take in a sweep. Beams marked `passing` (beams,) met someone who stands in free space."""
        self._sighted |= np.isfinite(_resample(sweep, sweep.ranges, np.inf))
        if sweep.time >= self._times.max() + _VIEW_PERIOD:
            row = self._times.argmin()
            self._times[row], self._poses[row] = sweep.time, pose
            self._views[:, row] = self._view(sweep, passing)

    def _votes(
        self, view: np.ndarray, ranges: FloatArray, bins: IntArray
    ) -> tuple[BoolArray, BoolArray]:
        """Wall and free. A direction that never gave a return may be masked, so it frees nothing."""
        wall = (np.abs(ranges - view[:2]) <= self._margin).any(axis=0)
        return wall, (ranges < view[2]) & self._sighted[bins]

    def _view(self, sweep: Sweep, passing: BoolArray) -> FloatArray:
        """By bearing (3, bins): the wall, the wall widened by the margin, and how far is free."""
        walls = _resample(
            sweep, np.where(passing | (sweep.ranges == 0), np.inf, sweep.ranges), _FAR
        )
        walls = np.minimum(walls, _FAR)
        half_widths = np.maximum(self._margin / walls, sweep.step) / _BIN_WIDTH
        widened = walls
        for half_width in 2 ** np.arange(9):
            wide_enough = np.where(half_widths >= 0.7 * half_width, walls, _FAR)
            widened = np.minimum(
                widened, minimum_filter1d(wide_enough, 2 * half_width + 1, mode="wrap")
            )
        reach = _resample(sweep, sweep.ranges + passing * 2 * self._margin, 0.0)
        return np.stack([walls, widened, np.minimum(reach, widened - self._margin)])


def _bins(bearings: FloatArray) -> IntArray:
    return np.rint(bearings / _BIN_WIDTH).astype(int) % _BINS


def _resample(sweep: Sweep, values: FloatArray, outside: float) -> FloatArray:
    """The value (beams,) of the beam nearest to each bin, or `outside` beyond the field of view."""
    turn = (np.arange(_BINS) * _BIN_WIDTH - sweep.first_bearing + sweep.step / 2) % (2 * np.pi)
    beams = np.minimum(turn / sweep.step, len(values)).astype(int)
    return np.append(values, outside)[beams]
