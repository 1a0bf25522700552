"""The forecast with several modes, against an enumeration of every sequence of modes."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import lmb_sensor_control as lmb
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.modes import forecast_of, in_birth_modes, predicted
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.models.birth import fixed_births
from lmb_sensor_control.models.geometry import move_states
from lmb_sensor_control.models.motion import ExtraState, Forecast, SwitchingModel
from lmb_sensor_control.models.motion.base import vector_starts
from lmb_sensor_control.models.motion.constant_velocity import ConstantVelocity
from lmb_sensor_control.parameters.tracking import BirthTermParameters, MotionParameters

MATRIX = np.array([[0.8, 0.2], [0.4, 0.6]])
MEAN, COVARIANCE = np.array([1.0, 2.0, 1.5, -0.5]), np.diag([0.02, 0.03, 0.1, 0.2])


class CoastOrBrake(ConstantVelocity, SwitchingModel):
    birth_weights = np.array([0.7, 0.3])

    @property
    def modes(self):
        brake = replace(self.parameters, velocity_decay=2, survival_probability=0.6)
        return ConstantVelocity(self.parameters), ConstantVelocity(brake)

    def switching(self, modes, means, variances, dt):
        return MATRIX[modes]


MOTION = CoastOrBrake(MotionParameters())


def enumerated(steps, dt):
    """The survival, mode weights, mean, covariance and covariance with the first state."""
    cases = []
    for first, *later in itertools.product(range(2), repeat=steps + 1):
        weight, mean, spread, cross = MOTION.birth_weights[first], MEAN, COVARIANCE, COVARIANCE
        for old, new in itertools.pairwise([first, *later]):
            mode = MOTION.modes[new]
            jacobian, factor = mode.jacobian(mean, dt), mode.noise_factor(dt)
            weight *= MATRIX[old, new] * mode.survival(dt)
            mean, cross = jacobian @ mean, cross @ jacobian.T
            spread = jacobian @ spread @ jacobian.T + factor @ factor.T
        cases.append((weight, np.eye(2)[new], mean, spread + np.outer(mean, mean), cross))
    weights, *parts = map(np.array, zip(*cases, strict=True))
    modes, mean, square, cross = (np.average(part, axis=0, weights=weights) for part in parts)
    return weights.sum(), modes, mean, square - np.outer(mean, mean), cross


def now():
    return Forecast.of_gaussians(MOTION, np.ones(1), MEAN[None], COVARIANCE[None])


def assert_matches(forecast, tolerance):
    found = forecast.existence, forecast.weights, *forecast.moments()
    for value, expected in zip(found, enumerated(4, 0.4), strict=False):
        np.testing.assert_allclose(value[0], expected, atol=tolerance)


def test_the_forecast_has_the_exact_moments():
    assert_matches(now().after(1.6), 1e-9)


@pytest.mark.parametrize(("kind", "tolerance"), [("gaussians", 1e-9), ("particles", 0.015)])
def test_densities_are_predicted_as_the_forecast_is(kind, tolerance):
    rng, start = np.random.default_rng(0), (MEAN[None], COVARIANCE[None])
    born = GaussianMixtures.single(*start)
    born = born if kind == "gaussians" else Particles.draw(*start, 100_000, rng)
    densities, survival = predicted(in_birth_modes(born, MOTION, rng), MOTION, 1.6, rng)
    assert_matches(forecast_of(densities, survival, MOTION), tolerance)
    if kind == "gaussians":
        assert_matches(forecast_of(densities.reduce(1), survival, MOTION), tolerance)


def test_the_smoother_gets_the_exact_joint_covariance():
    *_, covariance, cross = enumerated(1, 0.4)
    found = np.squeeze(now().joint_covariances(0.4))
    np.testing.assert_allclose(found, [cross, covariance], atol=1e-12)


def test_a_path_keeps_to_the_likeliest_mode():
    braking = replace(now(), weights=np.array([[0.4, 0.6]]))
    np.testing.assert_allclose(now().positions_at([0, 9])[0], [MEAN[:2], MEAN[:2] + 9 * MEAN[2:]])
    np.testing.assert_allclose(braking.positions_at([9])[0], [MEAN[:2] + MEAN[2:] / 2])


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb", "cbmember"])
def test_modes_serve_the_tracker_late_scans_the_smoother_and_the_planner(kind):
    model = {"motion.model": f"{__name__}:CoastOrBrake", "sensor.clutter_rate": 0.1}
    config = lmb.Config({**model, "filter.type": kind, "sensor.field_of_view": 2})
    times = 0.2 * np.array([*range(10), 11, 10, *range(12, 20)])
    scans = [lmb.Scan(time, [[3 + 0.5 * time, 0.3]]) for time in times]
    tracker = lmb.Tracker(config)
    assert all(tracker.update(scan) for scan in scans)
    for found in (tracker.estimates(), lmb.smooth_scans(scans, config)[10]):
        assert np.hypot(*found.positions.T) == pytest.approx([3 + 0.5 * found.time], abs=0.15)
    planner = lmb.Planner(config.with_values({"planner.horizon": 2}))
    goal = planner.plan(tracker.belief(), {"sensor": [0, 0, 2.0]})["sensor"].goal
    assert abs(goal[2] - 0.3) < 1


class Accelerating(lmb.MotionModel):
    dimension = 6

    def extra_states(self):
        return ExtraState("acceleration x", 0.3, 0.5), ExtraState("acceleration y", 0.3, 0.5)

    def advance(self, states, dt):
        return states @ self.jacobian(states, dt).T

    def jacobian(self, states, dt):
        return np.kron([[1, dt, dt**2 / 2], [0, 1, dt], [0, 0, 1]], np.eye(2))


def test_named_states_are_not_taken_for_a_turn_rate():
    motion = Accelerating(MotionParameters())
    assert np.diag(motion.noise_factor(4.0))[4:] == pytest.approx([0.6, 0.6])
    _, means, covariances = fixed_births([BirthTermParameters(mean=(1, 2, 3, 4, 5))], 1, motion)
    assert means[0].tolist() == [1, 2, 3, 4, 0, 0]
    assert np.diag(covariances[0])[4:] == pytest.approx([0.25, 0.25])
    quarter_turn = np.array([0, 0, np.pi / 2])
    moved, _ = move_states(quarter_turn, vector_starts(motion), np.array([1.0, 0, 2, 0, 3, 0]))
    assert moved == pytest.approx([0, 1, 0, 2, 0, 3])


class HalfNamed(Accelerating):
    def extra_states(self):
        return super().extra_states()[:1]


def test_a_model_that_names_too_few_states_is_refused():
    with pytest.raises(lmb.InputError, match=r"dimension 6, but .* are 5 entries"):
        lmb.Tracker(lmb.Config({"motion.model": f"{__name__}:HalfNamed"}))
