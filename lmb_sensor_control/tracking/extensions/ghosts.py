"""Ghosts: a reflection, a bag or a stray leg that trails a target, and is detected now and then."""

import math

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.tracking.evidence import tempered
from lmb_sensor_control.tracking.factors import GHOST_DETECTION, NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_PRIOR, _PRIOR_TRACKS = 0.8, 5.0
"""The probability that a new track beside a confirmed one is its ghost, until it is learned. It
counts as so many tracks whose nature has become clear."""

_MEMORY_TRACKS = 50.0
"""The probability is learned from about this many of the latest such tracks."""

_CLEAR = 0.05
"""A track is in doubt above this probability of being a ghost. What is learned stays well above."""

_CHANGE_TIME = 20.0
"""Seconds in which a track's probability of being a ghost returns to the prior, beside a target."""

_PARTING_TIME = 1.0
"""Seconds in which that probability falls towards 0, once no target is within `ghost_range`."""

_FEW_TRACKS = 50
"""Up to this many tracks, comparing all pairs is faster than building a tree."""


class Ghosts(Extension):
    """Estimates each track's probability of being a ghost, from how often it is detected.

    Where people walk in pairs, most tracks beside another are real, and should be reported soon. So
    `state` holds each sensor's share of ghosts among such tracks, and the weight of that estimate.
    """

    def weigh(self, step: Step) -> NamedFactors:
        return {"ghost": step.attributes.ghost} if step.scan.sensor.parameters.ghost_range else {}

    def learn(self, step: Step) -> None:
        """Apply Bayes' rule. If a ghost is detected with probability q and a target with pD, a
        detection multiplies the odds of a ghost by q/pD, and a miss by (1 − q)/(1 − pD)."""
        reach, seen = step.scan.sensor.parameters.ghost_range, step.posterior.seen
        ghost = step.attributes.ghost
        if not len(ghost) or not (reach or np.count_nonzero(ghost)):
            return
        after = ghost * math.exp(-step.interval / _PARTING_TIME)
        if reach:
            unhidden = np.full(len(step.predicted), step.factors.unhidden)[step.posterior.source]
            usual = self.state.get(step.record.index, (_PRIOR,))[0]
            prior = usual + (ghost[: len(seen)] - usual) * math.exp(-step.interval / _CHANGE_TIME)
            either = unhidden + prior * (GHOST_DETECTION - unhidden)
            if_missed = (1 - GHOST_DETECTION * step.in_view) / (1 + 1e-9 - either * step.in_view)
            updated = prior * (seen * GHOST_DETECTION / either + (1 - seen) * if_missed)
            updated = tempered(prior, updated, step.scan.evidence)
            beside = _beside_a_target(step.tracks, reach)
            after = np.where(beside, step.with_births(updated, usual), after)
        step.attributes = step.attributes._replace(ghost=after)

    def finish(self, step: Step) -> None:
        """A track that began beside a target proves real when it is confirmed. It counts as a ghost
        for as long as it exists and is not, once in each `_CHANGE_TIME`, and once when it fades."""
        before, after = step.predicted, step.updated
        if not step.scan.sensor.parameters.ghost_range or not len(after):
            return
        source = step.posterior.source
        doubted = (before.labels < 0) & (before.attributes.ghost > _CLEAR)
        if not doubted.any():
            return
        later = np.zeros(len(before))
        later[source] = after.existence[: len(source)]
        real = np.count_nonzero(doubted[source] & after.attributes.confirmed[: len(source)])
        likely = doubted & (before.existence > 0.5)
        ghosts = float(np.where(later > 0.5, step.interval / _CHANGE_TIME, 1.0) @ likely)
        share, weight = self.state.get(step.record.index, (_PRIOR, _PRIOR_TRACKS))
        total = weight + real + ghosts
        share = max((share * weight + ghosts) / total, 2 * _CLEAR)
        self.state[step.record.index] = share, min(total, _MEMORY_TRACKS)


def _beside_a_target(tracks: Tracks, reach: float) -> BoolArray:
    """Which tracks are within `reach` of a confirmed one that is no likelier to be a ghost."""
    if len(tracks) <= _FEW_TRACKS:
        places = tracks.positions @ [1, 1j]
        near = np.abs(places[:, None] - places) <= reach
        np.fill_diagonal(near, False)
        track, host = near.nonzero()
    else:
        pairs = cKDTree(tracks.positions).query_pairs(reach, output_type="ndarray")
        track, host = np.concatenate([pairs, pairs[:, ::-1]]).T
    ghost = tracks.attributes.ghost
    hosted = tracks.attributes.confirmed[host] & (ghost[host] <= ghost[track])
    return np.bincount(track[hosted], minlength=len(tracks)) > 0
