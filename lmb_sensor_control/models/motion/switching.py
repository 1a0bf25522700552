"""Motion that switches at random between modes: a jump Markov system.

Each Gaussian component or particle of a track is in one mode, which it keeps as an index into
`SwitchingModel.modes`. The functions here take `None` for the modes of a model that has only one.
"""

import math
from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.models.motion.base import MotionModel

_LONGEST_STEP = 0.4
"""Seconds. A target switches only at the start of a step, so a longer time is cut into steps."""

_MOST_STEPS = 25
"""The steps that one prediction takes at most, which bounds its cost after a long gap."""

_LEAST_SURVIVAL = 1e-10
"""A floor on the survival of one step, so that no weight underflows to 0 within one prediction."""


class SwitchingModel(MotionModel):
    """Several motion models over one state, and the probabilities of switching between them.

    The inherited methods describe a target whose mode is not known. They serve a user's own kind of
    density, which cannot hold modes.
    """

    @property
    @abstractmethod
    def modes(self) -> Sequence[MotionModel]:
        """The model of each mode, which also gives the survival in that mode."""

    @property
    def reversible_modes(self) -> Sequence[MotionModel]:
        """The models that move each mode without noise: a step back undoes a step forwards."""
        return self.modes

    @property
    @abstractmethod
    def birth_weights(self) -> FloatArray:
        """The probability (modes,) that a new target is in each mode."""

    @abstractmethod
    def switching(
        self, modes: IntArray, means: FloatArray, variances: FloatArray, dt: float
    ) -> FloatArray:
        """The probability (..., modes) of being in each mode after `dt` seconds.

        The targets are now in `modes` (...), and their states have these `means` and `variances`,
        both (..., d).
        """

    def survivals(self, dt: float) -> FloatArray:
        """The probability (modes,) that a target in each mode lasts `dt` more seconds."""
        return np.array([max(mode.survival(dt), _LEAST_SURVIVAL) for mode in self.modes])

    def steps(self, dt: float) -> list[float]:
        """The steps in which to predict over `dt` seconds."""
        count = min(max(math.ceil(dt / _LONGEST_STEP - 1e-3), 1), _MOST_STEPS)
        return [dt / count] * count


def advance_by_mode(
    motion: MotionModel, modes: IntArray | None, states: FloatArray, dt: float
) -> FloatArray:
    """`states` (..., d) after `dt` seconds without noise, each in its own mode of `modes` (...)."""
    if modes is None or not isinstance(motion, SwitchingModel):
        return motion.advance(states, dt)
    moved = [mode.advance(states, dt) for mode in motion.reversible_modes]
    return np.choose(modes[..., None], moved)


def jacobian_by_mode(
    motion: MotionModel, modes: IntArray | None, states: FloatArray, dt: float
) -> FloatArray:
    """The derivative of `advance_by_mode`: (..., d, d), or (d, d) if it is the same for all."""
    if modes is None or not isinstance(motion, SwitchingModel):
        return motion.jacobian(states, dt)
    jacobians = [mode.jacobian(states, dt) for mode in motion.reversible_modes]
    return np.choose(modes[..., None, None], jacobians)
