"""PEECS: the posterior expected error of cardinality and states, eqs. 28-36."""

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray
from lmb_sensor_control.control.bernoullis import Bernoullis
from lmb_sensor_control.control.pims import Update


def peecs(update: Update, weight: float) -> FloatArray:
    """Return PEECS (eqs. 28 and 30-32) of the merged tracks in `update.posterior`.

    A track's state error is min(1, (σx² + σy²) / c²). `weight` is η, from 0 to 1: raising it
    favours knowing how many targets there are over knowing where they are.
    """
    tracks = update.posterior
    errors = np.minimum(tracks.variance / update.scale**2, 1.0)
    return _weighted_errors(weight, tracks.existence, errors, tracks.existence.shape[-1])


def peecs_paper(update: Update, weight: float) -> FloatArray:
    """Return PEECS exactly as Gostar, Hoseinnezhad and Bab-Hadiashar print it.

    It is taken over the legacy and the measured components. The state error of each is σx²·σy² over
    its largest possible value, by eqs. 33-36. That value is computed from map coordinates, so the
    cost depends on where the map's origin is.
    """
    tracks = update.tracks
    if tracks.particles is None:  # The limit of eq. 35 for many particles.
        squares = tracks.positions**2 + np.diagonal(update.predicted.covariance, 0, -2, -1)
        particles = np.inf
    else:
        squares = (tracks.points**2).mean(axis=-2)
        particles = tracks.points.shape[-2]
    count = len(tracks.means)

    def errors(components: Bernoullis, squares: FloatArray, particles: float) -> FloatArray:
        largest = ((1 - 1 / particles) * squares).prod(axis=-1)
        product = components.covariance[..., 0, 0] * components.covariance[..., 1, 1]
        return np.broadcast_to(product / (largest + TINY), components.existence.shape)

    legacy = errors(update.missed, squares, particles)
    # A measured component holds the particles of all tracks.
    measured = errors(update.measured, squares.mean(axis=-2, keepdims=True), particles * count)
    components = count + update.measurements.present.sum(axis=-1)
    both = np.concatenate([legacy, measured], axis=-1)
    return _weighted_errors(weight, update.all_existence, both, components)


def _weighted_errors(
    weight: float, existence: FloatArray, errors: FloatArray, components: IntArray | int
) -> FloatArray:
    """V = η·4·Σ r(1 − r) / M + (1 − η)·Σ r·ε² / Σ r over M components (eqs. 28 and 30-32)."""
    cardinality = 4 * (existence * (1 - existence)).sum(axis=-1) / components
    state = (existence * errors).sum(axis=-1) / (existence.sum(axis=-1) + TINY)
    return weight * cardinality + (1 - weight) * state
