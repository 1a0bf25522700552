"""Bernoulli components summarised by their position's moments, and 2 × 2 matrix algebra."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, axes_last, outer


@dataclass(frozen=True, eq=False)
class Bernoullis:
    """Possible targets, each with a probability of existence and the moments of its position.

    `existence` is (..., components), and `covariance` is (..., components, 2, 2) in m². The leading
    axes run over the commands, and broadcast. `offset` (..., components, 2) is the mean position in
    metres, relative to the predicted track or the measurement that the component stands for, so
    that large map coordinates cost no precision.
    """

    existence: FloatArray
    offset: FloatArray
    covariance: FloatArray

    @property
    def variance(self) -> FloatArray:
        """The total variance of position, σx² + σy², in m², (..., components)."""
        return trace(self.covariance)

    def weighted_moments(self, weights: FloatArray) -> FloatArray:
        """Return `weights` times the means of 1, x, y, xx, xy, yx and yy, (..., components, 7).

        To merge components into one, add their weighted moments and call `from_moments`.
        """
        x, y, spread = self.offset[..., 0], self.offset[..., 1], self.covariance
        xy = (spread[..., 0, 1] + x * y) * weights
        # Each moment is contiguous in memory, which makes arithmetic on it faster.
        moments = np.empty((7, *xy.shape))
        moments[0], moments[1], moments[2], moments[4:6] = weights, x * weights, y * weights, xy
        moments[3] = (spread[..., 0, 0] + x * x) * weights
        moments[6] = (spread[..., 1, 1] + y * y) * weights
        return axes_last(moments, 1)

    @staticmethod
    def from_moments(moments: FloatArray) -> "Bernoullis":
        """Return the components with these `weighted_moments`. The weight becomes the existence."""
        scaled = moments / (moments[..., :1] + TINY)
        offset = scaled[..., 1:3]
        second = scaled[..., 3:].reshape(*moments.shape[:-1], 2, 2)
        return Bernoullis(moments[..., 0], offset, second - outer(offset))


def trace(matrices: FloatArray) -> FloatArray:
    """Trace of the position block of `matrices` (..., d, d)."""
    return matrices[..., 0, 0] + matrices[..., 1, 1]


def determinant(matrices: FloatArray) -> FloatArray:
    """Determinant of covariances (..., 2, 2), kept above zero."""
    product, xy = matrices[..., 0, 0] * matrices[..., 1, 1], matrices[..., 0, 1]
    return np.maximum(product - xy * xy, 1e-14 * product + 1e-100)


def normal_density(offset: FloatArray, covariance: FloatArray) -> FloatArray:
    """Density of a zero-mean Gaussian with `covariance` (..., 2, 2) at `offset` (..., 2)."""
    x, y = offset[..., 0], offset[..., 1]
    size = determinant(covariance)
    form = covariance[..., 1, 1] * x * x + covariance[..., 0, 0] * y * y
    form = np.maximum(form - 2 * covariance[..., 0, 1] * x * y, 0.0)
    return np.exp(-0.5 * form / size) / (2 * np.pi * np.sqrt(size))
