"""A likelihood that is a sum of two, against Bayes' rule on a grid."""

import numpy as np
import pytest
from scipy.stats import norm

from lmb_sensor_control import Scan
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.reweighing import summed, weighed
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import FilterParameters, SensorParameters

MODEL = SensorParameters(range_std=0.1, bearing_std=0.02, min_range=1, max_range=11)
MEANS = np.array([[0.0, -6, 0, 0], [5, 0, 0, 0]])
STD, OUTLIERS = 0.2, 0.3


def on_a_grid(measured_range, bearing):
    """The likelihood, the outlier's share of it, and the posterior mean of the second track."""
    x, y = np.meshgrid(np.linspace(3.5, 6.5, 601), np.linspace(-1.5, 1.5, 601))
    prior = norm.pdf(x, 5, STD) * norm.pdf(y, 0, STD)
    seen = 0.9 * prior / prior.sum() * norm.pdf(bearing, np.arctan2(y, x), 0.02)
    right = (1 - OUTLIERS) * norm.pdf(measured_range, np.hypot(x, y), 0.1)
    joint = seen * (right + OUTLIERS / 10)
    total = joint.sum()
    return total, seen.sum() * OUTLIERS / 10 / total, [(joint * v).sum() / total for v in (x, y)]


@pytest.mark.parametrize("particles", [False, True])
@pytest.mark.parametrize("measured_range", [5.1, 5.6, 9.0])
def test_ranges_with_outliers_agree_with_a_grid(particles, measured_range):
    rng, settings = np.random.default_rng(0), FilterParameters(gate=6, components=4)
    covariances = np.tile(STD**2 * np.eye(4), (2, 1, 1))
    prior = GaussianMixtures.single(MEANS, covariances)
    if particles:
        prior = Particles.draw(MEANS, covariances, 100_000, rng)
    sensor, near, far = Sensor(MODEL), [6.0, -np.pi / 2], [measured_range, 0.04]
    scan = SensorScan.of(Scan(0, [near, far]), sensor)
    bearings = SensorScan.of(Scan(0, [far]), sensor.without_ranges())
    ranged, second = prior.observe(scan, np.ones(2), settings), np.array([1])
    alone = prior.take(second).observe(bearings, np.ones(1), settings)
    terms, shares = summed(
        weighed(ranged, np.full(len(ranged.track), 1 - OUTLIERS)),
        weighed(alone, np.array([OUTLIERS])),
        second,
        second,
    )
    likelihood, share, mean = on_a_grid(*far)
    assert (terms.track.tolist(), terms.measurement.tolist()) == ([0, 1], [0, 1])
    assert terms.likelihood[1] == pytest.approx(likelihood, rel=0.04)
    assert shares == pytest.approx([0, share], abs=0.02)
    means = terms.posterior(np.arange(2), np.zeros(2), np.ones(2), rng).moments()[0]
    np.testing.assert_allclose(means[:, :2], [[0, -6], mean], atol=0.015)
