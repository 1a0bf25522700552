"""Estimates a sensor's view, noise, detection probability and clutter."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.optimize import minimize

from lmb_sensor_control.arrays import FloatArray, group_sum
from lmb_sensor_control.calibration.occlusion import target_radius
from lmb_sensor_control.calibration.scores import with_score_curve
from lmb_sensor_control.calibration.sightings import Detections, Sightings
from lmb_sensor_control.models.measurement import RangeBearing
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.tracking import SensorParameters

_ROUNDS = 6
"""Iterations of expectation-maximisation. Each costs one association of the whole recording."""
MIN_NOISE_GAIN = 8.0
"""The gain in log-likelihood from which noise may depend on range. With a lower one, a few outliers
add such a term."""

_ALL_ROUND_BEARING = 0.85 * math.pi
"""Radians of bearing beyond which a detection shows that the sensor sees all round. Sparse
detections seldom reach the very back."""
_BLIND_RANGE_SHARE = 0.05
"""A nearest detection within this share of the farthest shows that there is no minimum range."""
_NEAR_FACTOR, _FAR_FACTOR = 0.95, 1.01
"""The limits of range, as multiples of the nearest and the farthest detection's, so that both are
in view."""

_CLUTTER_BINS = 12
"""Bins of range, and of bearing, in which false detections are counted. Finer ones find smaller
bunches, and need more clutter."""
_MIN_CLUTTER = 20
"""False detections that are needed to judge whether they bunch."""
_MAX_DISPERSION = 2.5
"""The ratio of the counts' variance to their mean above which they do. Even clutter gives 1."""

_LAGS = 4
"""Lags over which the decay of the hits' autocovariance is measured."""
_SLOWEST_DECAY = 0.9
"""While the decay from one lag to the next is slower than this, the lags are spread twice as wide.
At a high scan rate, neighbouring scans differ too little to show it."""
_LONGEST_LAG = 2.0
"""Seconds beyond which the lags are not spread."""
_MIN_PAIRS = 30
"""Pairs of scans that each lag needs for its autocovariance to mean anything."""
_MIN_CORRELATION = 0.05
"""The autocorrelation at the first two lags below which misses count as independent. It must also
be above three standard errors."""
_DECAY_BOUNDS = (0.1, 0.98)
"""Bounds on the decay per lag. Outside them, so few lags cannot tell how long a spell lasts."""
_MAX_DETECTION_PROBABILITY = 0.98
"""The most that is found outside hidden spells, so that a single miss stays possible."""


def view_of(table: Detections) -> SensorParameters:
    """Return the table's model with the smallest plausible view that holds the detections."""
    ranges, widest = table.polar[:, 0], float(np.abs(table.polar[:, 1]).max())
    nearest, farthest = float(ranges.min()), float(ranges.max())
    width = 2 * math.pi if widest > _ALL_ROUND_BEARING else max(2 * widest, 0.01)
    model = replace(table.model, field_of_view=width)
    near = _NEAR_FACTOR * nearest if nearest > _BLIND_RANGE_SHARE * farthest else 0.0
    return (
        replace(model, min_range=near, max_range=_FAR_FACTOR * farthest) if table.ranged else model
    )


def first_noise(sightings: Sightings, model: SensorParameters) -> SensorParameters:
    """Return the model with a first guess at the noise, from which `fit_sensor` can start.

    It rests on the error of each target's nearest detection. Only the smaller half of those errors
    is used, because a target that was missed has clutter for its nearest detection.
    """
    nearest = np.unique(sightings.opportunity, return_index=True)[1]
    errors = np.abs(sightings.errors[nearest])
    distance = np.hypot(errors[:, 0], errors[:, 1] * sightings.ranges[nearest])
    spread = 2 * np.sqrt(np.mean(errors[distance <= np.median(distance)] ** 2, axis=0))
    return with_noise(model, spread[0], spread[1])


def fit_sensor(
    table: Detections, sightings: Sightings, model: SensorParameters, fit_noise: bool
) -> tuple[SensorParameters, FloatArray]:
    """Fit a sensor's parameters by expectation-maximisation, starting from `model`.

    Returns the fitted model and the probability of each association, (associations,). The noise is
    left as it is unless `fit_noise` is true. The clutter rate counts only detections that could
    start a track. Scans within the model's `correlation_time` count as one in each test.
    """
    share = table.period / table.look_time(model)
    for _ in range(_ROUNDS):
        probabilities = sightings.probabilities(Sensor(model, None, table.view))
        matched = float(probabilities.sum())
        model = replace(
            model,
            detection_probability=(matched + 1) / (len(sightings.scan) + 2),
            hidden_fraction=0.0,
            clutter_rate=(len(table.scan) - matched + 1) / len(table.times),
        )
        real = group_sum(sightings.detection, probabilities, len(table.scan))
        model = with_score_curve(model, table.scores, real, share)
        if fit_noise and matched > 1:
            model = _fit_noise(sightings, probabilities, model, share)
    false = table.strong.sum() - probabilities @ table.strong[sightings.detection]
    model = replace(model, clutter_rate=float(false + 1) / len(table.times))
    hits = sightings.hits(probabilities)
    model = replace(model, target_radius=target_radius(table, sightings, hits, share))
    return _fit_hiding(table, sightings, hits, model), probabilities


