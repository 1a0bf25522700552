"""Where new targets come from: fixed birth terms, and detections that no track explains."""

from collections.abc import Iterable

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.models.motion.base import TURN_RATE, MotionModel
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import BirthParameters, BirthTermParameters

_MAP_DOUBT = 1e-4
"""The factor on births behind a mapped obstacle. A detection there is nearly always clutter, which
no later scan could refute. Repeated detections still start a track, in case the map is wrong."""


def fixed_births(
    terms: Iterable[BirthTermParameters], dt: float, motion: MotionModel
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Existence (n,), means (n, d) and covariances (n, d, d) of the births within `dt` seconds.

    A term describes x, y, vx, vy and one turn rate. The model describes any other state.
    """
    terms, extra = list(terms), motion.extra_states()
    existence = 1 - np.array([1 - term.probability for term in terms]) ** dt
    means = np.zeros((len(terms), motion.dimension))
    stds = np.tile([0.0] * 4 + [state.birth_std for state in extra], (len(terms), 1))
    turn_rates = [index for index, state in enumerate(extra, 4) if state.name == TURN_RATE]
    given = [0, 1, 2, 3, *turn_rates[:1]]
    means[:, given] = [term.mean[: len(given)] for term in terms]
    stds[:, given] = [term.std[: len(given)] for term in terms]
    return existence, means, stds[:, :, None] ** 2 * np.eye(motion.dimension)


def birth_intensity(scan: SensorScan, undetected: FloatArray, speed_std: float) -> FloatArray:
    """First detections per metre and radian, λ·r·pD, from each of the scan's places, (m, k).

    `undetected` (m·k,) is λ, the targets per m² there.
    """
    sensor, (polar, shares) = scan.sensor, scan.places
    detection = sensor.detection_at_range(polar[:, 0]) * sensor.parameters.visible_fraction
    if sensor.occluder is not None:
        detection = detection * np.where(scan.in_sight, 1.0, _MAP_DOUBT)
    fit = scan.strong if scan.speeds is None else scan.strong * scan.speeds.ratio(0, 0, speed_std)
    return (undetected * polar[:, 0] * detection).reshape(-1, len(shares)) * shares * fit[:, None]


def detected_births(
    birth: BirthParameters, scan: SensorScan, places: IntArray, motion: MotionModel
) -> tuple[FloatArray, FloatArray]:
    """Means (n, d) and covariances (n, d, d) of targets first seen at the scan's `places`."""
    dimension = motion.dimension
    stds = [birth.speed_std] * 4 + [
        birth.turn_rate_std if state.name == TURN_RATE else state.birth_std
        for state in motion.extra_states()
    ]
    means = np.zeros((len(places), dimension))
    covariances = np.zeros((len(places), dimension, dimension))
    covariances.reshape(-1, dimension**2)[:, :: dimension + 1] = [std**2 for std in stds]
    means[:, :2], covariances[:, :2, :2] = scan.first_sight(places)
    return means, covariances
