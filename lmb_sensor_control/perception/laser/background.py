"""Background subtraction: which returns are static structure, judged by earlier sweeps.

Each stored sweep votes on a place: its beams hit something there, passed through it, or could not
reach it. Every sweep is stored with its own pose, so a fixed laser and a moving one are handled
alike.
"""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.ego_motion import DeskewedSweep
from lmb_sensor_control.perception.laser.scan_matching import ComplexArray

_BINS = 1440
"""Bins of bearing in a range image, of 0.25° each. With fewer, neighbouring beams share a bin."""
_BIN_WIDTH = 2 * np.pi / _BINS
_BEARINGS = _BIN_WIDTH * (np.arange(_BINS) + 0.5) - np.pi
_HALF_WIDTHS = np.array([1, 2, 4, 6, 9, 13, 19, 28, 42, 64])
"""Half widths, in bins, of the windows over which the nearest return is tabulated. A vote then
needs one look-up. Its window is rounded up to one of these, so wider steps see less free space."""
_LEVELS = np.searchsorted(_HALF_WIDTHS, np.arange(_HALF_WIDTHS[-1] + 1))
"""For each half width in bins, the index of the narrowest tabulated window that covers it."""
_NO_RETURN = 1e6
"""Metres that stand in a range image for a beam with no return. 0 stands for no beam."""

_SLOTS = 20
"""Sweeps that are stored. More give steadier votes, and each of them costs time."""
_STORE_PERIOD = 0.09
"""The least seconds between stored sweeps, so that a fast laser does not fill the slots within a
moment. It is just short of the period of a 10 Hz laser, whose every sweep is stored."""
_MAX_AGE = 30.0
"""Seconds after which a sweep is dropped, so that furniture that was moved is forgotten."""
_THINNING_AGE = 0.1
"""Seconds added to a sweep's age when the gaps between sweeps are compared with their ages. A
larger value spaces the newest sweeps more evenly, and so stores fewer of them."""

_MIN_AGE = 0.7
"""Seconds before a sweep's hits count towards a wall, so that a slow walker does not become their
own background."""
_MIN_WALL_VOTES = 2
"""Static hits that a wall needs. A single one may be of a passer-by."""
_WALL_SHARE = 0.25
"""The share of static hits among the votes that makes a wall. It is low because beams return from
dark and thin things only now and then."""
_NO_RETURN_WEIGHT = 0.3
"""The weight of a vote for free space from a beam with no return, against 1 for a beam that
returned from behind. It is low because a dark or slanted wall gives no return either."""

_YAW_ERROR = 0.01
"""Radians of error allowed in the yaw of a stored sweep. If it is smaller, the edges of walls seem
to move. If it is larger, less space beside them is known to be free."""
_SIDEWAYS_MARGINS = 0.6
"""The error allowed in position across the beams, in units of `wall_margin`, with the same
trade-off."""
_MARGIN_GROWTH = 0.05
"""The share by which `wall_margin` grows for each metre of range, as the errors of a return do."""
_FREE_MARGINS = 1.3
"""How far behind a place the beams must end for it to be free, in those margins. It is above 1, so
that a return just outside the margin of a hit gives no vote."""
_MAX_RANGE_MARGINS = 2
"""Within this many `wall_margin` of the laser's greatest range, a beam with no return gives no
vote, because a wall there may be just out of range."""

_ROBOT_PART_RANGE = 1.2
"""Metres from the laser within which parts of the robot are looked for. A person who keeps pace
within this range can be mistaken for one."""
_RIGID_TOLERANCE = 0.025
"""Metres by which the range of a part of the robot may vary. It must cover the range noise, and
stay below the swing of a leg."""
_RIGID_LEVEL = 2
"""The index in `_HALF_WIDTHS` of the window, ±1°, in which a thin part may change its beam."""


@dataclass(frozen=True, eq=False)
class Votes:
    """What each of some sweeps saw at each of some places. All arrays are (sweeps, places).

    - `hit`: a beam returned from the place.
    - `static`: a beam did so, and what it hit was not marked as moving.
    - `passed`: the beams went through the place and returned from behind it.
    - `no_return`: the beams went towards the place and did not return.

    Where none of them holds, the place was occluded or out of view.
    """

    hit: BoolArray
    static: BoolArray
    passed: BoolArray
    no_return: BoolArray

    def count_static(self, ages: FloatArray) -> IntArray:
        """Count each place's static hits in sweeps of at least `_MIN_AGE`, (places,).

        `ages` (sweeps,) is in seconds.
        """
        return _count(self.static[ages >= _MIN_AGE])

    def walls(self, ages: FloatArray) -> BoolArray:
        """Which places belong to the background, (places,). A moving hit counts as free space."""
        static = self.count_static(ages)
        free = _count(self.passed | (self.hit & ~self.static))
        free = free + _NO_RETURN_WEIGHT * _count(self.no_return)
        return (static >= _MIN_WALL_VOTES) & (static > _WALL_SHARE * (static + free))


