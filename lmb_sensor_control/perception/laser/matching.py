"""Scan matching: point-to-line ICP that also finds how far the laser turned during the sweep.

Points are complex numbers, x + iy. A state is (4,): the x, y and yaw of the laser in the middle of
the sweep, and its skew, the turn from the first beam to the last.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.runs import changes, steps

ComplexArray = NDArray[np.complex128]

_PATCH = 0.12
"""Metres of surface whose returns are averaged into one patch."""
_MOST_PATCHES = 300
_WALL_LENGTH = 0.6
"""A shorter surface has no normal to rely on, and may be a person."""
_SMALL_WEIGHT = 0.6
_NOISE = 0.03
_REACH = 0.6
_SCALES = (0.2, 0.08, 0.04, 0.03, 0.03, 0.03)
"""The error in metres at which a pair loses its weight, round by round."""
_LEAST_WALL = 15
_LEAST_PLACES = 7
"""Squares of half a metre that must match. Fewer may be a person or two on open ground."""


@dataclass(frozen=True, eq=False)
class Patches:
    """Evenly spaced pieces of what a sweep met. All arrays are (patches,).

    `normals` are 0 on small objects. `phases` run from -0.5 at the first beam to 0.5 at the last.
    `returns` is the number of one return in each patch.
    """

    points: ComplexArray
    normals: ComplexArray
    phases: FloatArray
    returns: IntArray

    @classmethod
    def of(cls, points: ComplexArray, phases: FloatArray, step: float) -> "Patches":
        """From returns in the laser's frame, in the order of beams that are `step` apart."""
        if len(points) == 0:
            return cls(points, points, phases, np.zeros(0, dtype=int))
        spacing = step * np.abs(points)
        gaps = np.abs(steps(points, points[0]))
        parted = gaps > 0.12 + 5 * spacing
        along = np.cumsum(np.where(parted, 0, np.maximum(spacing, gaps - 0.03)))
        cell = np.floor(along / max(_PATCH, along[-1] / _MOST_PATCHES))
        starts = where_true(parted | changes(cell))
        sizes = np.append(starts[1:], len(points)) - starts
        centres: np.ndarray = np.add.reduceat(points, starts) / sizes

        begins = parted[starts]
        begins[0] = True
        surface, first = np.cumsum(begins) - 1, where_true(begins)
        last = np.append(first[1:], len(starts)) - 1
        long = (np.abs(centres[last] - centres[first]) > _WALL_LENGTH - _PATCH) | (last - first > 8)
        rows = np.arange(len(starts))
        tangents = (
            centres[np.minimum(rows + 1, last[surface])]
            - centres[np.maximum(rows - 1, first[surface])]
        )
        normals = 1j * tangents / (np.abs(tangents) + 1e-12) * (long & (last - first > 1))[surface]
        found = cls(centres, normals, np.add.reduceat(phases, starts) / sizes, starts + sizes // 2)
        # Lone returns are mostly from a wall at a grazing angle, and travel with the laser.
        return found.take((sizes > 1) | (last > first)[surface])

    def take(self, rows: BoolArray | slice) -> "Patches":
        """Some of the patches."""
        return Patches(self.points[rows], self.normals[rows], self.phases[rows], self.returns[rows])

    def placed(self, state: FloatArray, shift: complex) -> "Patches":
        """In the world, if the laser moved by `shift`, in the world's axes, during the sweep."""
        turns = np.exp(1j * (state[2] + state[3] * self.phases))
        points = complex(state[0], state[1]) + shift * self.phases + turns * self.points
        return Patches(points, turns * self.normals, self.phases, self.returns)


@dataclass(frozen=True, eq=False)
class Match:
    """The fitted `state`, and the `share` of patches that it puts on the reference.

    One that is not `firm` rests on too little to tell the laser's motion from a person's.
    """

    state: FloatArray
    share: float
    firm: bool


class Reference:
    """The patches of a few earlier sweeps, in the world."""

    def __init__(self, keyframes: Sequence[Patches]) -> None:
        self._points = np.concatenate([patches.points for patches in keyframes])
        self._normals = np.concatenate([patches.normals for patches in keyframes])
        self._tree = cKDTree(as_pairs(self._points), balanced_tree=False, compact_nodes=False)

    def match(
        self,
        patches: Patches,
        start: FloatArray,
        prior: FloatArray,
        std: FloatArray,
        shift: complex,
    ) -> Match:
        """Fit from `start`. Where the walls leave the state open, it stays at `prior` ± `std`."""
        if len(patches.points) < _LEAST_PLACES or len(self._points) < _LEAST_PLACES:
            return Match(prior, 0.0, False)
        state, trust, shifts = start.copy(), 1 / std**2, shift * patches.phases
        loose = 1 + np.abs(patches.points) / 8
        for scale in _SCALES:
            origin = complex(state[0], state[1])
            turns = np.exp(1j * (state[2] + state[3] * patches.phases))
            points = origin + shifts + turns * patches.points
            distances, nearest = self._tree.query(as_pairs(points), distance_upper_bound=_REACH)
            rows = where_true(distances < _REACH)
            points, nearest = points[rows], nearest[rows]
            offsets, normals = points - self._points[nearest], self._normals[nearest]
            on_wall = normals != 0
            errors = np.where(on_wall, np.abs((offsets * normals.conj()).real), distances[rows])
            errors /= loose[rows]
            weights = 1 / ((1 + (errors / (2 * scale)) ** 2) ** 2 * (_NOISE * loose[rows]) ** 2)

            # A small object counts as two walls at right angles.
            small = where_true(~on_wall)
            weights[small] *= _SMALL_WEIGHT
            both = np.concatenate([np.arange(len(rows)), small])
            across = np.concatenate([np.where(on_wall, normals, 1), np.full(len(small), 1j)])
            lever = ((points[both] - origin).conj() * across).imag
            slopes = np.array([across.real, across.imag, lever, lever * patches.phases[rows[both]]])
            weighted = slopes * weights[both]
            change = np.linalg.solve(
                weighted @ slopes.T + np.diag(trust),
                trust * (prior - state) - weighted @ (offsets[both] * across.conj()).real,
            )
            state += change
            if scale < 0.1 and (np.abs(change) < [0.004, 0.004, 0.001, 0.003]).all():
                break
        fitting = points[errors < 2 * _NOISE]
        places = len(set((np.floor(2 * fitting.real) + 1j * np.floor(2 * fitting.imag)).tolist()))
        share = len(fitting) / len(loose)
        # Among the sparkle of sunlight, some points fit by chance.
        solid = share > 0.6 or np.count_nonzero(on_wall & (errors < 2 * _NOISE)) >= _LEAST_WALL
        return Match(state, share, places >= _LEAST_PLACES and bool(solid))

    def best_start(self, patches: Patches, states: FloatArray, shift: complex) -> FloatArray:
        """Which of `states` (count, 4) puts the most patches near the reference."""
        few = patches.take(slice(None, None, len(patches.points) // 60 + 1))
        turns = np.exp(1j * (states[:, 2:3] + states[:, 3:] * few.phases))
        points = states[:, :1] + 1j * states[:, 1:2] + shift * few.phases + turns * few.points
        distances = self._tree.query(as_pairs(points), distance_upper_bound=0.3)[0]
        return states[np.minimum(distances, 0.3).sum(axis=1).argmin()]


def as_pairs(points: ComplexArray) -> FloatArray:
    """Complex points (...) as x and y, (..., 2)."""
    return np.ascontiguousarray(points).view(float).reshape(*points.shape, 2)
