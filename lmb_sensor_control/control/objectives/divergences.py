"""Objectives that reward information, as the divergence of the updated from the predicted tracks.

Each track's position is taken as Gaussian, which gives the divergences a closed form.
"""

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray
from lmb_sensor_control.control.bernoullis import Bernoullis, determinant, normal_density
from lmb_sensor_control.control.pims import Update


def renyi(update: Update) -> FloatArray:
    """Return minus the Rényi divergence of order ½ between the updated and the predicted tracks.

    The cost is 2·Σ log(√((1 − r)(1 − r′)) + √(r·r′)·∫√(p·p′)), where r and p are a track's
    existence and density of position before the update, and r′ and p′ after it.
    """
    before, after = update.predicted, update.posterior
    first, second = _regularised(before, update), _regularised(after, update)
    size = (determinant(first) * determinant(second)) ** 0.25
    overlap = 8 * np.pi * size * normal_density(after.offset, 2 * (first + second))
    neither = np.sqrt((1 - before.existence) * (1 - after.existence))
    both = np.sqrt(before.existence * after.existence)
    return 2 * np.log(neither + both * overlap + TINY).sum(axis=-1)


def cauchy_schwarz(update: Update) -> FloatArray:
    """Return minus the Cauchy-Schwarz divergence between the updated and the predicted tracks.

    The cost is Σ log(⟨a, b⟩ / √(⟨a, a⟩·⟨b, b⟩)), where a is a track before the update and b after
    it. The inner product of two tracks with densities p and p′ is (1 − r)(1 − r′) + r·r′·c²·∫p·p′,
    in which c² serves as the unit of area.
    """

    def inner(first: Bernoullis, second: Bernoullis) -> FloatArray:
        spread = _regularised(first, update) + _regularised(second, update)
        overlap = update.scale**2 * normal_density(first.offset - second.offset, spread)
        neither = (1 - first.existence) * (1 - second.existence)
        return np.log(neither + first.existence * second.existence * overlap + TINY)

    before, after = update.predicted, update.posterior
    return (inner(before, after) - (inner(before, before) + inner(after, after)) / 2).sum(axis=-1)


def _regularised(tracks: Bernoullis, update: Update) -> FloatArray:
    """Return the covariance, kept invertible even if all weight has gone to one particle."""
    return tracks.covariance + 1e-10 * update.scale**2 * np.eye(2)
