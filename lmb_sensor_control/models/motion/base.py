"""The base class of motion models, and the layout of a target's state.

Every state begins with x, y, vx and vy in the map. A model names what follows in `extra_states`.
Process noise is white in continuous time, so two short steps spread a track as one long one does.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from lmb_sensor_control.arrays import FloatArray, transposed
from lmb_sensor_control.parameters.tracking import MotionParameters

POSITION, VELOCITY, KINEMATICS = slice(0, 2), slice(2, 4), slice(0, 4)
"""The parts that every state has. `KINEMATICS` is both, which is what the tracker reports."""

TURN_RATE = "turn rate"
"""The name of the extra state that `birth.turn_rate_std` and the birth terms describe."""


class ExtraState(NamedTuple):
    """An entry of the state after x, y, vx and vy.

    It changes at random by `noise_std` in one second. A new target's is 0 ± `birth_std`, except
    that the parameters say what a new target's "turn rate" is. Two entries in a row that are named
    "NAME x" and "NAME y" form a vector in the map, and turn with a correction of the robot's pose.
    """

    name: str
    noise_std: float
    birth_std: float = 1.0


@dataclass(frozen=True)
class MotionModel(ABC):
    """How one target moves: x ← f(x) + noise.

    A class named in `motion.model` derives from this, and gives `dimension`, `advance` and
    `jacobian`. If its state has more than x, y, vx and vy, it also gives `extra_states`.
    """

    parameters: MotionParameters
    dimension: ClassVar[int]

    @abstractmethod
    def advance(self, states: FloatArray, dt: float) -> FloatArray:
        """`states` (..., d) after `dt` seconds without noise; `dt` may be negative."""

    @abstractmethod
    def jacobian(self, states: FloatArray, dt: float) -> FloatArray:
        """The derivative of `advance`: (..., d, d), or (d, d) if it is the same for all states."""

    def extra_states(self) -> tuple[ExtraState, ...]:
        """What the entries after x, y, vx and vy are. By default each is a turn rate."""
        if self.dimension == KINEMATICS.stop:
            return ()
        turn_rate = ExtraState(TURN_RATE, self.parameters.turn_acceleration_std)
        return (turn_rate,) * (self.dimension - KINEMATICS.stop)

    def noise_factor(self, dt: float) -> FloatArray:
        """The lower Cholesky factor (d, d) of the process noise Q over `dt` seconds."""
        position, shared, velocity = self._noise_shape(dt)
        speed = self.parameters.acceleration_std * dt**0.5
        factor = np.zeros((self.dimension, self.dimension))
        factor[0, 0] = factor[1, 1] = speed * dt * position**0.5
        factor[2, 0] = factor[3, 1] = speed * shared / position**0.5
        factor[2, 2] = factor[3, 3] = speed * (velocity - shared**2 / position) ** 0.5
        for index, state in enumerate(self.extra_states(), KINEMATICS.stop):
            factor[index, index] = state.noise_std * dt**0.5
        return factor

    def propagate(
        self, means: FloatArray, covariances: FloatArray, dt: float
    ) -> tuple[FloatArray, FloatArray]:
        """Gaussians (..., d) and (..., d, d) after `dt` seconds: f(x), and F P Fᵀ + Q."""
        jacobian, factor = self.jacobian(means, dt), self.noise_factor(dt)
        spread = jacobian @ covariances @ transposed(jacobian)
        return self.advance(means, dt), spread + factor @ factor.T

    def survival(self, dt: float) -> float:
        """The probability that a target lasts `dt` more seconds."""
        return float(self.parameters.survival_probability**dt)

    def _noise_shape(self, dt: float) -> tuple[float, float, float]:
        """Position variance, covariance and velocity variance, over σ²·dt³, σ²·dt² and σ²·dt."""
        return 1 / 3, 1 / 2, 1.0


def vector_starts(motion: MotionModel) -> list[int]:
    """The index of the x entry of each planar vector in the model's state."""
    extra = enumerate(motion.extra_states(), KINEMATICS.stop)
    return [POSITION.start, VELOCITY.start, *(i for i, state in extra if state.name.endswith(" x"))]
