import numpy as np
import pytest
from scipy.linalg import expm

from lmb_sensor_control.models.birth import fixed_births
from lmb_sensor_control.models.motion import coordinated_turn, motion_model
from lmb_sensor_control.parameters.tracking import BirthTermParameters, MotionParameters

TURNING = motion_model(MotionParameters(model="coordinated-turn", acceleration_std=2.0))


@pytest.mark.parametrize("rate", [0.0, 1e-300, 1e-9, -1e-5, 0.3, -2.0])
@pytest.mark.parametrize("dt", [0.05, 1.0, 7.0, -0.5])
def test_a_turn_solves_its_differential_equation(rate, dt):
    system = np.array([[0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, -rate], [0, 0, rate, 0]])
    state = np.array([10.0, -4.0, 3.0, 2.0, rate])
    assert coordinated_turn(state, dt) == pytest.approx([*expm(system * dt) @ state[:4], rate])


@pytest.mark.parametrize("rate", [0.0, 2e-5, 1e-3, -0.7])
def test_the_turn_jacobian_matches_differences(rate):
    state, step = np.array([1.0, 2.0, 3.0, -2.0, rate]), 1e-6 * np.eye(5)
    differences = (TURNING.advance(state + step, 2.0) - TURNING.advance(state - step, 2.0)) / 2e-6
    np.testing.assert_allclose(TURNING.jacobian(state, 2.0), differences.T, atol=1e-6)


@pytest.mark.parametrize("decay", [0.0, 1e-6, 1e-3, 0.5])
@pytest.mark.parametrize("dt", [0.01, 1.0, 12.0])
def test_process_noise_matches_van_loans_method(decay, dt):
    motion = motion_model(MotionParameters(acceleration_std=0.7, velocity_decay=decay))
    system = np.kron([[0, 1], [0, -decay]], np.eye(2))
    intensity = np.diag([0, 0, 0.49, 0.49])
    block = expm(np.block([[-system, intensity], [np.zeros((4, 4)), system.T]]) * dt)
    transition = block[4:, 4:].T
    mean, covariance = motion.propagate(np.ones((1, 4)), np.zeros((1, 4, 4)), dt)
    np.testing.assert_allclose(mean[0], transition.sum(axis=1))
    np.testing.assert_allclose(covariance[0], transition @ block[:4, 4:], rtol=1e-3, atol=1e-15)


def test_survival_and_birth_scale_with_the_step():
    assert TURNING.survival(0.25) ** 4 == pytest.approx(0.99)
    existence, _, _ = fixed_births([BirthTermParameters(probability=0.2)], 0.1, TURNING)
    assert 1 - (1 - existence[0]) ** 10 == pytest.approx(0.2)
