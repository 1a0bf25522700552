"""The work on each particle or quadrature point of the tracks: the planner's hot spot.

`chances` is pD at each point, (positions, headings, tracks, points).
"""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray, blocks
from lmb_sensor_control.control.bernoullis import Bernoullis
from lmb_sensor_control.control.forecast import Forecast
from lmb_sensor_control.control.views import Views

_POINTS_AT_ONCE = 40_000
"""The work goes a few tracks at a time, because arrays of this size stay in the cache."""


def detection(forecast: Forecast, views: Views) -> FloatArray:
    """The `chances`."""
    chances = np.empty((*views.shape, *forecast.points.shape[2:4]))
    for part in _blocks(len(forecast.means), chances):
        chances[:, :, part] = views.detection(forecast.points[:, :, part])
    return chances


def missed(forecast: Forecast, chances: FloatArray) -> Bernoullis:
    """Each track's particles, weighed by 1 - pD."""
    moments = forecast.particle_moments
    parts = _blocks(len(moments), chances)
    # The floor keeps the predicted density where pD is 1 for every particle.
    return _joined([_weigh((1 + 1e-12) - chances[:, :, part], moments[part]) for part in parts])


def measured(
    forecast: Forecast, views: Views, chances: FloatArray, track: IntArray, places: FloatArray
) -> Bernoullis:
    """The particles of each `track` (pairs,), weighed by pD and by the likelihood of a measurement.

    The measurements are at `places` (..., pairs, 2). The work is in single precision, on offsets
    from each track's mean, turned so that the first axis points from the sensor to the measurement.
    """
    sight = np.stack(views.offsets(places), axis=-1)
    ranges = np.maximum(np.hypot(sight[..., 0], sight[..., 1]), 1e-9)
    variances = np.stack(views.sensor.noise_variance(ranges))
    axes = np.stack([sight, sight[..., ::-1] * (-1, 1)]) / ranges[..., None]
    shifts = (axes * (forecast.positions[track] - places)).sum(axis=-1, keepdims=True)
    turns = _rows_first(np.concatenate([axes, shifts], axis=-1).astype(np.float32))
    reach = _rows_first(ranges[..., None].astype(np.float32))
    sharpness = _rows_first((-0.5 / variances[..., None]).astype(np.float32))
    moments = []
    for part in _blocks(len(track), chances):
        offsets = turns[:, part] @ forecast.particle_offsets[track[part]]
        fits = _polar_fit(offsets, reach[part], sharpness[:, part]).swapaxes(0, 1)
        weights = chances.take(track[part], 2)
        weights *= fits.reshape(*ranges.shape[:2], *weights.shape[2:])
        moments.append(_weigh(weights, forecast.particle_moments[track[part]]))
    fit = _joined(moments)
    peak = 1 / (2 * np.pi * np.sqrt(variances.prod(axis=0)))
    return Bernoullis(fit.existence * peak, fit.offset, fit.covariance)


def _blocks(rows: int, chances: FloatArray) -> list[slice]:
    return blocks(rows, math.prod(chances.shape[:2]) * chances.shape[-1], _POINTS_AT_ONCE)


def _polar_fit(offsets: np.ndarray, reach: np.ndarray, sharpness: np.ndarray) -> np.ndarray:
    """exp(-χ²/2) of particles at `offsets` (2, ...) along and across from a measurement.

    `reach` is its range, and `sharpness` (2, ...) is -1/(2σ²) of its range and bearing.
    """
    beyond, aside = offsets
    ahead = reach + beyond
    aside *= aside
    distance = np.sqrt(ahead * ahead + aside)
    radial = (beyond * (reach + ahead) + aside) / (distance + reach)
    # θ² by a Padé form in tan(θ/2), which is within 0.1% up to 0.8 rad and needs no arctangent.
    ahead += distance
    aside += np.float32(1e-20)
    angle = 6 * aside / (1.5 * ahead * ahead + aside)
    exponent = radial * radial * sharpness[0] + angle * sharpness[1]
    # The floor avoids denormal numbers, which are slow.
    return np.exp(np.maximum(exponent, np.float32(-80)))


def _rows_first(values: np.ndarray) -> np.ndarray:
    """(..., positions, headings, rows, k) as (..., rows, views, k), for products row by row."""
    *leading, positions, headings, rows, size = values.shape
    return values.reshape(*leading, positions * headings, rows, size).swapaxes(-2, -3)


def _weigh(factors: FloatArray, particle_moments: FloatArray) -> FloatArray:
    """The moments (..., rows, 7) of particles scaled by `factors` (..., rows, particles)."""
    moments = (_rows_first(factors) @ particle_moments.swapaxes(1, 2)).swapaxes(0, 1)
    return moments.reshape(*factors.shape[:-1], 7)


def _joined(moments: list[FloatArray]) -> Bernoullis:
    return Bernoullis.from_moments(np.concatenate(moments, axis=-2))
