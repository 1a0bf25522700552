"""The LMB update, eqs. 21-27 (Reuter, Vo, Vo and Dietmayer, 2014)."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, group_sum, where_true
from lmb_sensor_control.densities.protocol import Likelihoods
from lmb_sensor_control.filters.association.marginals import pair_probabilities
from lmb_sensor_control.filters.tracks import (
    LEAST_BACKGROUND,
    LEAST_MISS,
    Posterior,
    Tracks,
    missed_existence,
)
from lmb_sensor_control.parameters.tracking import FilterParameters

_LEAST_ODDS = 1e-4
"""A pair that adds less than this share to its track is left out, which keeps groups small."""


@dataclass(frozen=True)
class LmbFilter:
    """The labelled multi-Bernoulli filter. A subclass can associate in another way."""

    settings: FilterParameters

    def update(
        self, prior: Tracks, terms: Likelihoods, background: FloatArray, rng: np.random.Generator
    ) -> Posterior:
        """r = P(missed) + Σ P(detected as z) (eq. 22); p mixes those cases by weight (eq. 23)."""
        ratios = terms.likelihood / np.maximum(background, LEAST_BACKGROUND)[terms.measurement]
        missed, pairs = self.associate(prior.existence, terms, ratios)
        detected = group_sum(terms.track, pairs, len(prior))
        existence = missed + detected
        # A track on the rise is kept however unlikely, or rare births could never be confirmed.
        rising = existence > prior.existence
        kept = where_true((existence >= self.settings.prune_existence) | rising)
        total = np.maximum(existence, TINY)
        densities = terms.posterior(kept, missed / total, pairs / total[terms.track], rng)
        tracks = Tracks(prior.labels, np.minimum(existence, 1.0), densities, prior.attributes)
        tracks = tracks.take(kept, densities)
        explained = group_sum(terms.measurement, pairs, len(background))
        seen = detected / total
        fed = _likeliest(terms, pairs * (seen > 0.5)[terms.track], len(prior), len(background))
        return Posterior(tracks, kept, seen[kept], np.maximum(1 - explained, 0.0), fed[kept])

    def associate(
        self, existence: FloatArray, terms: Likelihoods, ratios: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The probability that each track exists and was missed, and that of each pair.

        `ratios` is ⟨p, pD·g⟩/κ. In a hypothesis of eq. 24, a track has the factor 1 − r if it is
        absent, r·(1 − ⟨p, pD⟩) if missed, and r·⟨p, pD·g⟩/κ if paired.
        """
        detection, pairs = terms.detection, np.zeros(len(ratios))
        odds = ratios * (existence / np.maximum(1 - existence * detection, LEAST_MISS))[terms.track]
        edges = where_true(odds > _LEAST_ODDS * existence[terms.track])
        if not len(edges):
            return missed_existence(existence, detection), pairs
        track, measurement = terms.track[edges], terms.measurement[edges]
        if self.settings.association == "ranked":
            # scipy.optimize is slow to load, and only this option needs it.
            from lmb_sensor_control.filters.association.ranked import ranked_probabilities

            missed, pairs[edges] = ranked_probabilities(
                existence, detection, track, measurement, ratios[edges], self.settings.hypotheses
            )
            return missed, pairs
        sizes = len(existence), int(measurement.max()) + 1
        pairs[edges] = pair_probabilities(track, measurement, odds[edges], *sizes)
        undetected = np.maximum(1 - group_sum(track, pairs[edges], len(existence)), 0.0)
        return undetected * missed_existence(existence, detection), pairs


def _likeliest(terms: Likelihoods, pairs: FloatArray, tracks: int, detections: int) -> IntArray:
    """Each track's likeliest detection, or -1. No detection goes to two tracks."""
    order = pairs.argsort()[len(pairs) - np.count_nonzero(pairs) :]
    best, taker = np.full(tracks, -1), np.full(detections, -1)
    best[terms.track[order]] = terms.measurement[order]
    order = order[best[terms.track[order]] == terms.measurement[order]]
    track, measurement = terms.track[order], terms.measurement[order]
    taker[measurement] = track
    best[track[taker[measurement] != track]] = -1
    return best
