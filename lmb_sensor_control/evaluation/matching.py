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
"""The most pairs of a track and a target within the cutoff at one time. It bounds the memory."""

MAX_MATCHED_CELLS = 25_000_000
"""The most tracks times targets in one group that such pairs link together. Each group needs a
dense cost matrix, which takes 200 MB at this size.
"""

_DENSE_CELLS = 10_000
"""Up to this many tracks times targets, one dense matrix is quicker than a search for neighbours.
"""


@dataclass(frozen=True)
class Pairs:
    """Pairs of an index into a first set and one into a second; all fields are (pairs,)."""

    first: IntArray
    second: IntArray
    distances: FloatArray

    def take(self, chosen: IntArray | BoolArray) -> "Pairs":
        """Return the pairs that the indices or the mask `chosen` select."""
        return Pairs(self.first[chosen], self.second[chosen], self.distances[chosen])


def nearby_pairs(first: FloatArray, second: FloatArray, cutoff: float) -> Pairs:
    """Return all pairs from `first` (n, 2) and `second` (m, 2) that are closer than `cutoff`."""
    if len(first) * len(second) <= _DENSE_CELLS:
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
    """Return the one-to-one subset of `pairs` that maximises Σ (cutoff^order − distance^order).

    This is the matching that minimises OSPA and GOSPA.
    """
    costs = (pairs.distances / cutoff) ** order
    return pairs.take(_cheapest(pairs.first, pairs.second, costs, unmatched=1.0))


def heaviest_matching(first: IntArray, second: IntArray, weights: FloatArray) -> IntArray:
    """Return the indices of the one-to-one subset of pairs with the greatest sum of `weights`.

    Pair k joins `first[k]` and `second[k]`, and its weight must be positive.
    """
    return _cheapest(first, second, -weights, unmatched=0.0)


def _cheapest(first: IntArray, second: IntArray, costs: FloatArray, unmatched: float) -> IntArray:
    """Return the indices of the pairs in the cheapest assignment.

    Any assignment that is not a listed pair costs `unmatched`. A large problem is split into its
    connected components.
    """
    if len(first) == 0:
        return np.zeros(0, dtype=np.int64)
    first, second = first - first.min(), second - second.min()
    rows, columns = first.max() + 1, second.max() + 1
    groups = [np.arange(len(first))]
    if rows * columns > _DENSE_CELLS:
        links = (np.ones(len(first), dtype=bool), (first, rows + second))
        _, group = connected_components(coo_matrix(links, (rows + columns,) * 2), directed=False)
        # Neighbouring small groups are solved together, which saves a call for each.
        batch = (np.cumsum(np.bincount(group)) // 128)[group[first]]
        by_batch = np.argsort(batch)
        groups = np.split(by_batch, np.flatnonzero(np.diff(batch[by_batch])) + 1)
    return np.concatenate([g[_solve(first[g], second[g], costs[g], unmatched)] for g in groups])


def _solve(first: IntArray, second: IntArray, costs: FloatArray, unmatched: float) -> BoolArray:
    """Return which pairs (pairs,) are in the cheapest assignment, from one dense cost matrix."""
    rows, row = np.unique(first, return_inverse=True)
    columns, column = np.unique(second, return_inverse=True)
    if len(rows) * len(columns) > MAX_MATCHED_CELLS:
        raise _too_large(f"{MAX_MATCHED_CELLS:,} tracks times targets in one linked group")
    matrix = np.full((len(rows), len(columns)), unmatched)
    matrix[row, column] = costs
    partner = np.full(len(rows), -1)
    matched_rows, matched_columns = linear_sum_assignment(matrix)
    partner[matched_rows] = matched_columns
    return partner[row] == column


def _too_large(limit: str) -> InputError:
    return InputError(f"the scene is past the limit of {limit}; score it with a smaller cutoff")
