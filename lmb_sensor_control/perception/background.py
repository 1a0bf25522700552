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
_SILENT_WEIGHT = 0.15
"""Weight of a free vote from a beam that did not return. A dark or slanted wall gives those too."""
_YAW_ERROR = 0.01
_FAR = 1e12


@dataclass(frozen=True, eq=False)
class Verdict:
    """What is known of each position. Where none holds, no view has seen it.

    A vacant position is `proven` so if beams through it came back from something behind.
    """

    wall: BoolArray
    vacant: BoolArray
    proven: BoolArray


class LearnedBackground:
    """The walls and the free space that a laser has seen in the last half minute."""

    def __init__(self, margin: float) -> None:
        self._margin = margin
        self._times = np.full(_VIEWS, -np.inf)
        self._poses = np.zeros((_VIEWS, 3))
        self._views = np.zeros((_VIEWS, _BINS, 3), dtype=np.float32)
        self._sighted = np.zeros(_BINS, dtype=bool)

    def judge(self, time: float, positions: FloatArray) -> Verdict:
        """What the earlier views say of `positions` (count, 2) in the map."""
        rows = np.flatnonzero(np.isfinite(self._times) & (self._times <= time - _MIN_AGE))
        ranges, bearings = range_and_bearing(self._poses[rows, None], positions)
        bins = _bins(bearings)
        views = np.take(self._views.reshape(-1, 3), rows[:, None] * _BINS + bins, axis=0)
        votes = self._votes(views, ranges, bins)
        weights = np.exp((self._times[rows] - self._times[rows].max(initial=-np.inf)) / _FADE_TIME)
        wall, proven = weights @ votes.wall, weights @ votes.proven
        free = proven + _SILENT_WEIGHT * (weights @ (votes.vacant & ~votes.proven))
        is_wall = wall > _WALL_SHARE * (wall + free)
        return Verdict(is_wall, ~is_wall & (free > 0), ~is_wall & (proven > free / 2))

    def judge_now(self, sweep: Sweep, pose: FloatArray, positions: FloatArray) -> Verdict:
        """What this one sweep says of `positions` (count, 2)."""
        ranges, bearings = range_and_bearing(pose, positions)
        bins = _bins(bearings)
        view = self._view(sweep, np.zeros(len(sweep.ranges), dtype=bool))
        return self._votes(view[bins], ranges, bins)

    def learn(self, sweep: Sweep, pose: FloatArray, passing: BoolArray) -> None:
        """Take in a sweep. Beams marked `passing` (beams,) met someone who stands in free space."""
        self._sighted |= np.isfinite(_resample(sweep, sweep.ranges, np.inf))
        if sweep.time >= self._times.max() + _VIEW_PERIOD:
            row = self._times.argmin()
            self._times[row], self._poses[row] = sweep.time, pose
            self._views[row] = self._view(sweep, passing)

    def _votes(self, views: np.ndarray, ranges: FloatArray, bins: IntArray) -> Verdict:
        """A direction with no return ever may be masked, so it frees nothing."""
        exact, widened, reach = np.moveaxis(views, -1, 0)
        wall = np.minimum(np.abs(ranges - exact), np.abs(ranges - widened)) <= self._margin
        vacant = (ranges < reach) & self._sighted[bins]
        return Verdict(wall, vacant, vacant & (exact < _FAR / 2))

    def _view(self, sweep: Sweep, passing: BoolArray) -> FloatArray:
        """By bearing (bins, 3): the wall, the wall widened by the margin, and how far is free."""
        walls = _resample(
            sweep, np.where(passing | (sweep.ranges == 0), np.inf, sweep.ranges), _FAR
        )
        walls = np.minimum(walls, _FAR)
        half_widths = np.maximum(self._margin / walls + _YAW_ERROR, sweep.step) / _BIN_WIDTH
        widened = walls
        for half_width in 2 ** np.arange(9):
            wide_enough = np.where(half_widths >= 0.7 * half_width, walls, _FAR)
            widened = np.minimum(
                widened, minimum_filter1d(wide_enough, 2 * half_width + 1, mode="wrap")
            )
        depths = sweep.ranges + passing * 2 * self._margin
        reach = _resample(sweep, np.minimum(depths, sweep.max_range - 2 * self._margin), 0.0)
        return np.column_stack([walls, widened, np.minimum(reach, widened - self._margin)])


def _bins(bearings: FloatArray) -> IntArray:
    return np.rint(bearings / _BIN_WIDTH).astype(int) % _BINS


def _resample(sweep: Sweep, values: FloatArray, outside: float) -> FloatArray:
    """The value (beams,) of the beam nearest to each bin, or `outside` beyond the field of view."""
    turn = (np.arange(_BINS) * _BIN_WIDTH - sweep.first_bearing + sweep.step / 2) % (2 * np.pi)
    beams = np.minimum(turn / sweep.step, len(values)).astype(int)
    return np.append(values, outside)[beams]