def is_uneven(
    table: Detections, sightings: Sightings, probabilities: FloatArray, model: SensorParameters
) -> bool:
    """Whether the false detections bunch far more than an even Poisson process would."""
    false = 1 - group_sum(sightings.detection, probabilities, len(table.scan))
    false *= table.strong * table.period / table.look_time(model)
    half = Sensor(model).view.angle / 2
    bounds = [(model.min_range, model.max_range), (-half, half)]
    bins = _CLUTTER_BINS if table.ranged else 1, _CLUTTER_BINS
    counts = np.histogramdd(table.polar, bins=bins, range=bounds, weights=false)[0]
    return bool(false.sum() > _MIN_CLUTTER and counts.var() > _MAX_DISPERSION * counts.mean())


def with_noise(model: SensorParameters, range_std: float, bearing_std: float) -> SensorParameters:
    """Return the model with this noise, kept within the parameters' bounds."""
    return replace(
        model, range_std=max(range_std, 1e-4), bearing_std=min(max(bearing_std, 1e-5), 1.0)
    )


def with_scaled_noise(model: SensorParameters, scale: float) -> SensorParameters:
    """Return the model with all of its noise multiplied by `scale`."""
    growth, lateral = min(scale * model.range_std_growth, 1.0), scale * model.lateral_std
    model = replace(model, range_std_growth=growth, lateral_std=lateral)
    return with_noise(model, scale * model.range_std, scale * model.bearing_std)


def _fit_noise(
    sightings: Sightings, probabilities: FloatArray, model: SensorParameters, share: float
) -> SensorParameters:
    """Return the model with the maximum-likelihood noise for the weighted errors.

    `range_std_growth` and `lateral_std` stay 0 unless each gains `MIN_NOISE_GAIN`. Each error
    counts as the `share` of an independent one.
    """
    likely = probabilities > 1e-3
    weights, ranges = probabilities[likely], np.maximum(sightings.ranges[likely], 1e-6)
    # What the measurement model adds to the noise is no part of the parameters.
    plain, own = (
        each.variances(ranges) for each in (RangeBearing(model), Sensor(model).measurement)
    )
    squares = sightings.errors[likely] ** 2 * np.transpose(plain) / np.transpose(own)
    level = np.maximum(weights @ squares / weights.sum(), 1e-12)
    relative = ranges / np.average(ranges, weights=weights)

    def split(axis: int, variance: Callable[..., FloatArray]) -> tuple[float, float]:
        def cost(logs: FloatArray) -> float:
            modelled = level[axis] * variance(*np.exp(logs), relative)
            return float(weights @ (squares[:, axis] / modelled + np.log(modelled))) / 2

        best = minimize(cost, np.log([0.6, 0.6]), method="L-BFGS-B", bounds=[(-2.5, 2.0)] * 2)
        gain = share * (cost(np.array([0.0, -50.0])) - best.fun)
        parts = np.exp(best.x) if gain > MIN_NOISE_GAIN else np.array([1.0, 0.0])
        return float(parts[0] * level[axis] ** 0.5), float(parts[1] * level[axis] ** 0.5)

    range_std, growth = split(0, lambda fixed, growing, r: (fixed + growing * r) ** 2)
    bearing_std, lateral = split(1, lambda fixed, sideways, r: fixed**2 + (sideways / r) ** 2)
    scale = float(np.average(ranges, weights=weights))
    model = replace(model, range_std_growth=min(growth / scale, 1.0), lateral_std=lateral * scale)
    return with_noise(model, range_std, bearing_std)


def _fit_hiding(
    table: Detections, sightings: Sightings, hits: FloatArray, model: SensorParameters
) -> SensorParameters:
    """Split the misses into independent ones and spells in which the target is hidden.

    With a hidden share h, a mean hit rate m and a decay ρ per scan, the hits have

        autocovariance(lag) = m² · h / (1 − h) · ρ^lag

    The model is returned unchanged if the hits are not clearly correlated.
    """
    mean, stride = model.detection_probability, 1
    covariances = _autocovariances(sightings, hits - mean, stride)
    least = mean * (1 - mean) * max(_MIN_CORRELATION, 3 / len(hits) ** 0.5)
    if not covariances or min(covariances[:2]) < least:
        return model
    while _decay(covariances) > _SLOWEST_DECAY and 2 * stride * _LAGS * table.period < _LONGEST_LAG:
        wider = _autocovariances(sightings, hits - mean, 2 * stride)
        if not wider or min(wider[:2]) < least:
            break
        covariances, stride = wider, 2 * stride
    decay = _decay(covariances)
    odds = covariances[0] / decay / mean**2
    hidden = float(np.clip(odds / (1 + odds), 0.0, max(1 - mean / _MAX_DETECTION_PROBABILITY, 0.0)))
    return replace(
        model,
        detection_probability=mean / (1 - hidden),
        hidden_fraction=min(hidden, 0.99),
        hidden_time=max(-stride * table.period / math.log(decay) / (1 - hidden), 1e-3),
    )


def _autocovariances(sightings: Sightings, offsets: FloatArray, stride: int) -> list[float]:
    """Return the autocovariance of `offsets` (opportunities,) at `_LAGS` multiples of `stride`.

    The list is empty if a lag has too few pairs.
    """
    covariances = []
    for lag in range(stride, stride * _LAGS + 1, stride):
        together = sightings.path[lag:] == sightings.path[:-lag]
        together &= sightings.scan[lag:] - sightings.scan[:-lag] == lag
        if together.sum() < _MIN_PAIRS:
            return []
        covariances.append(float(np.mean((offsets[lag:] * offsets[:-lag])[together])))
    return covariances


def _decay(covariances: list[float]) -> float:
    return float(np.clip(sum(covariances[1:]) / sum(covariances[:-1]), *_DECAY_BOUNDS))
