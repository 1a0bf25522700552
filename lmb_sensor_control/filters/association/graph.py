"""The graph of tracks and detections, and its independent groups."""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from lmb_sensor_control.arrays import IntArray


def find_groups(
    track: IntArray, measurement: IntArray, tracks: int, measurements: int
) -> tuple[IntArray, IntArray]:
    """A group number for each track and each detection; edges are sorted by `track`.

    No edge joins two groups, so each can be solved on its own.
    """
    size = tracks + measurements
    starts = np.searchsorted(track, np.arange(size + 1)).astype(np.int32)
    columns = (measurement + tracks).astype(np.int32)
    graph = csr_matrix((np.ones(len(track)), columns, starts), shape=(size, size))
    group = connected_components(graph, connection="weak")[1].astype(np.int64)
    return group[:tracks], group[tracks:]


def rank_in_group(group: IntArray) -> IntArray:
    """How many earlier entries have the same group."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank
