"""Doppler that is folded into a span, against sums over its aliases and against sampling."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

import lmb_sensor_control as lmb
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.models.doppler import RadialSpeeds
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import SensorScan

CONFIG = lmb.Config({"sensor.detection_probability": 1.0})


def speeds_of(dopplers, span, own=0.0):
    zeros = np.zeros(len(dopplers))
    return RadialSpeeds.of(np.array(dopplers), zeros, zeros, np.array([own, 0]), 0.04, 1.0, span)


@pytest.mark.parametrize("span", [0.05, 1.0, 30.0])
def test_the_densities_of_targets_and_clutter_each_add_up_to_one_over_the_span(span):
    speeds = speeds_of(np.linspace(-span, span, 5000, endpoint=False), span, own=0.7)
    for density in (speeds.clutter, speeds.ratio(2.3, 0, 1.0) * speeds.clutter):
        assert density.mean() * 2 * span == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize("particles", [False, True])
@pytest.mark.parametrize(("speed", "std"), [(2.6, 0.2), (-1.1, 0.3), (0.3, 0.6), (0.0, 3.0)])
def test_the_update_is_that_of_the_sum_over_the_aliases(particles, speed, std):
    rng, mean = np.random.default_rng(0), np.array([[5.0, 0, speed, 0]])
    spread = np.diag([0.01, 0.01, std**2, 0.1])[None]
    prior = GaussianMixtures.single(mean, spread)
    if particles:
        prior = Particles.draw(mean, spread, 100_000, rng)
    plain = SensorScan.of(lmb.Scan(0, [[5, 0]]), Sensor(CONFIG.sensor))
    without, terms, missing = (
        prior.observe(replace(plain, speeds=speeds), np.ones(1), CONFIG.filter)
        for speeds in (None, speeds_of([0.2], 1.0, own=0.5), speeds_of([np.nan], 1.0))
    )
    grid = np.arange(-20, 20, 0.01)
    fit = sum(norm(grid - 0.5, 0.2).pdf(0.2 + 2 * k) for k in range(-12, 13))
    joint = norm(speed, std).pdf(grid) * fit * 0.01
    ratio = terms.likelihood / without.likelihood * speeds_of([0.2], 1.0, own=0.5).clutter
    assert ratio == pytest.approx(joint.sum(), rel=0.03)
    assert missing.likelihood == pytest.approx(without.likelihood)
    means, spreads = terms.posterior(np.arange(1), np.zeros(1), np.ones(1), rng).moments()
    expected = np.average(grid, weights=joint)
    assert means[0, 2] == pytest.approx(expected, abs=0.1 * std)
    assert spreads[0, 2, 2] == pytest.approx(np.cov(grid, aweights=joint, ddof=0), rel=0.1)


def test_a_body_whose_doppler_straddles_the_end_of_the_span_is_one_group():
    config = lmb.Config({"sensor.group_distance": 0.5, "sensor.doppler_span": 2.0})
    returns = [[5, 0], [5.1, 0], [5.2, 0], [5.15, 0]]
    scan = lmb.Scan(0, returns, dopplers=[1.7, 1.9, -1.9, -1e-20], classes=[*"aaaa"])
    seen = SensorScan.of(scan, Sensor(config.sensor))
    assert sorted(zip(seen.counts, seen.dopplers.round(6), strict=True)) == [(1, 0), (3, 1.9)]


def test_a_return_without_doppler_leaves_its_group_the_mean_of_the_others():
    scan = lmb.Scan(0, [[5, 0], [5.1, 0], [5.2, 0], [9, 0]], dopplers=[1, np.nan, 1.2, np.nan])
    seen = SensorScan.of(scan, Sensor(lmb.Config({"sensor.group_distance": 0.5}).sensor))
    assert seen.dopplers == pytest.approx([1.1, np.nan], nan_ok=True)


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
@pytest.mark.parametrize("own", [0.0, -0.8])
def test_a_target_that_appears_faster_than_the_span_gets_one_label_and_its_speed(kind, own):
    values = {"filter.type": kind, "sensor.doppler_span": 1.0, "sensor.doppler_std": 0.1}
    rng, scans = np.random.default_rng(0), []
    for time in np.arange(30) / 10:
        seen = rng.normal([3 + (1.7 - own) * time, 0], [0.1, 0.02], (int(time > 0.5), 2))
        dopplers = (rng.normal(1.7 - own, 0.1, len(seen)) + 1) % 2 - 1
        scans.append(lmb.Scan(time, seen, [own * time, 0, 0], dopplers=dopplers))
    found = list(lmb.track_scans(scans, lmb.Config(values)))
    assert all(frame.labels.tolist() == [1] for frame in found[10:])
    assert found[-1].states[0, 2] == pytest.approx(1.7, abs=0.2)
