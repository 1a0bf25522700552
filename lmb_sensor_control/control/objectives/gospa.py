"""The expected GOSPA error as an objective."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.bernoullis import Bernoullis
from lmb_sensor_control.control.pims import Update


def gospa(update: Update) -> FloatArray:
    """Return the expected squared GOSPA error (α = 2), in units of one missed target, c²/2.

    Each track's error is averaged over two outcomes: that it is detected, and that it is not. In
    each, the track is reported if that costs less than leaving it out. A reported track that exists
    costs E[min(d², c²)], which for a round Gaussian with σx² + σy² = v is v·(1 − exp(−c²/v)).
    """

    def error(tracks: Bernoullis) -> FloatArray:
        relative = np.maximum(tracks.variance / update.scale**2, 1e-12)
        placed = -2 * relative * np.expm1(-1 / relative)
        return np.minimum(tracks.existence, 1 - tracks.existence * (1 - placed))

    seen = update.predicted.existence * update.detection
    return (seen * error(update.detected) + (1 - seen) * error(update.missed)).sum(axis=-1)
