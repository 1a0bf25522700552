"""The coordinated turn model. Its state is x, y, vx, vy and the turn rate ω."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.motion.base import MotionModel


class CoordinatedTurn(MotionModel):
    """Arcs at a nearly constant speed and turn rate."""

    dimension = 5

    def advance(self, states: FloatArray, dt: float) -> FloatArray:
        return coordinated_turn(states, dt)

    def jacobian(self, states: FloatArray, dt: float) -> FloatArray:
        vx, vy, angle = states[..., 2], states[..., 3], states[..., 4] * dt
        cos, sin, along, across = _turn_terms(angle)
        straight = np.abs(angle) < 1e-4
        divisor = np.where(straight, 1.0, angle)
        along_slope = np.where(straight, -angle / 3, (cos - along) / divisor) * dt**2
        across_slope = np.where(straight, 0.5, (sin - across) / divisor) * dt**2
        matrix = np.zeros((*states.shape, 5))
        matrix[..., 0, 0] = matrix[..., 1, 1] = matrix[..., 4, 4] = 1
        matrix[..., 0, 2] = matrix[..., 1, 3] = along * dt
        matrix[..., 0, 3], matrix[..., 1, 2] = -across * dt, across * dt
        matrix[..., 2, 2] = matrix[..., 3, 3] = cos
        matrix[..., 2, 3], matrix[..., 3, 2] = -sin, sin
        matrix[..., 0, 4] = along_slope * vx - across_slope * vy
        matrix[..., 1, 4] = across_slope * vx + along_slope * vy
        matrix[..., 2, 4] = -dt * (sin * vx + cos * vy)
        matrix[..., 3, 4] = dt * (cos * vx - sin * vy)
        return matrix


def coordinated_turn(states: FloatArray, dt: float) -> FloatArray:
    """`states` (..., 5) after `dt` seconds on their arcs. At ω = 0 the arc is a straight line."""
    vx, vy = states[..., 2], states[..., 3]
    cos, sin, along, across = _turn_terms(states[..., 4] * dt)
    moved = np.array(states, dtype=float)
    moved[..., 0] += dt * (along * vx - across * vy)
    moved[..., 1] += dt * (across * vx + along * vy)
    moved[..., 2] = cos * vx - sin * vy
    moved[..., 3] = sin * vx + cos * vy
    return moved


def _turn_terms(angle: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """cos a, sin a, sin(a)/a and (1 − cos a)/a, by half angles so that nothing cancels near 0."""
    half = np.where(angle == 0, 1e-30, angle / 2)
    cos, sin = np.cos(half), np.sin(half)
    ratio = sin / half
    return 1 - 2 * sin * sin, 2 * sin * cos, ratio * cos, ratio * sin
