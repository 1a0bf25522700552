"""Scan matching: point-to-line ICP that also finds how far the laser turned during the sweep.

A state is (4,): the x, y and yaw of the laser in the world in the middle of the sweep, and the
skew, which is the laser's turn from the first beam to the last.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.sequences import differences, run_starts

ComplexArray = NDArray[np.complex128]

_PATCH_LENGTH = 0.12
"""Metres of surface whose returns are averaged into one patch. Shorter patches have noisier
normals, and longer ones round off corners."""
_MAX_PATCHES = 300
"""Patches along all surfaces of a sweep, beyond which they are made longer to bound the time."""
_SURFACE_GAP = 0.12
"""Metres between neighbouring returns, on top of `_SURFACE_SPACINGS`, that start a new surface. If
it is larger, a person is joined to the wall behind them."""
_SURFACE_SPACINGS = 5
"""Beam spacings that are added to that gap, so that a wall at up to 78° stays in one piece."""
_RANGE_JITTER = 0.03
"""Metres taken off each gap when a surface is measured, so that noise does not lengthen it."""
_WALL_LENGTH = 0.6
"""Metres from which a surface is a wall. A shorter one has no normal to rely on, and may be a
person."""
_WALL_PATCHES = 9
"""A surface of more patches than this is a wall even if its ends are close, as a round room's
are."""

_NOISE = 0.03
"""The standard deviation of a patch near the laser, in metres. It weighs the sweep against the
prior."""
_NOISE_DOUBLING_RANGE = 8
"""Metres of range at which that deviation has doubled, so that far patches count less."""
_SMALL_OBJECT_WEIGHT = 0.6
"""The weight of a patch that is not on a wall, against 1. It is lower because it may move."""
_MAX_PAIR_DISTANCE = 0.6
"""Metres within which a patch is paired with the reference. It limits the error of the start that
ICP can correct, while a larger distance pairs more unrelated surfaces."""
_KERNEL_SCALES = (0.2, 0.08, 0.04, 0.03, 0.03, 0.03)
"""The scale of the robust kernel in each iteration, in metres. An error of twice the scale has a
quarter of the weight. It starts wide to converge, and ends at the noise to ignore what moves."""
_FINE_SCALE = 0.1
"""Metres of scale below which ICP may stop early. A wider kernel still lets people bias the fit."""
_CONVERGED = (0.004, 0.004, 0.001, 0.003)
"""ICP stops once the change of each entry of the state is below this, in metres and radians.
Smaller steps would cost time and be lost in the noise."""

_INLIER_ERROR = 2 * _NOISE
"""Metres of error, scaled for range like the noise, within which a patch is an inlier."""
_SQUARES_PER_METRE = 2
"""The spread of the inliers is counted in squares, with this many to the metre."""
_MIN_SQUARES = 7
"""Squares that must hold an inlier in a reliable match. Fewer may be a person or two on open
ground."""
_MIN_INLIER_SHARE = 0.6
"""A reliable match also needs more than this share of inliers, or else `_MIN_WALL_INLIERS`. Among
the false returns of sunlight, some patches fit by chance."""
_MIN_WALL_INLIERS = 15
"""Inliers on walls, about 2 m of them, that are enough however much else fails to fit."""

_SEARCH_PATCHES = 60
"""The most patches with which starts are compared. Few are used because there are many starts."""
_SEARCH_DISTANCE = 0.3
"""Metres at which a patch's distance is capped then, so that outliers do not choose the start."""


