"""Metrics of how well labels follow targets over a whole run."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from lmb_sensor_control.arrays import IntArray
from lmb_sensor_control.evaluation.matching import Pairs, best_matching
from lmb_sensor_control.evaluation.metrics import Ospa

_BATCH_CELLS = 2_000_000
"""Entries of the sparse matrices that `ospa2` adds at once. It bounds the memory, not the result.
"""


@dataclass(frozen=True)
class Frame:
    """The tracks and the targets that exist at one time.

    `tracks` and `targets` hold numbers from 0 that stay the same throughout the run. `pairs` are
    the nearby pairs, as indices into those two arrays.
    """

    tracks: IntArray
    targets: IntArray
    pairs: Pairs


def label_switches(frames: Sequence[Frame], cutoff: float) -> int:
    """Return how often a target is matched to another label than when it was last matched.

    As in CLEAR MOT (Bernardin and Stiefelhagen, 2008), a match is kept for as long as the track is
    within the cutoff, even if another track is nearer.
    """
    last_track = np.full(_count([frame.targets for frame in frames]), -1)
    last_target = np.full(_count([frame.tracks for frame in frames]), -1)
    switches = 0
    for frame in frames:
        pairs = frame.pairs
        track, target = frame.tracks[pairs.first], frame.targets[pairs.second]
        stands = (last_track[target] == track) & (last_target[track] == target)
        free = ~np.isin(track, track[stands]) & ~np.isin(target, target[stands])
        new = best_matching(pairs.take(free), cutoff, 2)
        track, target = frame.tracks[new.first], frame.targets[new.second]
        switches += int(np.sum((last_track[target] >= 0) & (last_track[target] != track)))
        last_track[target], last_target[track] = track, target
    return switches


def ospa2(frames: Sequence[Frame], cutoff: float) -> float:
    """OSPA(2) of Beard, Vo and Vo (2020), of order 2, with the whole run as its window.

    A track's distance to a target is the mean, over the times when either exists, of their distance
    up to the cutoff; it is the cutoff when only one exists.
    """
    tracks = _presence([frame.tracks for frame in frames])
    targets = _presence([frame.targets for frame in frames])
    width = max(targets.shape[0], 1)
    keys = [f.tracks[f.pairs.first] * width + f.targets[f.pairs.second] for f in frames]
    pair_keys, pair = np.unique(np.concatenate(keys), return_inverse=True)
    track, target = np.divmod(pair_keys, width)
    closeness = np.bincount(pair, cutoff - np.concatenate([f.pairs.distances for f in frames]))
    lengths = np.diff(tracks.indptr)[track] + np.diff(targets.indptr)[target]
    either = np.zeros(len(track))
    batches = np.flatnonzero(np.diff(np.cumsum(lengths) // _BATCH_CELLS)) + 1
    for batch in np.split(np.arange(len(track)), batches):
        if len(batch):
            either[batch] = np.diff((tracks[track[batch]] + targets[target[batch]]).indptr)
    distances = np.maximum(cutoff - closeness / either, 0)
    matched = best_matching(Pairs(track, target, distances), cutoff, 2)
    return Ospa.of_matching(matched.distances, (tracks.shape[0], targets.shape[0]), cutoff, 2).total


def _count(numbers: list[IntArray]) -> int:
    return int(np.concatenate(numbers).max(initial=-1)) + 1


def _presence(numbers: list[IntArray]) -> csr_matrix:
    """Return a sparse mask (count, frames) of which track or target exists in which frame."""
    rows = np.concatenate(numbers)
    columns = np.repeat(np.arange(len(numbers)), [len(each) for each in numbers])
    cells = (np.ones(len(rows), dtype=bool), (rows, columns))
    return csr_matrix(cells, (_count(numbers), len(numbers)))
