"""Ghosts: a reflection, a bag or a stray leg that trails a target, and is detected now and then."""

import math

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.tracking.evidence import tempered
from lmb_sensor_control.tracking.factors import GHOST_DETECTION, NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_PRIOR = 0.8
"""The probability that a new track beside a confirmed one is its ghost."""

_CHANGE_TIME = 20.0
"""Seconds in which a track's probability of being a ghost returns to the prior, beside a target."""

_PARTING_TIME = 1.0
"""Seconds in which that probability falls towards 0, once no target is within `ghost_range`."""


class Ghosts(Extension):
    """Estimates each track's probability of being a ghost, from how often it is detected."""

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
            prior = _PRIOR + (ghost[: len(seen)] - _PRIOR) * math.exp(-step.interval / _CHANGE_TIME)
            either = unhidden + prior * (GHOST_DETECTION - unhidden)
            if_missed = (1 - GHOST_DETECTION * step.in_view) / (1 + 1e-9 - either * step.in_view)
            updated = prior * (seen * GHOST_DETECTION / either + (1 - seen) * if_missed)
            updated = tempered(prior, updated, step.scan.evidence)
            beside = _beside_a_target(step.tracks, reach)
            after = np.where(beside, step.with_births(updated, _PRIOR), after)
        step.attributes = step.attributes._replace(ghost=after)


def _beside_a_target(tracks: Tracks, reach: float) -> BoolArray:
    """Which tracks are within `reach` of a confirmed one that is no likelier to be a ghost."""
    pairs = cKDTree(tracks.positions).query_pairs(reach, output_type="ndarray")
    track, host = np.concatenate([pairs, pairs[:, ::-1]]).T
    ghost = tracks.attributes.ghost
    hosted = tracks.attributes.confirmed[host] & (ghost[host] <= ghost[track])
    return np.bincount(track[hosted], minlength=len(tracks)) > 0
