"""The best one-to-one matching of two sets, where only nearby pairs can match."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError

MAX_SCORED_PAIRS = 4_000_000
"""Pairs of a track and a target within the cutoff at one time."""

MAX_MATCHED_CELLS = 25_000_000
"""Tracks times targets, in one group that such pairs link together."""

_SMALL = 10_000  # Up to this many cells, one dense matrix is quicker than any search.


@dataclass(frozen=True)
class Pairs:
    """Pairs of an index into a first set and one into a second; all fields are (pairs,)."""

    first: IntArray
    second: IntArray
    distances: FloatArray

    def take(self, chosen: IntArray | BoolArray) -> "Pairs":
        """Some of the pairs."""
        return Pairs(self.first[chosen], self.second[chosen], self.distances[chosen])


def nearby_pairs(first: FloatArray, second: FloatArray, cutoff: float) -> Pairs:
    """All pairs from `first` (n, 2) and `second` (m, 2) that are closer than `cutoff`."""
    if len(first) * len(second) <= _SMALL:
        distances = np.linalg.norm(first[:, None] - second, axis=-1)
        rows, columns = np.nonzero(distances < cutoff)
        return Pairs(rows, columns, distances[rows, columns])
    tree, other = cKDTree(first), cKDTree(second)
    may_overflow = len(first) * len(second) > MAX_SCORED_PAIRS
    if may_overflow and tree.count_neighbors(other, cutoff) > MAX_SCORED_PAIRS:
        raise _too_large(f"{MAX_SCORED_PAIRS:,} pairs within the cutoff")
    found = tree.sparse_distance_matrix(other, cutoff, output_type="ndarray")
    return Pairs(found["i"], found["j"], found["v"]).take(found["v"] < cutoff)


def best_matching(pairs: Pairs, cutoff: float, order: float) -> Pairs:
    """The disjoint pairs that save the most of cutoff^order - distance^order in all."""
    if len(pairs.first) == 0:
        return pairs
    rows, columns = pairs.first.max() + 1, pairs.second.max() + 1
    groups = [np.arange(len(pairs.first))]
    if rows * columns > _SMALL:
        links = (np.ones(len(pairs.first), dtype=bool), (pairs.first, rows + pairs.second))
        _, group = connected_components(coo_matrix(links, (rows + columns,) * 2), directed=False)
        # Neighbouring small groups are solved together, which saves a call for each.
        batch = (np.cumsum(np.bincount(group)) // 128)[group[pairs.first]]
        by_batch = np.argsort(batch)
        groups = np.split(by_batch, np.flatnonzero(np.diff(batch[by_batch])) + 1)
    chosen = [members[_solve(pairs.take(members), cutoff, order)] for members in groups]
    return pairs.take(np.concatenate(chosen))


def _solve(pairs: Pairs, cutoff: float, order: float) -> BoolArray:
    rows, row = np.unique(pairs.first, return_inverse=True)
    columns, column = np.unique(pairs.second, return_inverse=True)
    if len(rows) * len(columns) > MAX_MATCHED_CELLS:
        raise _too_large(f"{MAX_MATCHED_CELLS:,} tracks times targets in one linked group")
    costs = np.ones((len(rows), len(columns)))
    costs[row, column] = (pairs.distances / cutoff) ** order
    partner = np.full(len(rows), -1)
    matched_rows, matched_columns = linear_sum_assignment(costs)
    partner[matched_rows] = matched_columns
    return partner[row] == column


def _too_large(limit: str) -> InputError:
    return InputError(f"the scene is past the limit of {limit}; score it with a smaller cutoff")
