"""`report.cutoff`, against the mean GOSPA of samples of the density."""

import numpy as np
import pytest

from lmb_sensor_control import Config
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.tracking.reporting import reported_states

REPORT = Config({"report.cutoff": 2}).report


def mixture(rng):
    count = rng.integers(1, 9)
    means = rng.normal(0, rng.uniform(0.2, 2), (count, 4))
    covariances = rng.uniform(0.05, 0.7, (count, 1, 1)) ** 2 * np.eye(4)
    weights = rng.dirichlet(np.ones(count))
    return GaussianMixtures(np.zeros(count, dtype=np.int64), weights, means, covariances)


def saving(densities, existence, guesses, rng):
    """How much less squared GOSPA each of `guesses` (n, 2) costs than to report nothing."""
    picks = rng.choice(len(densities.weights), 4000, p=densities.weights)
    spread = np.sqrt(densities.covariances[picks, :1, 0])
    targets = densities.means[picks, :2] + spread * rng.standard_normal((4000, 2))
    squared = ((guesses[:, None] - targets) ** 2).sum(axis=-1)
    reported = existence * np.minimum(squared, 4).mean(axis=1) + (1 - existence) * 2
    return existence * 2 - reported


def test_the_report_is_nearly_as_good_as_the_best_on_a_grid():
    rng = np.random.default_rng(0)
    grid = np.stack(np.meshgrid(*[np.linspace(-3, 3, 25)] * 2), axis=-1).reshape(-1, 2)
    regrets, choices = [], set()
    for _ in range(40):
        densities, existence = mixture(rng), rng.uniform(0.5, 1)
        (report,), states, _ = reported_states(densities, np.array([existence]), REPORT)
        guess = states[:, :2]
        savings = saving(densities, existence, np.vstack([guess, grid]), rng)
        regrets.append(max(savings.max(), 0) - report * savings[0])
        choices.add(report)
    assert choices == {True, False}
    assert np.mean(regrets) < 0.02
    assert max(regrets) < 0.2


def test_a_track_at_a_fork_is_reported_on_the_likelier_branch_with_its_whole_error():
    means = np.array([[-4.0, 0, -1, 0], [4, 0, 1, 0], [9, 9, 0, 0]])
    covariances = np.tile(0.01 * np.eye(4), (3, 1, 1))
    densities = GaussianMixtures(np.array([0, 0, 1]), np.array([0.3, 0.7, 1]), means, covariances)
    _, states, errors = reported_states(densities, np.ones(2), REPORT)
    np.testing.assert_allclose(states, means[1:])
    assert errors[:, 0, 0] == pytest.approx([0.01 + 0.3 * 8**2, 0.01])
    assert reported_states(densities, np.ones(2), Config().report)[1][0, 0] == pytest.approx(1.6)


def test_particles_are_reported_at_their_mean_while_they_are_close_together():
    covariances = np.array([0.1, 4.0])[:, None, None] * np.eye(4)
    cloud = Particles.draw(np.ones((2, 4)), covariances, 500, np.random.default_rng(0))
    shown, states, _ = reported_states(cloud, np.ones(2), REPORT)
    assert shown.tolist() == [True, False]
    np.testing.assert_allclose(states, np.ones((2, 4)))
