"""Objectives on the number of targets."""

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray
from lmb_sensor_control.control.pims import IdealMeasurements, Update

_CARDINALITY_TERMS = 65
"""The most terms in the discrete Fourier transform of the distribution of the number of targets.
Counts that differ by this many are confused, which matters only if the distribution is about that
wide. The time grows in proportion.
"""


def pent(update: Update) -> FloatArray:
    """Return minus Mahler's posterior expected number of targets (PENT), from the PHD update.

    PENT = Σ r·(1 − pD) + Σ D(z) / (D(z) + κ), over the tracks and over the measurements z, where D
    is `update.target_intensity`. The term of an ideal measurement is weighted by the probability
    that it is made.
    """
    missed = update.predicted.existence * (1 - update.detection)
    intensity = update.target_intensity
    measured = intensity / (intensity + update.poses.sensor.clutter_intensity + TINY)
    if isinstance(update.measurements, IdealMeasurements):
        measured = measured * update.poses.detection(update.measurements.positions)
    return -missed.sum(axis=-1) - measured.sum(axis=-1)


def cardinality_variance(update: Update) -> FloatArray:
    """Return Hoang and Vo's variance of the number of targets about its most probable value.

    It is Σ r·(1 − r) + (mode − mean)², over the legacy and the measured components.
    """
    existence = update.all_existence
    mean = existence.sum(axis=-1)
    # The mode is next to the mean, so the distribution is needed only modulo a fixed number.
    terms = min(existence.shape[-1] + 2, _CARDINALITY_TERMS)
    angles = 2j * np.pi * np.arange(terms) / terms
    transform = (1 + existence[..., None] * (np.exp(angles) - 1)).prod(axis=-2)
    lower = np.floor(mean)
    rise = (transform * np.exp(-angles * lower[..., None]) * (np.exp(-angles) - 1)).sum(axis=-1)
    mode = lower + (rise.real > 0)
    return (existence * (1 - existence)).sum(axis=-1) + (mode - mean) ** 2
