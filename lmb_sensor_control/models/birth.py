"""Where new targets come from: fixed birth terms, and detections that no track explains."""

from collections.abc import Iterable

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.models.sensor import RangeBearingSensor
from lmb_sensor_control.parameters.tracking import BirthParameters, BirthTermParameters


def fixed_births(
    terms: Iterable[BirthTermParameters], dt: float, dimension: int
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Existence (n,), means (n, d) and covariances (n, d, d) of the births within `dt` seconds."""
    terms = list(terms)
    existence = 1 - np.array([1 - term.probability for term in terms]) ** dt
    means = np.array([term.mean[:dimension] for term in terms])
    variances = np.array([term.std[:dimension] for term in terms]) ** 2
    return existence, means, variances[:, :, None] * np.eye(dimension)


def detected_births(
    birth: BirthParameters,
    sensor: RangeBearingSensor,
    pose: FloatArray,
    detections: FloatArray,
    dimension: int,
) -> tuple[FloatArray, FloatArray]:
    """Means (n, d) and covariances (n, d, d) of targets first seen as `detections` (n, 2)."""
    ranges, direction = detections[:, 0], detections[:, 1] + pose[2]
    range_variance, bearing_variance = sensor.noise_variance(ranges)
    across = (ranges**2 + range_variance) * bearing_variance
    # The arc of possible bearings bends towards the sensor, which widens the range.
    along = range_variance + 0.75 * across * bearing_variance
    cos, sin = np.cos(direction), np.sin(direction)
    means = np.zeros((len(ranges), dimension))
    means[:, :2] = to_positions(pose, detections)
    covariances = np.zeros((len(ranges), dimension, dimension))
    covariances[:, 0, 0] = along * cos**2 + across * sin**2
    covariances[:, 1, 1] = along * sin**2 + across * cos**2
    covariances[:, 0, 1] = covariances[:, 1, 0] = (along - across) * cos * sin
    covariances[:, 2, 2] = covariances[:, 3, 3] = birth.speed_std**2
    covariances[:, 4:, 4:] = birth.turn_rate_std**2
    return means, covariances
