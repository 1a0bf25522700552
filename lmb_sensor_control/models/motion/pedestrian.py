"""How people move: they stand, walk steadily or turn, and switch between these at random.

The constants start from a maximum-likelihood fit to real walkers, which `benchmarks/forecast.py`
repeats. The fit hardly depends on how STOP_RATE and SLOW_SPEED trade against each other.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.models.motion.base import MotionModel
from lmb_sensor_control.models.motion.constant_velocity import ConstantVelocity
from lmb_sensor_control.models.motion.switching import SwitchingModel

MODES = ("standing", "steady", "turning")
STANDING, STEADY, TURNING = range(len(MODES))

TURNING_RATE = 0.05
"""How often, per second, a steady walker begins to turn, slow down or speed up. The fit, on
people who cross a street, gives 0.02. People indoors turn more often."""

STRAIGHTEN_RATE = 2.0
"""How often, per second, a turning walker settles on a new course."""

STOP_RATE = 0.6
"""How often, per second, a walker whose velocity is near zero comes to stand."""

SLOW_SPEED = 0.28
"""The speed in m/s that counts as near zero: the width of a Gaussian window on the velocity."""

DRIFT = 0.0003
"""How fast someone who stands shifts their place: the growth of the variance per axis, in m²/s."""

_SWAY_SPEED, _SWAY_TIME = 0.2, 0.1
"""The body of someone who stands sways at this speed in m/s, each way for about so many seconds.
It is what Doppler measures of them, and the velocity with which they set off."""

_BIRTH_WEIGHTS = np.array([0.3, 0.5, 0.2])
"""The share of people in each mode when they are first seen. The next scans soon overrule it."""


class Standing(MotionModel):
    """Someone who keeps their place. They cannot leave the scene without walking first."""

    dimension = 4

    def advance(self, states: FloatArray, dt: float) -> FloatArray:
        return states * self.jacobian(states, dt).diagonal()

    def jacobian(self, states: FloatArray, dt: float) -> FloatArray:
        kept = math.exp(-abs(dt) / _SWAY_TIME)
        return np.diag([1.0, 1.0, kept, kept])

    def noise_factor(self, dt: float) -> FloatArray:
        drift, sway = (DRIFT * dt) ** 0.5, _SWAY_SPEED * (-math.expm1(-2 * dt / _SWAY_TIME)) ** 0.5
        return np.diag([drift, drift, sway, sway])

    def survival(self, dt: float) -> float:
        return 1.0


class _Frozen(Standing):
    """Someone who stands, with their sway held as it is: it fades too fast to be run backwards."""

    def jacobian(self, states: FloatArray, dt: float) -> FloatArray:
        return np.eye(self.dimension)


class Pedestrian(ConstantVelocity, SwitchingModel):
    """Three modes over x, y, vx and vy.

    One level of process noise cannot serve for people. They keep their course so well that a low
    noise forecasts best, but it loses them at each turn; and it lets someone who stands drift off.
    The model knows nothing of walls, goals or other people.
    """

    birth_weights = _BIRTH_WEIGHTS

    @cached_property
    def modes(self) -> Sequence[MotionModel]:
        own = self.parameters
        steady = replace(own, acceleration_std=own.steady_acceleration_std)
        return Standing(own), ConstantVelocity(steady), ConstantVelocity(own)

    @cached_property
    def reversible_modes(self) -> Sequence[MotionModel]:
        return _Frozen(self.parameters), *self.modes[STEADY:]

    def switching(
        self, modes: IntArray, means: FloatArray, variances: FloatArray, dt: float
    ) -> FloatArray:
        """Someone who stands sets off once in `motion.stay_time`, and is then in the turning mode.

        A walker with the velocity v stops at the rate STOP_RATE·exp(−|v|² / 2·SLOW_SPEED²), which
        is averaged here over the Gaussian of v.
        """
        spread = SLOW_SPEED**2 + (variances[..., 2] + variances[..., 3]) / 2
        speeds = means[..., 2] ** 2 + means[..., 3] ** 2
        slow = SLOW_SPEED**2 / spread * np.exp(-speeds / (2 * spread))
        stops = -np.expm1(-STOP_RATE * dt * slow) * (modes != STANDING)
        sets_off = -math.expm1(-dt / self.parameters.stay_time)
        # The exact solution of the two-state process between steady and turning.
        total = TURNING_RATE + STRAIGHTEN_RATE
        turns, straightens = (
            np.array([TURNING_RATE, STRAIGHTEN_RATE]) * -math.expm1(-total * dt) / total
        )
        matrix = np.array(
            [[1 - sets_off, 0, sets_off], [0, 1 - turns, turns], [0, straightens, 1 - straightens]]
        )
        chances = matrix[modes] * (1 - stops)[..., None]
        chances[..., STANDING] += stops
        return chances
