"""What earlier sweeps say of a place: they met something there, saw through it, or could not see.

Sweeps keep their own pose, so a fixed laser and a moving one are the same case.
"""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.ego_motion import PlacedSweep
from lmb_sensor_control.perception.laser.matching import ComplexArray

_BINS = 1440
_BIN_WIDTH = 2 * np.pi / _BINS
_BEARINGS = _BIN_WIDTH * (np.arange(_BINS) + 0.5) - np.pi
_HALF_WIDTHS = np.array([1, 2, 4, 6, 9, 13, 19, 28, 42, 64])
"""The windows, in bins either side, over which the nearest return is tabled."""
_LEVELS = np.searchsorted(_HALF_WIDTHS, np.arange(_HALF_WIDTHS[-1] + 1))
_YAW_ERROR = 0.01
_FAR = 1e6

_SLOTS = 20
_PERIOD = 0.09
"""Seconds between the newest sweeps that are kept. Older ones are thinned out."""
_OLDEST = 30.0
_MIN_AGE = 0.7
"""Seconds before a sweep votes on walls, so that a slow walker is not its own background."""
_WALL_SHARE = 0.25
"""Share of the votes that makes a wall. It is low because dark and thin things flicker."""
_SILENT_WEIGHT = 0.3
"""Weight of a free vote from a beam that did not return. A dark or slanted wall gives those too."""
_RIGID = 0.025
_BODY_RANGE = 1.2
"""Metres from the laser within which a part of the robot is looked for."""


@dataclass(frozen=True, eq=False)
class Votes:
    """What sweeps say of places, each (sweeps, places). Where none holds, the place was hidden.

    Beams `met` something there, and that was `still`, or they `passed` and came back from behind,
    or they were `silent`.
    """

    met: BoolArray
    still: BoolArray
    passed: BoolArray
    silent: BoolArray

    def settled(self, ages: FloatArray) -> IntArray:
        """How many of the older sweeps met something still, (places,). `ages` is (sweeps,)."""
        return _count(self.still[ages >= _MIN_AGE])

    def walls(self, ages: FloatArray) -> BoolArray:
        """Which places belong to the background, (places,)."""
        still = self.settled(ages)
        free = _count(self.passed | (self.met & ~self.still))
        free = free + _SILENT_WEIGHT * _count(self.silent)
        return (still > 1) & (still > _WALL_SHARE * (still + free))


