"""What a motion model with several modes needs of a density, beyond the `Densities` protocol.

The built-in densities keep a mode with each component or particle. A user's own density keeps none,
and is predicted as if the target's mode were never known.
"""

import numpy as np

from lmb_sensor_control.arrays import TINY, BoolArray, FloatArray, IntArray, group_sum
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
    if (
        isinstance(motion, SwitchingModel)
        and isinstance(densities, _WITH_MODES)
        and densities.modes is not None
    ):
        return Forecast(motion, existence, *densities.by_mode(len(motion.modes)))
    return Forecast.of_gaussians(motion, existence, *densities.moments())


def mode_spreads(densities: Densities) -> tuple[FloatArray, FloatArray]:
    """The weight of each track in each mode, and its σx² + σy² there; both (tracks, modes)."""
    if isinstance(densities, GaussianMixtures) and densities.modes is not None:
        # As `by_mode` does, but for the position alone, which takes half the time.
        count, weights = int(densities.modes.max(initial=0)) + 1, densities.weights
        slots, size = densities.owner * count + densities.modes, len(densities) * count
        totals, places = group_sum(slots, weights, size), densities.means[:, :2]
        centres = group_sum(slots, weights[:, None] * places, size) / (totals[:, None] + TINY)
        squares = ((places - centres[slots]) ** 2).sum(axis=1)
        squares += densities.covariances[:, 0, 0] + densities.covariances[:, 1, 1]
        spreads = group_sum(slots, weights * squares, size) / (totals + TINY)
        return totals.reshape(-1, count), spreads.reshape(-1, count)
    if isinstance(densities, Particles) and densities.modes is not None:
        weights, _, covariances = densities.by_mode(int(densities.modes.max(initial=0)) + 1)
    else:
        weights, covariances = np.ones((len(densities), 1)), densities.moments()[1][:, None]
    return weights, covariances[..., 0, 0] + covariances[..., 1, 1]


def in_modes_only(densities: Densities, kept: BoolArray) -> Densities:
    """The densities, given that each target is in one of its modes `kept` (tracks, modes)."""
    if kept.all() or not isinstance(densities, _WITH_MODES):
        return densities
    return densities.weighed_by_mode(kept.astype(float))


def gaussians_by_mode(densities: Densities) -> GaussianMixtures:
    """Any kind of density as mixtures with one Gaussian for each mode."""
    if not isinstance(densities, _WITH_MODES) or densities.modes is None:
        return GaussianMixtures.single(*densities.moments())
    weights, means, covariances = densities.by_mode(int(densities.modes.max(initial=0)) + 1)
    rows = owner, modes = weights.nonzero()
    return GaussianMixtures(owner, weights[rows], means[rows], covariances[rows], modes)


def mode_weights(densities: Densities, count: int) -> FloatArray:
    """The probability (tracks, count) of each mode; all 0 for a density that keeps no modes."""
    if isinstance(densities, GaussianMixtures) and densities.modes is not None:
        slots = densities.owner * count + densities.modes
        return group_sum(slots, densities.weights, len(densities) * count).reshape(-1, count)
    if isinstance(densities, Particles) and densities.modes is not None:
        return np.einsum("ij,ijk->ik", densities.weights, np.eye(count)[densities.modes])
    return np.zeros((len(densities), count))
