"""Evidence is counted per second, and not per scan.

A detector that sees nearly the same picture twice makes nearly the same mistakes twice. The scans
within `sensor.correlation_time` T therefore share the evidence of one: each has the share
β = min(1, Δt / T), and Bayes' rule takes its likelihood to the power β. Association still uses the
full likelihood, as each scan does show which detection lies on which track.
"""

from dataclasses import replace

import numpy as np
from scipy.special import expit, logit

from lmb_sensor_control.arrays import TINY, FloatArray, group_sum
from lmb_sensor_control.filters.tracks import Posterior

_LEAST_SHARE = 0.01
"""The share of a scan that comes no later than its sensor's last one."""

_NEARLY_WHOLE = 0.9
"""A share above this counts as 1, so that jitter in the stamps changes nothing."""

_MOST_EXISTENCE = 1 - 1e-12
"""Existence is capped at this, so that its log odds are finite."""


def evidence_share(interval: float, correlation_time: float) -> float:
    """β for a scan `interval` seconds after its sensor's last."""
    if interval >= _NEARLY_WHOLE * correlation_time:
        return 1.0
    return max(interval / correlation_time, _LEAST_SHARE)


def tempered(before: FloatArray, after: FloatArray, share: float) -> FloatArray:
    """A probability that a full scan would take from `before` to `after`, given `share` of one."""
    if share == 1:
        return after
    old, new = (logit(np.clip(value, TINY, _MOST_EXISTENCE)) for value in (before, after))
    return expit(old + share * (new - old))


def with_tempered_existence(posterior: Posterior, prior: FloatArray, share: float) -> Posterior:
    """The posterior with its existence tempered. Tracks from one `prior` keep their proportions."""
    if share == 1:
        return posterior
    source, existence = posterior.source, posterior.tracks.existence
    total = group_sum(source, existence, len(prior))[source]
    existence = tempered(prior[source], total, share) * existence / (total + TINY)
    return replace(posterior, tracks=replace(posterior.tracks, existence=existence))
