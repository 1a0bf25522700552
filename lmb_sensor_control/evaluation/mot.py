"""MOTA, IDF1 and HOTA, as TrackEval computes them, from the distances between centres.

Two positions at distance d have the similarity 1 − d/(2·cutoff), so the usual threshold of 0.5
lies at the cutoff. All frames here hold the pairs within twice the cutoff.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.evaluation.identity import Frame
from lmb_sensor_control.evaluation.matching import heaviest_matching

_ROUNDING = float(np.finfo(float).eps)

_THRESHOLD = 0.5
"""The similarity from which MOTA and IDF1 let a track match a target."""

_HOTA_THRESHOLDS = np.arange(0.05, 0.99, 0.05)
"""The 19 thresholds of similarity that HOTA averages over, by its definition."""

_CONTINUITY_WEIGHT = 1000.0
"""The weight that MOTA adds to a pair which was matched in the last frame. It outweighs any gain in
similarity, so that such matches are kept first.
"""


@dataclass(frozen=True)
class Mot:
    """MOTA, IDF1 and HOTA as fractions. 1 is the best, and only MOTA can be below 0."""

    mota: float
    idf1: float
    hota: float


def mot_metrics(frames: Sequence[Frame], cutoff: float) -> Mot:
    """Return the metrics of a whole run, from its `frames` in order of time."""
    run = _Run(frames, cutoff)
    return Mot(_mota(run), _idf1(run), _hota(run))


class _Run:
    """The nearby pairs of all frames, concatenated into arrays (pairs,).

    A pair is a track and a target in one frame, and frame i has the pairs from `starts[i]` to
    `starts[i + 1]`. A couple is a track and a target that form a pair in any frame: `couples` has
    the track and the target of each, and `couple` gives each pair's couple. `found` and `true`
    count the positions of tracks and of targets in the whole run.
    """

    def __init__(self, frames: Sequence[Frame], cutoff: float) -> None:
        self.frames = frames
        self.track_lengths = np.bincount(np.concatenate([frame.tracks for frame in frames]))
        self.target_lengths = np.bincount(np.concatenate([frame.targets for frame in frames]))
        self.found, self.true = int(self.track_lengths.sum()), int(self.target_lengths.sum())
        self.similarity = 1 - np.concatenate([f.pairs.distances for f in frames]) / (2 * cutoff)
        self.near = self.similarity >= _THRESHOLD - _ROUNDING
        sizes = [(len(f.pairs.first), len(f.tracks), len(f.targets)) for f in frames]
        self.starts, *before = np.cumsum([(0, 0, 0), *sizes], axis=0).T
        frame_of = np.repeat(np.arange(len(frames)), np.diff(self.starts))
        self.first = np.concatenate([f.pairs.first for f in frames]) + before[0][frame_of]
        self.second = np.concatenate([f.pairs.second for f in frames]) + before[1][frame_of]
        """Each pair's track and target among the positions of all frames."""
        self.track = np.concatenate([frame.tracks for frame in frames])[self.first]
        self.target = np.concatenate([frame.targets for frame in frames])[self.second]
        width = max(len(self.target_lengths), 1)
        keys, self.couple = np.unique(self.track * width + self.target, return_inverse=True)
        self.couples = np.divmod(keys, width)

    def per_couple(self, values: FloatArray | BoolArray) -> FloatArray:
        """Return the sum of `values` (pairs,) for each couple, (couples,)."""
        return np.bincount(self.couple, values, len(self.couples[0])).astype(float)

    def matched(self, rows: IntArray, weights: FloatArray) -> IntArray:
        """Return the one-to-one matching of greatest weight among the pairs `rows` of one frame."""
        return rows[heaviest_matching(self.first[rows], self.second[rows], weights)]


def _mota(run: _Run) -> float:
    """1 − (misses + false + switches) / true positions (Bernardin and Stiefelhagen, 2008)."""
    ever, last = np.full((2, len(run.target_lengths)), -1)
    hits = switches = 0
    for frame, start, end in zip(run.frames, run.starts[:-1], run.starts[1:], strict=True):
        if not (len(frame.tracks) and len(frame.targets)):
            continue
        rows = start + np.flatnonzero(run.near[start:end])
        stands = last[run.target[rows]] == run.track[rows]
        rows = run.matched(rows, _CONTINUITY_WEIGHT * stands + run.similarity[rows])
        track, target = run.track[rows], run.target[rows]
        hits += len(rows)
        switches += int(np.sum((ever[target] >= 0) & (ever[target] != track)))
        last[:] = -1
        ever[target] = last[target] = track
    return (2 * hits - run.found - switches) / run.true if run.true else 0.0


def _idf1(run: _Run) -> float:
    """The F1 score when each target has one track for the whole run (Ristani et al., 2016)."""
    hits = run.per_couple(run.near)
    (track, target), hits = (side[hits > 0] for side in run.couples), hits[hits > 0]
    best = hits[heaviest_matching(track, target, hits)].sum()
    return float(2 * best / max(run.found + run.true, 1))


def _hota(run: _Run) -> float:
    """√(detection accuracy · association accuracy), over 19 thresholds (Luiten et al., 2021)."""
    similarity = run.similarity
    total_similarity = sum(np.bincount(side, similarity)[side] for side in (run.first, run.second))
    shared = run.per_couple(similarity / np.maximum(total_similarity - similarity, _ROUNDING))
    lengths = run.track_lengths[run.couples[0]] + run.target_lengths[run.couples[1]]
    weights = (shared / (lengths - shared))[run.couple] * similarity
    matched = np.zeros(len(similarity), dtype=bool)
    for start, end in zip(run.starts[:-1], run.starts[1:], strict=True):
        matched[run.matched(np.arange(start, end), weights[start:end])] = True
    scores = []
    for threshold in _HOTA_THRESHOLDS:
        hits = run.per_couple(matched & (similarity >= threshold - _ROUNDING))
        association = np.sum(hits * hits / (lengths - hits))
        scores.append(np.sqrt(association / max(run.found + run.true - hits.sum(), 1)))
    return float(np.mean(scores))