class Background:
    """Stores sweeps of the last half minute as range images, and gives their votes on places.

    Recent sweeps are stored densely and older ones ever more sparsely. Each occupies a numbered
    slot, which is used again once the sweep is dropped. Results list the stored sweeps with the
    newest first. `margin` is `detector.wall_margin`, in metres.

    For each sweep, call `set_present`, then ask for votes, and then call `store`.
    """

    def __init__(self, margin: float) -> None:
        self._slots = np.zeros(0, dtype=int)
        self._margin = margin
        self._times = np.zeros(_SLOTS + 1)
        self._origins = np.zeros(_SLOTS + 1, dtype=complex)
        self._rotations = np.ones(_SLOTS + 1, dtype=complex)
        self._ranges = np.zeros((_SLOTS + 1, _BINS), dtype=np.float32)
        self._nearest = np.zeros((_SLOTS + 1, len(_HALF_WIDTHS), _BINS), dtype=np.float32)
        self._moving = np.zeros(self._nearest.shape, dtype=bool)
        self._trusted_range = np.zeros(_BINS, dtype=np.float32)
        self._beam_of_bin = np.zeros(_BINS, dtype=int)
        self._step = 0.0
        self._now = 0

    def set_present(self, deskewed: DeskewedSweep) -> None:
        """Make the range image of a new sweep, which becomes the present one."""
        sweep, now = deskewed.sweep, self._now
        bearings = np.maximum.accumulate(deskewed.bearings)
        start = bearings[0] - sweep.step / 2
        edges = np.append((bearings[1:] + bearings[:-1]) / 2, bearings[-1] + sweep.step / 2)
        turns = _BEARINGS - start
        turns -= 2 * np.pi * np.floor(turns / (2 * np.pi))
        self._beam_of_bin = (edges - start).searchsorted(turns)
        exact = np.append(np.minimum(deskewed.ranges, _NO_RETURN), 0)[self._beam_of_bin]
        np.minimum.at(exact, _bins(deskewed.points), deskewed.ranges[deskewed.beams])
        self._times[now], self._step = sweep.time, sweep.step
        self._origins[now], self._rotations[now] = (
            complex(*deskewed.pose[:2]),
            np.exp(1j * deskewed.pose[2]),
        )
        self._ranges[now], self._nearest[now] = exact, _window_minima(exact.astype(np.float32))
        # A direction that has never given a return may be masked by the driver. The lack of a
        # return says nothing there, so its trusted range stays 0.
        self._trusted_range[(exact > 0) & (exact < _NO_RETURN)] = (
            min(sweep.max_range, _NO_RETURN) - _MAX_RANGE_MARGINS * self._margin
        )
        self._moving[now] = False

    def ages(self) -> FloatArray:
        """Return the seconds from each stored sweep to the present one, (sweeps,)."""
        return self._times[self._now] - self._times[self._slots]

    def rows(self, slots: IntArray) -> IntArray:
        """Return the row of each of `slots` in the results, or -1 if its sweep was dropped."""
        rows = np.full(_SLOTS + 1, -1)
        rows[self._slots] = np.arange(len(self._slots))
        return rows[slots]

    def stored_votes(self, places: ComplexArray) -> Votes:
        """Return the votes of the stored sweeps on `places` (places,) in the world."""
        return self._votes(self._slots, places)

    def present_votes(self, places: ComplexArray) -> Votes:
        """Return the votes of the present sweep alone on `places` (places,) in the world."""
        return self._votes(np.array([self._now]), places)

    def moved_with_laser(self, deskewed: DeskewedSweep) -> FloatArray:
        """Return how consistently each return has moved with the laser, from 0 to 1, (returns,).

        Of the stored sweeps that were taken from another pose, this is the share with a return at
        the same range and bearing. It is near 1 for a part of the robot, and 0 for any return while
        the laser has not moved.
        """
        near = where_true(np.abs(deskewed.points) < _ROBOT_PART_RANGE)
        carried = np.zeros(len(deskewed.points))
        if len(near):
            points, slots = deskewed.points[near], self._slots[:, None]
            before = self._origins[slots] + self._rotations[slots] * points
            moved = np.abs(before - deskewed.to_world(points)) > self._margin
            ranges, bins = np.abs(points), _bins(points)
            same = np.abs(self._ranges[slots, bins] - ranges) < _RIGID_TOLERANCE
            same |= np.abs(self._nearest[slots, _RIGID_LEVEL, bins] - ranges) < _RIGID_TOLERANCE
            carried[near] = (moved & same).sum(axis=0) / np.maximum(moved.sum(axis=0), 1)
        return carried

    def store(self, deskewed: DeskewedSweep, moving: BoolArray) -> int | None:
        """Store the present sweep and return its slot, or return None if it is too soon for one.

        The returns that are `moving` (returns,) will not count as static hits.
        """
        ages, now = self.ages(), self._now
        if len(ages) and ages[0] < _STORE_PERIOD:
            return None
        if moving.any():
            exact = self._ranges[now].copy()
            marked = np.zeros(len(deskewed.ranges) + 1, dtype=bool)
            marked[deskewed.beams[moving]] = True
            exact[marked[self._beam_of_bin]] = exact[_bins(deskewed.points[moving])] = _NO_RETURN
            # A window is marked if its nearest return is gone without the moving ones.
            self._moving[now] = _window_minima(exact) > self._nearest[now] + self._margin
        slots, ages = np.append(now, self._slots), np.append(0, ages)
        slots, ages = slots[ages <= _MAX_AGE], ages[ages <= _MAX_AGE]
        if len(slots) > _SLOTS:
            # Drop the sweep that leaves the smallest gap for its age.
            gaps = (ages[2:] - ages[:-2]) / (ages[1:-1] + _THINNING_AGE)
            slots = slots[slots != slots[1 + gaps.argmin()]]
        self._slots, self._now = slots, min(set(range(_SLOTS + 1)) - set(slots.tolist()))
        return now

    def _votes(self, slots: IntArray, places: ComplexArray) -> Votes:
        """Return the votes of the sweeps in `slots` on `places` in the world.

        To allow for errors of the pose, a place is free only if all the beams in a window round it
        went past it.
        """
        slots = slots[:, None]
        local = ((places - self._origins[slots]) * self._rotations[slots].conj()).astype(
            np.complex64
        )
        ranges, bins = np.abs(local), _bins(local)
        window = np.maximum(
            _SIDEWAYS_MARGINS * self._margin / (ranges + 1e-3) + _YAW_ERROR, self._step
        )
        levels = _LEVELS.take((window / _BIN_WIDTH).astype(int), mode="clip")
        cells = levels * _BINS + bins + slots * self._nearest[0].size
        exact, nearest = self._ranges.take(slots * _BINS + bins), self._nearest.take(cells)
        margin = self._margin * (1 + _MARGIN_GROWTH * ranges)
        at_nearest = np.abs(ranges - nearest) <= margin
        hit = (at_nearest | (np.abs(ranges - exact) <= margin)) & (exact > 0)
        free = nearest > ranges + _FREE_MARGINS * margin
        no_return = free & (exact >= _NO_RETURN)
        return Votes(
            hit,
            hit & ~self._moving.take(cells),
            free & ~no_return,
            no_return & (ranges < self._trusted_range.take(bins)),
        )


def _count(votes: BoolArray) -> IntArray:
    """Count the votes (sweeps, places) for each place. The sum is fastest in bytes."""
    return votes.view(np.uint8).sum(axis=0, dtype=np.uint8).astype(int)


def _bins(points: np.ndarray) -> IntArray:
    """Return the bin of bearing of each complex point in the laser's frame."""
    bearings = np.arctan2(points.imag, points.real)
    return np.minimum(((bearings + np.pi) / _BIN_WIDTH).astype(int), _BINS - 1)


def _window_minima(ranges: np.ndarray) -> np.ndarray:
    """Return the least of `ranges` (bins,) in each window round each bin, (levels, bins)."""
    most, width = int(_HALF_WIDTHS[-1]), 0
    least, rows = np.concatenate([ranges[-most:], ranges, ranges[:most]]), []
    for wider in _HALF_WIDTHS.tolist():
        by, width = wider - width, wider
        least = np.minimum(np.minimum(least[: -2 * by], least[2 * by :]), least[by:-by])
        rows.append(least[most - width : most - width + _BINS])
    return np.array(rows)
