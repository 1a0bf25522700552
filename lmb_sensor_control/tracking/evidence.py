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
from lmb_sensor_control.tracking.step import Step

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


def birth_existence(births: FloatArray, clutter: FloatArray, share: float) -> FloatArray:
    """The probability that a detection which no track explains is of a new target.

    `births` is the intensity of the targets that one full look would find. Each of the scans that
    make up that look finds only its `share` of them.
    """
    return share * births / np.maximum(share * births + clutter, TINY)


def with_tempered_existence(posterior: Posterior, step: Step) -> Posterior:
    """The posterior with its existence tempered. Tracks from one prior keep their proportions."""
    share, prior = step.scan.evidence, step.predicted.existence
    if share == 1:
        return posterior
    source, existence = posterior.source, posterior.tracks.existence
    total = group_sum(source, existence, len(prior))[source]
    detected = group_sum(source, existence * posterior.seen, len(prior))[source] / (total + TINY)
    odds = logit(tempered(prior[source], total, share))
    odds += (1 - detected) * _miss_correction(step)[source]
    existence = expit(odds) * existence / (total + TINY)
    return replace(posterior, tracks=replace(posterior.tracks, existence=existence))


def _miss_correction(step: Step) -> FloatArray:
    """What a miss takes from each track's log odds of existence, beyond β·log(1 − ⟨p, pD⟩).

    A target is exposed (in view and not hidden) with the probability u, and is then detected with
    the probability p. The power β belongs to each of the two cases, so a miss has the likelihood

        1 − u + u·(1 − p)^β        and not        (1 − u·p)^β.

    With the second, a run of misses would lower u at the full rate but the existence at only half,
    and a track would outlive its target the longer, the faster the scans come.
    """
    scan, factors, detection = (
        step.scan,
        step.factors,
        step.terms.detection.clip(0, _MOST_EXISTENCE),
    )
    ranges = np.hypot(*(step.predicted.positions - scan.pose[:2]).T)
    if_exposed = scan.sensor.detection_at_range(ranges) * factors.visible / factors.unhidden
    if_exposed = np.clip(if_exposed, detection + TINY, _MOST_EXISTENCE)
    missed = np.log1p(detection / if_exposed * np.expm1(scan.evidence * np.log1p(-if_exposed)))
    return missed - scan.evidence * np.log1p(-detection)
