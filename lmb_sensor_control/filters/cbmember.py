"""The CB-MeMBer update (Vo, Vo and Cantoni, 2009): a filter, and the planner's update."""

from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray, group_argmax, group_sum, total_by
from lmb_sensor_control.densities.particles import ParticleLikelihoods, systematic_picks
from lmb_sensor_control.densities.protocol import Likelihoods
from lmb_sensor_control.filters.tracks import (
    LEAST_BACKGROUND,
    UNLABELLED,
    Posterior,
    Tracks,
    missed_existence,
)
from lmb_sensor_control.parameters.tracking import FilterParameters

MOST_EXISTENCE = 0.999
"""The update gives a certain track no share of a measurement, or divides by zero."""


def measured_existence(
    existence: FloatArray,
    detection: FloatArray,
    likelihood: FloatArray,
    measurement: IntArray,
    clutter: FloatArray,
) -> tuple[FloatArray, FloatArray]:
    """Each pair's term in the existence of its measurement's component, and the denominators.

        r(z) = Σ r(1 − r)·ρ(z) / (1 − r·pD)²  /  (κ(z) + Σ r·ρ(z) / (1 − r·pD))

    ρ(z) = ⟨p, pD·g(z|·)⟩ is the `likelihood`. The first three are (..., pairs), and `clutter` is κ
    (measurements,). The component's density mixes the pairs' with weights r·ρ(z) / (1 − r).
    """
    miss = 1 - existence * detection
    claim = existence * likelihood / miss
    total = np.maximum(clutter, LEAST_BACKGROUND) + total_by(measurement, claim, clutter.shape[-1])
    return claim * (1 - existence) / miss / total[..., measurement], total


@dataclass(frozen=True)
class CbMemberFilter:
    """Each track's legacy component and one component per detection, in particles.

    The filter has no labels. So that its output can be followed, a component descends from the
    track that gives it most, and a track's likeliest descendant inherits its label.
    """

    settings: FilterParameters

    def update(
        self, prior: Tracks, terms: Likelihoods, background: FloatArray, rng: np.random.Generator
    ) -> Posterior:
        assert isinstance(terms, ParticleLikelihoods)
        track, measurement, count = terms.track, terms.measurement, len(background)
        existence, least = (
            np.minimum(prior.existence, MOST_EXISTENCE),
            self.settings.prune_existence,
        )
        shares, total = measured_existence(
            existence[track], terms.detection[track], terms.likelihood, measurement, background
        )
        measured = group_sum(measurement, shares, count)
        legacy = missed_existence(existence, terms.detection)
        old, new = np.flatnonzero(legacy >= least), np.flatnonzero(measured >= least)

        odds = (existence / (1 - existence))[track]
        mass = odds * terms.likelihood
        pairs = np.flatnonzero((measured[measurement] >= least) & (mass > 0))
        pairs = pairs[np.argsort(measurement[pairs], kind="stable")]
        scale = odds[pairs] / group_sum(measurement, mass, count)[measurement[pairs]]
        weights = terms.detected[pairs] * scale[:, None]
        particles = weights.shape[1]
        picks = systematic_picks(weights.ravel(), len(new), particles, rng)
        drawn = terms.prior.picked(track[pairs][picks // particles], picks % particles)
        densities = terms.prior.take(old, terms.missed[old]).resample(rng)

        source = np.concatenate([old, track[group_argmax(measurement, mass, count)[new]]])
        updated = np.minimum(np.concatenate([legacy[old], measured[new]]), 1.0)
        heir = group_argmax(source, updated, len(prior))[source] == np.arange(len(source))
        tracks = prior.take(source, densities.concatenate(drawn.spread(rng)))
        tracks = replace(
            tracks, labels=np.where(heir, tracks.labels, UNLABELLED), existence=updated
        )
        seen = np.concatenate([np.zeros(len(old)), np.ones(len(new))])
        unexplained = np.maximum(background, LEAST_BACKGROUND) / total
        return Posterior(tracks, source, seen, unexplained, np.r_[np.full(len(old), -1), new])
