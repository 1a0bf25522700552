"""The nearly constant velocity model."""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.motion.base import MotionModel


class ConstantVelocity(MotionModel):
    """Straight lines, disturbed by random acceleration.

    With `motion.velocity_decay` the velocity is an Ornstein-Uhlenbeck process: it fades towards
    zero, so a target that is not seen does not drift without bound.
    """

    dimension = 4

    def advance(self, states: FloatArray, dt: float) -> FloatArray:
        return states @ self.jacobian(states, dt).T

    def jacobian(self, states: FloatArray, dt: float) -> FloatArray:
        decay = self.parameters.velocity_decay * dt
        way, kept = -math.expm1(-decay) / decay * dt if decay else dt, math.exp(-decay)
        return np.array([1, 0, way, 0, 0, 1, 0, way, 0, 0, kept, 0, 0, 0, 0, kept]).reshape(4, 4)

    def _noise_shape(self, dt: float) -> tuple[float, float, float]:
        decay = self.parameters.velocity_decay * dt
        if decay < 1e-4:
            return super()._noise_shape(dt)
        once, twice = -math.expm1(-decay), -math.expm1(-2 * decay) / 2
        return (decay - 2 * once + twice) / decay**3, (once / decay) ** 2 / 2, twice / decay