@dataclass(frozen=True, eq=False)
class Patches:
    """A sweep downsampled to evenly spaced pieces of surface. All arrays are (patches,).

    `points` are the patches' centres. `normals` are unit vectors on walls, and 0 on small objects.
    `phases` say when each patch was measured, from -0.5 at the first beam to 0.5 at the last.
    `returns` is the index of the middle return of each patch.
    """

    points: ComplexArray
    normals: ComplexArray
    phases: FloatArray
    returns: IntArray

    @classmethod
    def of(cls, points: ComplexArray, phases: FloatArray, step: float) -> "Patches":
        """Make patches of returns in the laser's frame, ordered by beams `step` radians apart."""
        if len(points) == 0:
            return cls(points, points, phases, np.zeros(0, dtype=int))
        spacing = step * np.abs(points)
        gaps = np.abs(differences(points, points[0]))
        parted = gaps > _SURFACE_GAP + _SURFACE_SPACINGS * spacing
        along = np.cumsum(np.where(parted, 0, np.maximum(spacing, gaps - _RANGE_JITTER)))
        cell = np.floor(along / max(_PATCH_LENGTH, along[-1] / _MAX_PATCHES))
        starts = where_true(parted | run_starts(cell))
        sizes = np.append(starts[1:], len(points)) - starts
        centres: np.ndarray = np.add.reduceat(points, starts) / sizes

        begins = parted[starts]
        begins[0] = True
        surface, first = np.cumsum(begins) - 1, where_true(begins)
        last = np.append(first[1:], len(starts)) - 1
        long = (np.abs(centres[last] - centres[first]) > _WALL_LENGTH - _PATCH_LENGTH) | (
            last - first >= _WALL_PATCHES
        )
        rows = np.arange(len(starts))
        tangents = (
            centres[np.minimum(rows + 1, last[surface])]
            - centres[np.maximum(rows - 1, first[surface])]
        )
        normals = 1j * tangents / (np.abs(tangents) + 1e-12) * (long & (last - first > 1))[surface]
        found = cls(centres, normals, np.add.reduceat(phases, starts) / sizes, starts + sizes // 2)
        # Isolated returns are dropped. Most are from a wall at a grazing angle, and slide along it
        # as the laser moves.
        return found.take((sizes > 1) | (last > first)[surface])

    def take(self, rows: BoolArray | slice) -> "Patches":
        """Return only the patches `rows`."""
        return Patches(self.points[rows], self.normals[rows], self.phases[rows], self.returns[rows])

    def in_world(self, state: FloatArray, shift: complex) -> "Patches":
        """Return the patches de-skewed and transformed to the world by `state`.

        `shift` is how far the laser moved during the sweep, along the world's axes.
        """
        turns = np.exp(1j * (state[2] + state[3] * self.phases))
        points = complex(state[0], state[1]) + shift * self.phases + turns * self.points
        return Patches(points, turns * self.normals, self.phases, self.returns)


@dataclass(frozen=True, eq=False)
class Match:
    """The fitted `state`, and the share of the patches that it puts on the reference.

    A match that is not `reliable` rests on too little to tell the laser's motion from a person's.
    """

    state: FloatArray
    inlier_share: float
    reliable: bool


class Reference:
    """The local map to which sweeps are matched: the patches of a few keyframes, in the world."""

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
        """Fit the state of `patches` by ICP, beginning at the state `start`.

            minimise Σ ρ(a patch's distance from the reference / noise) + |(state − prior) / std|²

        ρ is the Geman-McClure kernel. In directions that the scene does not fix, the state stays at
        `prior`. `shift` is as in `Patches.in_world`.
        """
        if len(patches.points) < _MIN_SQUARES or len(self._points) < _MIN_SQUARES:
            return Match(prior, 0.0, False)
        state, information, shifts = start.copy(), 1 / std**2, shift * patches.phases
        noise_growth = 1 + np.abs(patches.points) / _NOISE_DOUBLING_RANGE
        for scale in _KERNEL_SCALES:
            origin = complex(state[0], state[1])
            turns = np.exp(1j * (state[2] + state[3] * patches.phases))
            points = origin + shifts + turns * patches.points
            distances, nearest = self._tree.query(
                as_pairs(points), distance_upper_bound=_MAX_PAIR_DISTANCE
            )
            rows = where_true(distances < _MAX_PAIR_DISTANCE)
            points, nearest = points[rows], nearest[rows]
            offsets, normals = points - self._points[nearest], self._normals[nearest]
            on_wall = normals != 0
            errors = np.where(on_wall, np.abs((offsets * normals.conj()).real), distances[rows])
            errors /= noise_growth[rows]
            weights = 1 / (
                (1 + (errors / (2 * scale)) ** 2) ** 2 * (_NOISE * noise_growth[rows]) ** 2
            )

            # One Gauss-Newton step. A patch with no normal is matched point to point, which is the
            # same as matching it to two lines at right angles.
            small = where_true(~on_wall)
            weights[small] *= _SMALL_OBJECT_WEIGHT
            both = np.concatenate([np.arange(len(rows)), small])
            across = np.concatenate([np.where(on_wall, normals, 1), np.full(len(small), 1j)])
            lever = ((points[both] - origin).conj() * across).imag
            jacobian = np.array(
                [across.real, across.imag, lever, lever * patches.phases[rows[both]]]
            )
            weighted = jacobian * weights[both]
            change = np.linalg.solve(
                weighted @ jacobian.T + np.diag(information),
                information * (prior - state) - weighted @ (offsets[both] * across.conj()).real,
            )
            state += change
            if scale < _FINE_SCALE and (np.abs(change) < _CONVERGED).all():
                break
        inliers = errors < _INLIER_ERROR
        scaled = _SQUARES_PER_METRE * points[inliers]
        squares = len(set((np.floor(scaled.real) + 1j * np.floor(scaled.imag)).tolist()))
        share = len(scaled) / len(patches.points)
        enough = (
            share > _MIN_INLIER_SHARE or np.count_nonzero(on_wall & inliers) >= _MIN_WALL_INLIERS
        )
        return Match(state, share, squares >= _MIN_SQUARES and bool(enough))

    def best_start(self, patches: Patches, states: FloatArray, shift: complex) -> FloatArray:
        """Return the one of `states` (count, 4) that puts the patches nearest to the reference."""
        few = patches.take(slice(None, None, len(patches.points) // _SEARCH_PATCHES + 1))
        turns = np.exp(1j * (states[:, 2:3] + states[:, 3:] * few.phases))
        points = states[:, :1] + 1j * states[:, 1:2] + shift * few.phases + turns * few.points
        distances = self._tree.query(as_pairs(points), distance_upper_bound=_SEARCH_DISTANCE)[0]
        return states[np.minimum(distances, _SEARCH_DISTANCE).sum(axis=1).argmin()]


def as_pairs(points: ComplexArray) -> FloatArray:
    """Return complex `points` (...) as their x and y, (..., 2)."""
    return np.ascontiguousarray(points).view(float).reshape(*points.shape, 2)
