"""The pedestrian model, against the matrix exponential, sampling and closed forms."""

import numpy as np
import pytest
from scipy.linalg import expm

from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.models.motion import Forecast, pedestrian
from lmb_sensor_control.parameters.tracking import MotionParameters

MOTION = pedestrian.Pedestrian(MotionParameters(stay_time=50, survival_probability=0.9))


def test_a_fast_walker_switches_by_the_matrix_exponential():
    turn, straighten = pedestrian.TURNING_RATE, pedestrian.STRAIGHTEN_RATE
    exact = expm(0.4 * np.array([[-turn, turn], [straighten, -straighten]]))
    found = MOTION.switching(np.array([1, 2]), np.tile([0, 0, 3.0, 0], (2, 1)), np.zeros(4), 0.4)
    np.testing.assert_allclose(found, np.c_[[0, 0], exact], atol=1e-12)


def test_a_gaussian_stops_as_often_as_its_samples_do():
    mean, variances = np.array([0, 0, 0.3, -0.1]), np.array([1, 1, 0.06, 0.06])
    samples = np.random.default_rng(0).normal(mean, variances**0.5, (50_000, 4))
    each = MOTION.switching(np.ones(len(samples), int), samples, np.zeros(4), 0.05)
    found = MOTION.switching(np.array([1]), mean[None], variances[None], 0.05)
    np.testing.assert_allclose(found[0], each.mean(axis=0), rtol=0.02)


def test_standing_in_many_short_steps_is_standing_in_one():
    mode, start = MOTION.modes[pedestrian.STANDING], (np.array([1, 2, 0.5, 0]), np.eye(4))
    stepped = start
    for _ in range(30):
        stepped = mode.propagate(*stepped, 0.01)
    for part, expected in zip(stepped, mode.propagate(*start, 0.3), strict=True):
        np.testing.assert_allclose(part, expected, atol=1e-12)


def test_someone_who_stands_is_still_there_with_the_exponential_probability():
    sharp, stands = 0.01 * np.eye(4)[None], np.array([[1.0, 0, 0]])
    later = Forecast.of_gaussians(MOTION, np.ones(1), np.zeros((1, 4)), sharp, stands).after(5)
    # A few of those who set off have stopped again.
    assert later.existence * later.weights[:, 0] == pytest.approx(np.exp(-5 / 50), abs=0.025)
    assert later.existence * later.weights[:, 0] > np.exp(-5 / 50)


def two_components(second_mean, second_variance, modes=None):
    means = np.array([[0.0, 0, 1, 0], second_mean])
    covariances = np.array([0.1, second_variance])[:, None, None] * np.eye(4)
    return GaussianMixtures(np.zeros(2, int), np.array([0.6, 0.4]), means, covariances, modes)


@pytest.mark.parametrize(
    ("mixture", "count"),
    [
        (two_components([0.1, 0, 1.1, 0], 0.12), 1),
        (two_components([0, 0, -1, 0], 0.1), 2),
        (two_components([0, 0, 1, 0], 0.005), 2),
        (two_components([0, 0, 1, 0], 2.0), 2),
        (two_components([0, 0, 1, 0], 0.1, np.array([0, 1])), 2),
    ],
    ids=["alike", "other velocity", "much sharper", "much wider", "other mode"],
)
def test_only_components_that_are_alike_are_merged(mixture, count):
    reduced = mixture.reduce(3)
    assert len(reduced.owner) == count
    for part, expected in zip(reduced.moments(), mixture.moments(), strict=True):
        np.testing.assert_allclose(part, expected, atol=1e-12)
