"""Learns what a detector's scores say about targets and clutter, on any scale of scores."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.tracking import SensorParameters
from lmb_sensor_control.tracking.extensions.lookalikes import score_evidence
from lmb_sensor_control.tracking.tracker import Tracker

_KNOTS = 7
"""Knots of the piecewise linear curve. More follow finer detail, and need more detections."""
_STIFFNESS = 4.0
"""The weight of the curve's squared second differences against the log-likelihood. A larger one
gives a straighter curve."""
_RIDGE = 0.02
"""The weight of its squared values, which keeps it finite if the scores separate perfectly."""
_MAX_LOG_ODDS = 8.0
"""The bound on the curve, so that no score alone gives odds of more than about 3000 to 1."""
_MIN_OF_EACH = 10
"""Detections of targets, and of clutter, below which the curve is flat and so says nothing."""

_MIN_GAIN = 0.02
"""The gain in log-likelihood, for each reported track in each scan, from which lookalikes are taken
to exist."""
_MIN_SHARE = 0.25
"""The least share of lookalikes, if there are any. Targets that the truth leaves out make the
estimate too low."""


def with_score_curve(
    model: SensorParameters, scores: FloatArray, real: FloatArray, share: float
) -> SensorParameters:
    """Return the model with log p(s | target) / p(s | clutter) as a curve through knots.

    `real` (detections,) is the probability that each detection is of a target. The curve is a
    logistic regression of that on `scores` (detections,), minus the log odds of a detection before
    its score is known. Each detection has the `share` of an independent one's evidence.
    """
    given = np.isfinite(scores)
    scores, real = scores[given], real[given].clip(0, 1)
    if not len(scores):
        return model
    counts = np.array([real.sum(), (1 - real).sum()])
    knots = _knots(scores, real / (counts[0] + 1) + (1 - real) / (counts[1] + 1))
    if counts.min() < _MIN_OF_EACH or len(knots) < 2:
        return replace(model, score_knots=(knots[0],), score_log_odds=(0.0,))
    basis = np.column_stack([np.interp(scores, knots, unit) for unit in np.eye(len(knots))])
    bends, prior = np.diff(np.eye(len(knots)), 2, axis=0), np.log(counts[0] / counts[1])
    penalty = (_STIFFNESS * bends.T @ bends + _RIDGE * np.eye(len(knots))) / share

    def cost(curve: FloatArray) -> tuple[float, FloatArray]:
        logits = basis @ curve + prior
        value = np.logaddexp(0, logits).sum() - real @ logits + curve @ penalty @ curve / 2
        return value, (expit(logits) - real) @ basis + penalty @ curve

    bounds = [(-_MAX_LOG_ODDS, _MAX_LOG_ODDS)] * len(knots)
    curve = minimize(cost, np.zeros(len(knots)), jac=True, method="L-BFGS-B", bounds=bounds).x
    return replace(model, score_knots=knots, score_log_odds=tuple(curve.round(2).tolist()))


def lookalike_share(scans: Sequence[Scan], config: Config) -> float:
    """Return the maximum-likelihood share of lookalikes among the tracks that `config` reports.

    A lookalike is something that is detected steadily, like a target, but scores like clutter.
    """
    tracker, evidence = Tracker(config), []
    for scan in scans:
        tracker.update(scan)
        belief = tracker.belief()
        evidence.append(score_evidence(belief.tracks)[belief.reported])
    ratios, shares = np.exp(-np.concatenate(evidence)), np.arange(20) / 20
    gains = np.array([np.log(1 - share + share * ratios).sum() for share in shares])
    found = gains.max() > _MIN_GAIN * len(ratios)
    return max(float(shares[gains.argmax()]), _MIN_SHARE) if found else 0.0


def dividing_score(scores: FloatArray) -> float:
    """Return the threshold with the least variance among low and high scores (Otsu, 1979)."""
    values = np.sort(scores[np.isfinite(scores)])
    if len(values) < 2:
        return -np.inf
    values = values.clip(*np.quantile(values, [0.01, 0.99]))
    below = np.arange(1, len(values))
    between = np.cumsum(values - values.mean())[:-1] ** 2 / (below * (len(values) - below))
    return float(values[between.argmax() + 1])


def _knots(scores: FloatArray, weights: FloatArray) -> tuple[float, ...]:
    """Return weighted quantiles of the scores, rounded to about a thousandth of their span."""
    order = np.argsort(scores)
    shares = np.cumsum(weights[order]) / weights.sum()
    knots = scores[order][np.searchsorted(shares, np.linspace(0.02, 0.98, _KNOTS))]
    digits = 3 - int(np.floor(np.log10(np.ptp(knots) or 1.0)))
    return tuple(sorted({round(float(knot), digits) for knot in knots}))
