"""Association marginals: exact in small groups, by belief propagation in large ones.

An association is a set of edges that share no track and no detection. Its weight is the product
of their `odds`: each pair's weight over that of the track's miss and the detection's other causes.
"""

import functools

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray, group_sum, where_true
from lmb_sensor_control.filters.association.graph import find_groups, rank_in_group

EXACT_SHORT_SIDE = 5
EXACT_LONG_SIDE = 8
"""A group is solved exactly if it fits these numbers of tracks and detections, either way round."""

_MOST_SWEEPS, _TOLERANCE = 200, 1e-3
"""Belief propagation stops after so many sweeps, or once no probability changes by this much."""


def pair_probabilities(
    track: IntArray, measurement: IntArray, odds: FloatArray, tracks: int, measurements: int
) -> FloatArray:
    """The probability of each edge; all arrays are (edges,), sorted by `track`."""
    # A group with one track or one detection holds at most one edge, so it has a closed form.
    rivals = np.maximum(
        group_sum(track, odds, tracks)[track],
        group_sum(measurement, odds, measurements)[measurement],
    )
    probability = odds / (1 + rivals)
    tangled = (np.bincount(track)[track] > 1) & (np.bincount(measurement)[measurement] > 1)
    if not tangled.any():
        return probability

    track_group, measurement_group = find_groups(track, measurement, tracks, measurements)
    group, size = track_group[track], tracks + measurements
    heights = np.bincount(track_group, minlength=size)
    widths = np.bincount(measurement_group, minlength=size)
    short, long = np.minimum(heights, widths), np.maximum(heights, widths)
    small = (short > 1) & (short <= EXACT_SHORT_SIDE) & (long <= EXACT_LONG_SIDE)
    edges = where_true(small[group])
    if len(edges):
        rows = rank_in_group(track_group)[track[edges]]
        columns = rank_in_group(measurement_group)[measurement[edges]]
        turned = (widths > heights)[group[edges]]
        rows, columns = np.where(turned, columns, rows), np.where(turned, rows, columns)
        batch = small.cumsum()[group[edges]] - 1
        table = np.zeros((rows.max() + 1, batch.max() + 1, columns.max() + 1))
        table[rows, batch, columns] = odds[edges]
        probability[edges] = exact_probabilities(table)[rows, batch, columns]
    edges = where_true(((short > 1) & ~small)[group])
    if len(edges):
        probability[edges] = propagate_beliefs(track[edges], measurement[edges], odds[edges])
    return probability


def exact_probabilities(odds: FloatArray) -> FloatArray:
    """Marginals for a batch of dense groups, (rows, groups, columns).

    Forward and backward sums run over the rows, with the set of used columns as the state. Nothing
    is subtracted, so odds of any size stay accurate.
    """
    rows, groups, columns = odds.shape
    without = _subsets_without(columns)
    full = len(without)
    # Weight of the rows before a row that use just a subset, and of those after it that keep
    # within one. The last entry stays zero, for a column that is not in the subset.
    before, after = np.zeros((2, rows + 1, groups, full + 1))
    before[0, :, 0] = after[rows, :, :full] = 1
    reduced = np.empty((rows, groups, full, columns))
    for row in range(rows):
        used = np.einsum("gsc,gc->gs", before[row][:, without], odds[row])
        before[row + 1, :, :full] = before[row, :, :full] + used
        back = rows - 1 - row
        reduced[back] = after[back + 1][:, without]
        used = np.einsum("gsc,gc->gs", reduced[back], odds[back])
        after[back, :, :full] = after[back + 1, :, :full] + used
    complement = before[:rows, :, full - 1 :: -1]
    return odds * np.einsum("rgs,rgsc->rgc", complement, reduced) / after[0, :, full - 1, None]


@functools.cache
def _subsets_without(columns: int) -> IntArray:
    """Each subset less each column, (2^columns, columns); 2^columns where it lacks the column."""
    subsets, bits = np.arange(1 << columns)[:, None], 1 << np.arange(columns)
    return np.where(subsets & bits, subsets ^ bits, 1 << columns)


def propagate_beliefs(track: IntArray, measurement: IntArray, odds: FloatArray) -> FloatArray:
    """Approximate marginals by the loopy belief propagation of Williams and Lau (2014)."""
    offered = odds
    probability = np.zeros(len(odds))
    for sweep in range(_MOST_SWEEPS):
        claim = odds / (1 + _sum_of_others(track, offered))
        offered = odds / (1 + _sum_of_others(measurement, claim))
        if sweep % 3 == 2:
            previous, probability = probability, offered / (1 + np.bincount(track, offered)[track])
            if np.abs(probability - previous).max() < _TOLERANCE:
                break
    # Short of convergence a detection could be given out more than once.
    return probability / np.maximum(np.bincount(measurement, probability), 1.0)[measurement]


def _sum_of_others(node: IntArray, values: FloatArray) -> FloatArray:
    return np.bincount(node, values)[node] - values
