"""Bernoulli components summarised by their position's moments, and 2 × 2 matrix algebra."""

import math
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, group_sum

_COFACTOR_SIGNS = np.array([[1.0, -1.0], [-1.0, 1.0]])


@dataclass(frozen=True, eq=False)
class Bernoullis:
    """Possible targets. Leading axes run over commands, and broadcast.

    `existence` is (..., components) and `covariance` is (..., components, 2, 2). `offset`
    (..., components, 2) is the mean position less that of the predicted track or of the
    measurement that the component stands for, so that large map coordinates cost no precision.
    """

    existence: FloatArray
    offset: FloatArray
    covariance: FloatArray

    @property
    def variance(self) -> FloatArray:
        """σx² + σy², (..., components)."""
        return trace(self.covariance)

    def weighted_moments(self, weights: FloatArray) -> FloatArray:
        """`weights` times 1, x, y, xx, xy, yx and yy: (..., components, 7). Mixtures add these."""
        second = self.covariance + outer(self.offset)
        moments = np.empty((*np.broadcast_shapes(weights.shape, second.shape[:-2]), 7))
        moments[..., 0] = 1.0
        moments[..., 1:3] = self.offset
        moments[..., 3:] = second.reshape(*second.shape[:-2], 4)
        return moments * weights[..., None]

    @staticmethod
    def from_moments(moments: FloatArray) -> "Bernoullis":
        """The inverse of `weighted_moments`, with the total weight as the existence."""
        scaled = moments / (moments[..., :1] + TINY)
        offset = scaled[..., 1:3]
        second = scaled[..., 3:].reshape(*moments.shape[:-1], 2, 2)
        return Bernoullis(moments[..., 0], offset, second - outer(offset))


def total_by(group: IntArray, values: FloatArray, size: int) -> FloatArray:
    """Sum `values` (positions, headings, pairs, ...) over the pairs of each of `size` groups."""
    batch = math.prod(values.shape[:2])
    slots = (np.arange(batch)[:, None] * size + group).ravel()
    totals = group_sum(slots, values.reshape(len(slots), *values.shape[3:]), batch * size)
    return totals.reshape(*values.shape[:2], size, *values.shape[3:])


def outer(vectors: FloatArray) -> FloatArray:
    """Each of `vectors` (..., 2) times its transpose."""
    return vectors[..., :, None] * vectors[..., None, :]


def trace(matrices: FloatArray) -> FloatArray:
    """Trace of the position block of `matrices` (..., d, d)."""
    return matrices[..., 0, 0] + matrices[..., 1, 1]


def determinant(matrices: FloatArray) -> FloatArray:
    """Determinant of covariances (..., 2, 2), kept above zero."""
    product = matrices[..., 0, 0] * matrices[..., 1, 1]
    return np.maximum(product - matrices[..., 0, 1] ** 2, 1e-14 * product + 1e-100)


def inverse(matrices: FloatArray) -> FloatArray:
    """Inverse of covariances (..., 2, 2)."""
    return matrices[..., ::-1, ::-1] * _COFACTOR_SIGNS / determinant(matrices)[..., None, None]


def normal_density(offset: FloatArray, covariance: FloatArray) -> FloatArray:
    """Density of a zero-mean Gaussian with `covariance` (..., 2, 2) at `offset` (..., 2)."""
    x, y = offset[..., 0], offset[..., 1]
    size = determinant(covariance)
    form = covariance[..., 1, 1] * x * x + covariance[..., 0, 0] * y * y
    form = np.maximum(form - 2 * covariance[..., 0, 1] * x * y, 0.0)
    return np.exp(-0.5 * form / size) / (2 * np.pi * np.sqrt(size))
