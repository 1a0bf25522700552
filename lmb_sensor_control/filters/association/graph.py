"""The graph of tracks and detections, and its independent groups."""

import numpy as np

from lmb_sensor_control.arrays import IntArray


def find_groups(
    track: IntArray, measurement: IntArray, tracks: int, measurements: int
) -> tuple[IntArray, IntArray]:
    """A group number, below `tracks + measurements`, for each track and each detection.

    No edge joins two groups, so each can be solved on its own. Trees are hooked together and
    flattened in a few rounds, which costs less than SciPy takes to check a graph of this size.
    """
    group = np.arange(tracks + measurements)
    left, right = track, measurement + tracks
    while len(left):
        np.minimum.at(group, np.maximum(left, right), np.minimum(left, right))
        while ((flatter := group[group]) != group).any():
            group = flatter
        left, right = group[left], group[right]
        apart = left != right
        left, right = left[apart], right[apart]
    return group[:tracks], group[tracks:]


def rank_in_group(group: IntArray) -> IntArray:
    """How many earlier entries have the same group."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank
