"""What a motion model with several modes needs of a density, beyond the `Densities` protocol.

The built-in densities keep a mode with each component or particle. A user's own density keeps none,
and is predicted as if the target's mode were never known.
"""

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.models.motion import Forecast, MotionModel, SwitchingModel

_WITH_MODES = (GaussianMixtures, Particles)


def modes_of(densities: Densities) -> IntArray | None:
    """The mode of each component or particle, or None if there are no modes."""
    return densities.modes if isinstance(densities, _WITH_MODES) else None


def in_birth_modes(born: Densities, motion: MotionModel, rng: np.random.Generator) -> Densities:
    """The densities of new targets, shared among the model's modes if it has several."""
    if isinstance(motion, SwitchingModel) and isinstance(born, _WITH_MODES):
        return born.in_modes(motion.birth_weights, rng)
    return born


def predicted(
    densities: Densities, motion: MotionModel, dt: float, rng: np.random.Generator
) -> tuple[Densities, FloatArray | float]:
    """The densities `dt` seconds later, and the probability that each track survives so long."""
    if not (isinstance(motion, SwitchingModel) and isinstance(densities, _WITH_MODES)):
        return densities.predict(motion, dt, rng), motion.survival(dt)
    if densities.modes is None:
        densities = densities.in_modes(motion.birth_weights, rng)
    survival = np.ones(len(densities))
    for step in motion.steps(dt):
        densities, surviving = densities.switched(motion, step, rng)
        survival *= np.minimum(surviving, 1.0)
    return densities, survival


def forecast_of(densities: Densities, existence: FloatArray, motion: MotionModel) -> Forecast:
    """The tracks as they are now, with one Gaussian for each mode."""
    switches = isinstance(motion, SwitchingModel)
    if switches and isinstance(densities, _WITH_MODES) and densities.modes is not None:
        assert isinstance(motion, SwitchingModel)
        return Forecast(motion, existence, *densities.by_mode(len(motion.modes)))
    return Forecast.of_gaussians(motion, existence, *densities.moments())
