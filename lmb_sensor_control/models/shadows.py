"""The occlusion of targets by each other, with each target modelled as a disc."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray

_MIN_EXISTENCE = 0.3
"""Existence below which a track occludes nothing. Such tracks are many, and mostly clutter."""
_MAX_DISCS = 100
"""The most tracks that occlude, the likeliest first. It keeps the time linear in a crowd."""


def unhidden(
    origins: FloatArray,
    places: FloatArray,
    variances: FloatArray,
    existence: FloatArray,
    radius: float,
) -> FloatArray:
    """Return the probability (..., n) that no other target occludes each of n targets.

        Π (1 − r·P(the disc is nearer)·P(|its offset from the line of sight| < radius))

    The product is over the other targets, whose `existence` (n,) is r. `origins` (..., 2) are the
    sensor's positions. `places` (n, 2) are the targets', with `variances` (n,) per axis. With zero
    variance the result is exact.
    """
    discs = np.argsort(-existence, kind="stable")[:_MAX_DISCS]
    discs = discs[existence[discs] >= _MIN_EXISTENCE]
    offsets = ((places - origins[..., None, :]) @ np.array([1, 1j])).astype(np.complex64)
    variances, existence = variances.astype(np.float32), existence.astype(np.float32)
    ranges = np.abs(offsets)[..., None] + 1e-9
    # Each disc along and across the line of sight to each place, (..., n, discs).
    seen = offsets[..., None, discs] * offsets[..., None].conj() / ranges
    along, across = seen.real, np.abs(seen.imag)
    spread = np.sqrt(variances[discs] + variances[:, None] * (along / ranges) ** 2) + 1e-9
    covers = _normal_cdf((radius - across) / spread) - _normal_cdf((-radius - across) / spread)
    nearer = _normal_cdf((ranges - along) / (np.sqrt(variances[discs] + variances[:, None]) + 1e-9))
    others = (np.arange(len(places))[:, None] != discs) & (along > 0)
    return (1 - existence[discs] * others * covers * nearer).prod(axis=-1)


def _normal_cdf(deviations: FloatArray) -> FloatArray:
    """Return the standard normal distribution function, to within 0.01."""
    return 0.5 + 0.5 * np.tanh(0.851 * deviations)
