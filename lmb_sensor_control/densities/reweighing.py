"""Rescale a scan's `Likelihoods`, or add those of a second way in which a detection can arise.

Both keep the built-in kinds of `Likelihoods`, on which some filters and extensions rely. Those of a
user's own density are wrapped.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import TINY, BoolArray, FloatArray, IntArray, group_sum
from lmb_sensor_control.densities.gaussians import GaussianLikelihoods
from lmb_sensor_control.densities.mixtures import Mixtures
from lmb_sensor_control.densities.particles import ParticleLikelihoods
from lmb_sensor_control.densities.protocol import Densities, Likelihoods


def weighed(terms: Likelihoods, factors: FloatArray | BoolArray) -> Likelihoods:
    """The `terms` with each pair's likelihood times its factor (pairs,), which is the same for all
    states. The density that a pair leads to is therefore unchanged."""
    likelihood = terms.likelihood * factors
    if factors.dtype == bool or isinstance(terms, GaussianLikelihoods):
        return replace(terms, likelihood=likelihood)
    if isinstance(terms, ParticleLikelihoods):
        return replace(terms, likelihood=likelihood, detected=terms.detected * factors[:, None])
    pairs = terms.track, terms.measurement, likelihood
    return _Wrapped(terms.detection, *pairs, terms, np.arange(len(factors)), np.ones(len(factors)))


def summed(
    first: Likelihoods, second: Likelihoods, tracks: IntArray, detections: IntArray
) -> tuple[Likelihoods, FloatArray]:
    """The terms for the likelihood g₁ + g₂, and the share (pairs,) that g₂ has in each pair.

    `second` covers only some of the first's `tracks` and `detections`, and numbers them by their
    places in those arrays. The detection probabilities and the misses are the first's.
    """
    width = max(first.measurement.max(initial=0), detections.max(initial=0)) + 1
    keys = [
        first.track * width + first.measurement,
        tracks[second.track] * width + detections[second.measurement],
    ]
    pairs, pair = np.unique(np.concatenate(keys), return_inverse=True)
    old, new = pair[: len(first.track)], pair[len(first.track) :]
    added = group_sum(new, second.likelihood, len(pairs))
    likelihood = group_sum(old, first.likelihood, len(pairs)) + added
    track, measurement = np.divmod(pairs, width)
    common = first.detection, track, measurement, likelihood
    old_share = first.likelihood / (likelihood[old] + TINY)
    share = added / (likelihood + TINY)
    if isinstance(first, ParticleLikelihoods) and isinstance(second, ParticleLikelihoods):
        detected = np.zeros((len(pairs), first.detected.shape[1]))
        detected[old] = first.detected
        detected[new] += second.detected
        return ParticleLikelihoods(*common, first.prior, first.missed, detected), share
    if isinstance(first, GaussianLikelihoods) and isinstance(second, GaussianLikelihoods):
        parts = (first, old, old_share), (second, new, share[new])
        updated = _components(parts, track)
        return GaussianLikelihoods(*common, first.missed, *updated, first.most_components), share
    return _Wrapped(*common, first, old, old_share), share


def _components(
    parts: Iterable[tuple[GaussianLikelihoods, IntArray, FloatArray]], track: IntArray
) -> tuple[Mixtures | None, IntArray]:
    """The updated components of all `parts`, and the pair of the sum that each belongs to.

    A part comes with the number that each of its pairs has in the sum, and its share of that pair.
    """
    joined, pair = None, np.zeros(0, dtype=np.int64)
    for terms, numbers, shares in parts:
        if (updated := terms.detected) is not None:
            updated = replace(updated, weights=updated.weights * shares[terms.pair])
            joined = updated if joined is None else joined.concatenate(updated)
            pair = np.concatenate([pair, numbers[terms.pair]])
    return None if joined is None else replace(joined, owner=track[pair]), pair


@dataclass(frozen=True, eq=False)
class _Wrapped(Likelihoods):
    """Other likelihoods for the posterior of `inner`.

    Each pair of `inner` is the pair numbered `pair` here, and has that `share` of it. What remains
    of a pair changes the density as a miss does, since the protocol cannot mix two updates.
    """

    inner: Likelihoods
    pair: IntArray
    share: FloatArray

    def posterior(
        self, kept: IntArray, missed: FloatArray, pairs: FloatArray, rng: np.random.Generator
    ) -> Densities:
        inner = pairs[self.pair] * self.share
        rest = np.maximum(pairs - group_sum(self.pair, inner, len(pairs)), 0.0)
        missed = missed + group_sum(self.track, rest, len(missed))
        return self.inner.posterior(kept, missed, inner, rng)