class Background:
    """The sweeps of the last half minute as range images, dense of late and ever sparser before.

    Each has a slot. Results list the kept sweeps with the newest first.
    """

    def __init__(self, margin: float) -> None:
        self._slots = np.zeros(0, dtype=int)
        self._margin = margin
        self._times = np.zeros(_SLOTS + 1)
        self._origins = np.zeros(_SLOTS + 1, dtype=complex)
        self._turns = np.ones(_SLOTS + 1, dtype=complex)
        self._exact = np.zeros((_SLOTS + 1, _BINS), dtype=np.float32)
        self._nearest = np.zeros((_SLOTS + 1, len(_HALF_WIDTHS), _BINS), dtype=np.float32)
        self._moving = np.zeros(self._nearest.shape, dtype=bool)
        self._reach = np.zeros(_BINS, dtype=np.float32)
        self._beam_of_bin = np.zeros(_BINS, dtype=int)
        self._step = 0.0
        self._now = 0

    def look(self, placed: PlacedSweep) -> None:
        """Make `placed` the present sweep."""
        sweep, now = placed.sweep, self._now
        bearings = np.maximum.accumulate(placed.bearings)
        start = bearings[0] - sweep.step / 2
        edges = np.append((bearings[1:] + bearings[:-1]) / 2, bearings[-1] + sweep.step / 2)
        turns = _BEARINGS - start
        turns -= 2 * np.pi * np.floor(turns / (2 * np.pi))
        self._beam_of_bin = (edges - start).searchsorted(turns)
        exact = np.append(np.minimum(placed.ranges, _FAR), 0)[self._beam_of_bin]
        np.minimum.at(exact, _bins(placed.points), placed.ranges[placed.beams])
        self._times[now], self._step = sweep.time, sweep.step
        self._origins[now], self._turns[now] = (
            complex(*placed.pose[:2]),
            np.exp(1j * placed.pose[2]),
        )
        self._exact[now], self._nearest[now] = exact, _window_minima(exact.astype(np.float32))
        # A direction with no return ever may be masked, so its silence frees nothing.
        self._reach[(exact > 0) & (exact < _FAR)] = min(sweep.max_range, _FAR) - 2 * self._margin
        self._moving[now] = False

    def ages(self) -> FloatArray:
        """Seconds from each kept sweep to the present one."""
        return self._times[self._now] - self._times[self._slots]

    def rows(self, slots: IntArray) -> IntArray:
        """Where each of `slots` stands among the kept sweeps, or -1."""
        rows = np.full(_SLOTS + 1, -1)
        rows[self._slots] = np.arange(len(self._slots))
        return rows[slots]

    def earlier(self, places: ComplexArray) -> Votes:
        """What the kept sweeps say of `places` in the world."""
        return self._votes(self._slots, places)

    def present(self, places: ComplexArray) -> Votes:
        """What the present sweep says of them."""
        return self._votes(np.array([self._now]), places)

    def carried(self, placed: PlacedSweep) -> FloatArray:
        """How often each return (returns,) kept its place on the laser while that moved, 0 to 1."""
        near = where_true(np.abs(placed.points) < _BODY_RANGE)
        carried = np.zeros(len(placed.points))
        if len(near):
            points, slots = placed.points[near], self._slots[:, None]
            before = self._origins[slots] + self._turns[slots] * points
            moved = np.abs(before - placed.to_world(points)) > self._margin
            ranges, bins = np.abs(points), _bins(points)
            same = np.abs(self._exact[slots, bins] - ranges) < _RIGID
            same |= np.abs(self._nearest[slots, 2, bins] - ranges) < _RIGID
            carried[near] = (moved & same).sum(axis=0) / np.maximum(moved.sum(axis=0), 1)
        return carried

    def keep(self, placed: PlacedSweep, moving: BoolArray) -> int | None:
        """Keep the present sweep if one is due, and give its slot. `moving` is (returns,)."""
        ages, now = self.ages(), self._now
        if len(ages) and ages[0] < _PERIOD:
            return None
        if moving.any():
            exact = self._exact[now].copy()
            marked = np.zeros(len(placed.ranges) + 1, dtype=bool)
            marked[placed.beams[moving]] = True
            exact[marked[self._beam_of_bin]] = exact[_bins(placed.points[moving])] = _FAR
            self._moving[now] = _window_minima(exact) > self._nearest[now] + self._margin
        slots, ages = np.append(now, self._slots), np.append(0, ages)
        slots, ages = slots[ages <= _OLDEST], ages[ages <= _OLDEST]
        if len(slots) > _SLOTS:
            gaps = (ages[2:] - ages[:-2]) / (ages[1:-1] + 0.1)
            slots = slots[slots != slots[1 + gaps.argmin()]]
        self._slots, self._now = slots, min(set(range(_SLOTS + 1)) - set(slots.tolist()))
        return now

    def _votes(self, slots: IntArray, places: ComplexArray) -> Votes:
        """A place is free only if all beams near it, to allow for the pose's error, went on."""
        slots = slots[:, None]
        local = ((places - self._origins[slots]) * self._turns[slots].conj()).astype(np.complex64)
        ranges, bins = np.abs(local), _bins(local)
        window = np.maximum(0.6 * self._margin / (ranges + 1e-3) + _YAW_ERROR, self._step)
        levels = _LEVELS.take((window / _BIN_WIDTH).astype(int), mode="clip")
        cells = levels * _BINS + bins + slots * self._nearest[0].size
        exact, nearest = self._exact.take(slots * _BINS + bins), self._nearest.take(cells)
        margin = self._margin * (1 + 0.05 * ranges)
        at_nearest = np.abs(ranges - nearest) <= margin
        met = (at_nearest | (np.abs(ranges - exact) <= margin)) & (exact > 0)
        free = nearest > ranges + 1.3 * margin
        silent = free & (exact >= _FAR)
        return Votes(
            met,
            met & ~self._moving.take(cells),
            free & ~silent,
            silent & (ranges < self._reach.take(bins)),
        )


def _count(votes: BoolArray) -> IntArray:
    """The sum over the sweeps, which is fastest in bytes."""
    return votes.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(int)


def _bins(points: np.ndarray) -> IntArray:
    bearings = np.arctan2(points.imag, points.real)
    return np.minimum(((bearings + np.pi) / _BIN_WIDTH).astype(int), _BINS - 1)


def _window_minima(ranges: np.ndarray) -> np.ndarray:
    """The least of `ranges` (bins,) within each of the half widths, (levels, bins)."""
    most, width = int(_HALF_WIDTHS[-1]), 0
    least, rows = np.concatenate([ranges[-most:], ranges, ranges[:most]]), []
    for wider in _HALF_WIDTHS.tolist():
        by, width = wider - width, wider
        least = np.minimum(np.minimum(least[: -2 * by], least[2 * by :]), least[by:-by])
        rows.append(least[most - width : most - width + _BINS])
    return np.array(rows)
