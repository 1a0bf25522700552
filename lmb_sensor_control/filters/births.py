"""The densities of targets that were detected once."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.densities.kalman import kalman_update
from lmb_sensor_control.densities.modes import in_birth_modes
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.models.birth import detected_births
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import BirthParameters


def first_densities(
    kind: Densities,
    birth: BirthParameters,
    scan: SensorScan,
    rows: IntArray,
    weights: FloatArray,
    motion: MotionModel,
    rng: np.random.Generator,
) -> Densities:
    """A density of the given `kind` for a new target at each of the detections `rows` (n,).

    A detection without a range may come from any of k places along its bearing. Its density is then
    a mixture over those, with `weights` (n, k). A folded Doppler gives a mixture over its aliases.
    """
    each = weights.shape[1]
    places = rows if each == 1 else (rows[:, None] * each + np.arange(each)).ravel()
    means, covariances = detected_births(birth, scan, places, motion)
    if scan.speeds is not None:
        speeds, shares = scan.speeds.take(places // each).aliases(birth.speed_std)
        if (count := shares.shape[1]) > 1:
            means, covariances = means.repeat(count, 0), covariances.repeat(count, 0)
            weights = (weights.reshape(-1, 1) * shares).reshape(len(rows), -1)
        fit = kalman_update(covariances, *speeds.row(means))
        means, covariances = means + fit.shifts, fit.covariances
    born = kind.born(means, covariances, rng)
    if weights.shape[1] > 1:
        born = born.mixed(weights / weights.sum(axis=1, keepdims=True), rng)
    return in_birth_modes(born, motion, rng)
