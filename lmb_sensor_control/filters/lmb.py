"""The LMB update, eqs. 21-27 (Reuter, Vo, Vo and Dietmayer, 2014)."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, group_sum
from lmb_sensor_control.filters.association.marginals import pair_probabilities
from lmb_sensor_control.filters.observation import Observation
from lmb_sensor_control.filters.tracks import Densities, Tracks
from lmb_sensor_control.parameters.tracking import FilterParameters

LEAST_MISS = 1e-12
LEAST_BACKGROUND = 1e-20
"""Floors that keep r·pD = 1 and κ = 0 finite; results differ from the limit by rounding alone."""

_LEAST_ODDS = 1e-4
"""A pair that adds less than this share to its track is left out, which keeps groups small."""


@dataclass(frozen=True, eq=False)
class Posterior:
    """The tracks after a scan.

    For each, `source` is the predicted track that it continues, and `seen` the probability that it
    was detected if it exists. `unexplained` (detections,) is the chance that no track made each.
    """

    tracks: Tracks
    source: IntArray
    seen: FloatArray
    unexplained: FloatArray
    observation: Observation[Densities]


def lmb_update(
    prior: Tracks,
    observation: Observation[Densities],
    background: FloatArray,
    settings: FilterParameters,
    rng: np.random.Generator,
) -> Posterior:
    """Update and prune. `background` (detections,) is the intensity of all but the tracks."""
    missed, pairs = _marginals(prior.existence, observation, background, settings)
    detected = group_sum(observation.track, pairs, len(prior))
    existence = missed + detected
    # A track on the rise is kept however unlikely, or rare births could never be confirmed.
    kept = np.flatnonzero((existence >= settings.prune_existence) | (existence > prior.existence))
    total = np.maximum(existence, TINY)
    shares = pairs / total[observation.track]
    densities = observation.posterior(kept, missed / total, shares, settings, rng)
    return Posterior(
        Tracks(prior.labels[kept], np.minimum(existence[kept], 1.0), densities),
        source=kept,
        seen=detected[kept] / total[kept],
        observation=observation,
        unexplained=np.maximum(1 - group_sum(observation.measurement, pairs, len(background)), 0.0),
    )


def missed_existence(existence: FloatArray, detection: FloatArray) -> FloatArray:
    """Existence after a scan that did not detect the track; both arrays are (tracks,)."""
    return existence * (1 - detection) / np.maximum(1 - existence * detection, LEAST_MISS)


def _marginals(
    existence: FloatArray,
    observation: Observation[Densities],
    background: FloatArray,
    settings: FilterParameters,
) -> tuple[FloatArray, FloatArray]:
    """The probability that each track exists and was missed, and that of each pair."""
    detection = observation.detection
    if not len(observation.track):
        return missed_existence(existence, detection), np.zeros(0)
    ratio = (
        observation.likelihood / np.maximum(background, LEAST_BACKGROUND)[observation.measurement]
    )
    odds = (
        ratio * (existence / np.maximum(1 - existence * detection, LEAST_MISS))[observation.track]
    )
    edges = np.flatnonzero(odds > _LEAST_ODDS * existence[observation.track])
    track, measurement = observation.track[edges], observation.measurement[edges]
    pairs = np.zeros(len(odds))
    if settings.association == "ranked":
        # scipy.optimize is slow to load, and only this option needs it.
        from lmb_sensor_control.filters.association.ranked import ranked_probabilities

        missed, pairs[edges] = ranked_probabilities(
            existence, detection, track, measurement, ratio[edges], settings.hypotheses
        )
        return missed, pairs
    pairs[edges] = pair_probabilities(
        track, measurement, odds[edges], len(existence), len(background)
    )
    undetected = np.maximum(1 - group_sum(track, pairs[edges], len(existence)), 0.0)
    return undetected * missed_existence(existence, detection), pairs
