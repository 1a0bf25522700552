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
        x, y, spread = self.offset[..., 0], self.offset[..., 1], self.covariance
        xy = (spread[..., 0, 1] + x * y) * weights
        # Each moment is contiguous in memory, which makes arithmetic on it faster.
        moments = np.empty((7, *xy.shape))
        moments[0], moments[1], moments[2], moments[4:6] = weights, x * weights, y * weights, xy
        moments[3] = (spread[..., 0, 0] + x * x) * weights
        moments[6] = (spread[..., 1, 1] + y * y) * weights
        return _last(moments, 1)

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
    columns = values.reshape(len(slots), math.prod(values.shape[3:])).T
    totals = np.array([group_sum(slots, column, batch * size) for column in columns])
    return totals.T.reshape(*values.shape[:2], size, *values.shape[3:])


def gathered(covariances: FloatArray, rows: IntArray) -> tuple[FloatArray, ...]:
    """xx, xy and yy (..., rows) of the chosen `covariances` (..., n, 2, 2)."""
    return tuple(covariances[..., i, j].take(rows, -1) for i, j in ((0, 0), (0, 1), (1, 1)))


def kalman_update(
    prior: tuple[FloatArray, ...], noise: tuple[FloatArray, ...], innovation: FloatArray
) -> Bernoullis:
    """Positions given a measurement `innovation` (..., 2) away, with its density as existence.

    The covariances come from `gathered`. NumPy is slow to multiply many small matrices.
    """
    (pxx, pxy, pyy), (rxx, rxy, ryy) = prior, noise
    xx, xy, yy = pxx + rxx, pxy + rxy, pyy + ryy
    scale = 1 / _determinant(xx, xy, yy)
    x, y = innovation[..., 0], innovation[..., 1]
    u, v = (yy * x - xy * y) * scale, (xx * y - xy * x) * scale
    density = np.exp(-0.5 * np.maximum(u * x + v * y, 0.0)) * np.sqrt(scale) / (2 * np.pi)
    offset = np.array([pxx * u + pxy * v, pxy * u + pyy * v])
    # In two dimensions, P (P + R)⁻¹ R = (|R| P + |P| R) / |P + R|.
    of_prior, of_noise = (rxx * ryy - rxy * rxy) * scale, (pxx * pyy - pxy * pxy) * scale
    xx, xy, yy = (of_prior * p + of_noise * r for p, r in zip(prior, noise, strict=True))
    return Bernoullis(density, _last(offset, 1), _last(np.array([[xx, xy], [xy, yy]]), 2))


def _last(array: FloatArray, axes: int) -> FloatArray:
    """A view of `array` with its first `axes` axes at the end."""
    return array.transpose(*range(axes, array.ndim), *range(axes))


def outer(vectors: FloatArray) -> FloatArray:
    """Each of `vectors` (..., 2) times its transpose."""
    return vectors[..., :, None] * vectors[..., None, :]


def trace(matrices: FloatArray) -> FloatArray:
    """Trace of the position block of `matrices` (..., d, d)."""
    return matrices[..., 0, 0] + matrices[..., 1, 1]


def determinant(matrices: FloatArray) -> FloatArray:
    """Determinant of covariances (..., 2, 2), kept above zero."""
    return _determinant(matrices[..., 0, 0], matrices[..., 0, 1], matrices[..., 1, 1])


def _determinant(xx: FloatArray, xy: FloatArray, yy: FloatArray) -> FloatArray:
    product = xx * yy
    return np.maximum(product - xy * xy, 1e-14 * product + 1e-100)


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
