"""The model of detections that state their own covariance: z = (x, y) + noise.

That covariance replaces the sensor's noise. It is kept as principal axes, along which the two
errors are independent.
"""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models.geometry import along_and_across

_MIN_VARIANCE_RATIO = 1e-8
"""The least ratio of the smaller variance to the larger. It keeps an update well conditioned."""


def principal_axes(covariances: FloatArray, yaw: float) -> FloatArray:
    """Return each major axis's direction in the map, and the variances along and across, (n, 3).

    `covariances` (n, 2, 2) are in a frame with that `yaw`. One that is not positive definite, such
    as the zeros of a message that was never filled in, gives NaN.
    """
    sane = (np.abs(covariances) <= MAX_COORDINATE**2).all(axis=(1, 2), keepdims=True)
    symmetric = np.where(sane, covariances, 0.0)
    symmetric = (symmetric + symmetric.swapaxes(1, 2)) / 2
    direction = np.arctan2(2 * symmetric[:, 0, 1], symmetric[:, 0, 0] - symmetric[:, 1, 1]) / 2
    along, across = along_and_across(symmetric, direction)
    axes = np.column_stack(
        [direction + yaw, along, np.maximum(across, _MIN_VARIANCE_RATIO * along)]
    )
    return np.where((across > 1e-18)[:, None], axes, np.nan)


def on_axes(axes: FloatArray, east: FloatArray, north: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the rotation H (2, 2, ...) onto `axes` (..., 3), and the rotated offsets (2, ...)."""
    cos, sin = np.cos(axes[..., 0]), np.sin(axes[..., 0])
    turned = np.array([cos * east + sin * north, cos * north - sin * east])
    return np.array([[cos, sin], [-sin, cos]]), turned


def density(axes: FloatArray, east: FloatArray, north: FloatArray) -> FloatArray:
    """Return the Gaussian density per m² of the errors (`east`, `north`), for `axes` (..., 3)."""
    (first, second), along, across = on_axes(axes, east, north)[1], axes[..., 1], axes[..., 2]
    exponent = np.maximum(-0.5 * (first**2 / along + second**2 / across), -200)
    return np.exp(exponent) / (2 * np.pi * np.sqrt(along * across))
