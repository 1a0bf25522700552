"""The measurement sets that commands are scored with: the ideal one (PIMS), or sampled ones."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.control.forecast import Forecast
from lmb_sensor_control.control.views import Views
from lmb_sensor_control.filters.quadrature import planar_factor
from lmb_sensor_control.models.geometry import range_and_bearing, to_positions

PRE_ESTIMATE_EXISTENCE = 0.5
"""A predicted track more likely than this is taken to be a target (eq. 29)."""

_GATE = 4.0
_NEIGHBOURS = 6


@dataclass(frozen=True, eq=False)
class Measurements:
    """A measurement set for each view, in slots that the views share.

    `positions` (positions or 1, headings or 1, slots, 2) are in the map, and `present`
    (positions, headings, slots) says which slots a view fills.
    """

    positions: FloatArray
    present: BoolArray

    def pairs(self, forecast: Forecast, views: Views) -> tuple[IntArray, IntArray]:
        """Tracks and slots, each (pairs,), that are near enough to matter in some view.

        A track is paired with a few nearest slots at most, so cost is linear even in a crowd.
        """
        slots = self.present.shape[-1]
        flat = self.positions.reshape(-1, 2)
        if not flat.size:
            return np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64)
        ranges = np.hypot(*views.offsets(forecast.positions[None, None])).max(axis=(0, 1))
        ranges = np.minimum(ranges, views.sensor.parameters.max_range)
        along, angular = views.sensor.noise_variance(ranges)
        variance = forecast.bernoullis.variance.max(axis=(0, 1)) + along + angular * ranges**2
        nearest = np.arange(1, min(slots, _NEIGHBOURS) * (len(flat) // slots) + 1)
        distances, found = cKDTree(flat).query(forecast.positions, k=nearest)
        track, rank = np.nonzero(distances**2 <= _GATE**2 * variance[:, None])
        return np.divmod(np.unique(track * slots + found[track, rank] % slots), slots)


def ideal_measurements(forecast: Forecast, in_view: BoolArray) -> Measurements:
    """The PIMS: no clutter, and one exact measurement of each pre-estimate that is `in_view`."""
    likely = forecast.existence > PRE_ESTIMATE_EXISTENCE
    targets = likely.any(axis=(0, 1))
    positions = forecast.positions[None, None, targets]
    return Measurements(positions, (likely & in_view)[..., targets])


def sampled_measurements(
    forecast: Forecast, views: Views, rng: np.random.Generator
) -> Measurements:
    """One draw of targets, misses, noise and clutter.

    All views share the random numbers, so the differences between their costs have little noise.
    """
    sensor, poses = views.sensor, views.poses[:, :, None]
    count = len(forecast.means)
    targets = _draw_positions(forecast, rng)
    detected = rng.random(count) < forecast.existence * views.detection(targets)
    ranges, bearings = range_and_bearing(poses, targets)
    along, angular = sensor.noise_variance(ranges)
    ranges = ranges + np.sqrt(along) * rng.standard_normal(count)
    bearings = bearings + np.sqrt(angular) * rng.standard_normal(count)
    clutter = rng.uniform(
        (sensor.parameters.min_range, -sensor.view_angle / 2),
        (sensor.parameters.max_range, sensor.view_angle / 2),
        (rng.poisson(sensor.parameters.clutter_rate), 2),
    )
    used = detected.any(axis=(0, 1))
    polar = np.stack([ranges, bearings], axis=-1)[:, :, used]
    return Measurements(
        np.concatenate([to_positions(poses, polar), to_positions(poses, clutter)], axis=2),
        np.concatenate([detected[..., used], np.ones((*views.shape, len(clutter)), bool)], axis=2),
    )


def _draw_positions(forecast: Forecast, rng: np.random.Generator) -> FloatArray:
    """A position from each track's density, (plans, 1, tracks, 2)."""
    count = len(forecast.means)
    if forecast.particles is not None:
        below = forecast.particles.weights.cumsum(axis=1)[:, :-1] < rng.random((count, 1))
        return forecast.points[:, :, np.arange(count), below.sum(axis=1)]
    steps = planar_factor(forecast.bernoullis.covariance) @ rng.standard_normal((count, 2, 1))
    return forecast.positions + steps[..., 0]
