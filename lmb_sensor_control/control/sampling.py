"""The expected cost of eq. 1, estimated from random measurement sets in place of the ideal set."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.control.multi_bernoulli import MultiBernoulli
from lmb_sensor_control.control.pims import Cost, Update
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.densities.quadrature import planar_factor
from lmb_sensor_control.models.geometry import range_and_bearing, to_positions


@dataclass(frozen=True, eq=False)
class SampledMeasurements:
    """One random draw of targets, misses, noise and clutter, with the fields of `Measurements`."""

    positions: FloatArray
    present: BoolArray
    nearest: tuple[FloatArray, IntArray]


def expected(cost: Cost, samples: int, seed: int) -> Cost:
    """Return an objective that averages `cost` over `samples` random measurement sets.

    All commands share the random numbers, so the differences between their costs have little noise.
    """

    def mean(update: Update) -> FloatArray:
        rng = np.random.default_rng(seed)
        draws = (sampled_measurements(update.tracks, update.poses, rng) for _ in range(samples))
        return np.mean([cost(update.given(draw)) for draw in draws], axis=0)

    return mean


def sampled_measurements(
    tracks: MultiBernoulli, poses: SensorPoses, rng: np.random.Generator
) -> SampledMeasurements:
    """Draw the targets from `tracks`, and return what the sensor measures from each of `poses`."""
    sensor, origins, count = poses.sensor, poses.poses[:, :, None], len(tracks.means)
    targets = _draw_positions(tracks, rng)
    detected = rng.random(count) < tracks.existence * poses.detection(targets)
    used = detected.any(axis=(0, 1))
    polar = sensor.with_noise(range_and_bearing(origins, targets), rng.standard_normal((2, count)))
    clutter = sensor.clutter(rng.random((2, rng.poisson(sensor.parameters.clutter_rate))))
    places = np.concatenate(
        [to_positions(origins, z) for z in (polar[:, :, used], clutter)], axis=2
    )
    present = np.dstack([detected[..., used], np.ones((*poses.shape, len(clutter)), dtype=bool)])
    return SampledMeasurements(places, present, tracks.nearest(places))


def _draw_positions(tracks: MultiBernoulli, rng: np.random.Generator) -> FloatArray:
    """Draw a position from each track's density, (plans, 1, tracks, 2)."""
    count = len(tracks.means)
    if tracks.particles is not None:
        below = tracks.particles.weights.cumsum(axis=1)[:, :-1] < rng.random((count, 1))
        return tracks.points[:, :, np.arange(count), below.sum(axis=1)]
    steps = planar_factor(tracks.bernoullis.covariance) @ rng.standard_normal((count, 2, 1))
    return tracks.positions + steps[..., 0]
