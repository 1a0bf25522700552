"""Lookalikes: things that a detector takes for targets scan after scan, such as a post.

They move as targets do, so only their scores tell them apart.
"""

import numpy as np
from scipy.special import expit, logit

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.tracking.step import Extension, Step

_KEPT = 0.9
"""The weight that a track's earlier scores keep with each new one."""

_CORRELATION = 0.3
"""The correlation between two scores of one object, which limits what more scores can show."""


class Lookalikes(Extension):
    """Estimates each track's probability of being a lookalike, from its detections' scores."""

    def learn(self, step: Step) -> None:
        model, scan, old = step.scan.sensor.parameters, step.scan, step.attributes
        if not model.score_knots or scan.scores is None:
            return
        scored = np.append(~np.isnan(scan.scores), False)[step.fed]
        kept, new = _KEPT**scan.evidence, np.append(np.log(scan.odds), 0)[step.fed]
        share = np.where(old.score_count > 0, scan.evidence, 1.0)
        log_odds = kept * old.score_log_odds + share * new
        step.attributes = old._replace(
            score_log_odds=np.where(scored, log_odds, old.score_log_odds),
            score_count=np.where(scored, kept * old.score_count + share, old.score_count),
        )
        chance = expit(logit(model.lookalike_share) - score_evidence(step.tracks))
        lookalike = np.where(scored, chance, old.lookalike)
        step.attributes = step.attributes._replace(lookalike=lookalike)


def score_evidence(tracks: Tracks) -> FloatArray:
    """log p(scores | target) / p(scores | lookalike): n scores count as n / (1 + (n − 1)·ρ)."""
    known = tracks.attributes
    return known.score_log_odds / (1 + _CORRELATION * (known.score_count - 1))
