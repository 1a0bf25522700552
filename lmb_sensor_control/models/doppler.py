"""Doppler measurements: z = u·v + noise, for a velocity v and the unit line of sight u.

A radar with a limited span S folds z into [−S, S). The speeds z + 2·S·k, for whole k, are then its
aliases, and the density of z is the sum of theirs.
"""

import math
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.models.measurement import Linearisation

_STILL_CLUTTER = 0.5
"""The share of clutter that is taken to stand still. The rest has a wide Cauchy density of speeds.
A larger share favours detections that move, and counts against targets that stand."""

_ALIAS_SIGMAS = 3.0
"""Aliases count up to at least this many standard deviations from the expected speed."""

_EVEN_SPANS = 1.5
"""A Gaussian with a standard deviation of this many spans is even to 10⁻⁴ once it is folded."""

_LEAST_INFORMATION = 0.05
"""The share of its information that a speed keeps when it fits two aliases equally well."""


class RadialSpeeds(NamedTuple):
    """The Doppler measurements of m detections, with the sensor's own motion removed.

    All arrays are (m,). `speed` is in m/s over the ground, along u = (`cos`, `sin`) in the map, and
    `noise` is its variance. `angular` is the variance of u's direction, and `clutter` is the
    density of such a speed among false detections. A detection without Doppler has u = 0 and
    densities of 1, so that it changes nothing. With a `span` above 0, `speed` is the slowest alias.
    """

    speed: FloatArray
    cos: FloatArray
    sin: FloatArray
    noise: FloatArray
    angular: FloatArray
    clutter: FloatArray
    span: float = 0.0

    @classmethod
    def of(
        cls,
        dopplers: FloatArray,
        directions: FloatArray,
        angular: FloatArray,
        own: FloatArray,
        variance: float,
        speed_std: float,
        span: float = 0.0,
    ) -> "RadialSpeeds":
        """Convert the range rates `dopplers` (m,) of a sensor that has the velocity `own` (2,).

        `directions` (m,) are those of the lines of sight in the map, with the variances `angular`.
        `variance` is that of a range rate. `speed_std` sets how fast moving clutter may be.
        """
        cos, sin, given = np.cos(directions), np.sin(directions), ~np.isnan(dopplers)
        speed = folded(np.where(given, dopplers, 0.0) + own[0] * cos + own[1] * sin, span)
        noise = variance + angular * (own[1] * cos - own[0] * sin) ** 2
        still, moving = _folded_normal(speed, noise, span), _cauchy(speed, 2 * speed_std, span)
        clutter = _STILL_CLUTTER * still + (1 - _STILL_CLUTTER) * moving
        nothing = np.array([0, 0, 0, 0.5 / np.pi, 0, 1])[:, None]
        arrays = np.where(given, [speed, cos, sin, noise, angular, clutter], nothing)
        return cls._make([*arrays, span])

    @property
    def given(self) -> BoolArray:
        """Which detections have a Doppler."""
        return (self.cos != 0) | (self.sin != 0)

    def take(self, rows: IntArray) -> "RadialSpeeds":
        """Return the measurements of the detections `rows`, in the shape of `rows`."""
        return RadialSpeeds._make([*(values[rows] for values in self[:-1]), self.span])

    def ratio(self, vx: FloatArray | float, vy: FloatArray | float, std: float = 0.0) -> FloatArray:
        """Return p(speed | target) / p(speed | clutter), for a velocity of (vx, vy) ± `std`."""
        residual, noise = self._residual(vx, vy)
        density = _folded_normal(residual, noise + std**2 * (self.cos**2 + self.sin**2), self.span)
        ratio = density / self.clutter
        return np.where(self.given, ratio, 1.0) if self.span else ratio

    def aliases(self, std: float) -> tuple["RadialSpeeds", FloatArray]:
        """Return k unfolded speeds (m·k,) for each measurement, and their weights (m, k).

        The weights are for a target whose velocity is 0 ± `std`. Without a span, k is 1.
        """
        variance = self.noise + std**2
        speeds = self.speed[:, None] + _alias_shifts(variance, self.span) * self.given[:, None]
        weights = _normal(speeds, variance[:, None])
        each = self.take(np.arange(len(speeds)).repeat(speeds.shape[1]))
        unfolded = each._replace(speed=speeds.ravel(), span=0.0)
        return unfolded, weights / weights.sum(axis=1, keepdims=True)

    def row(self, means: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return H (1, 4, m), the noise (1, m) and the residual (1, m) at states `means` (m, d)."""
        residual, noise = self._residual(means[:, 2], means[:, 3])
        return np.array([[0 * noise, 0 * noise, self.cos, self.sin]]), noise[None], residual[None]

    def added_to(
        self,
        model: Linearisation,
        residuals: FloatArray,
        means: FloatArray,
        covariances: FloatArray,
    ) -> tuple[Linearisation, FloatArray]:
        """Append the speed, as one more component, to a position's `model` and `residuals`.

        The scale is divided by the speed's density in clutter, so that the clutter intensity can
        stay per metre and radian.
        """
        (jacobian, noise, residual), scale = self.row(means), model.scale / self.clutter
        if self.span:
            sight = jacobian[0, 2:]
            prior = np.einsum("in,nij,jn->n", sight, covariances[:, 2:4, 2:4], sight)
            mean, total, factor = _as_one_gaussian(residual[0], prior + noise[0], self.span)
            residual, noise = mean[None], np.where(self.given, total - prior, noise)
            scale = scale * np.where(self.given, factor, 1.0)
        wide = np.concatenate([model.jacobian, 0 * model.jacobian], axis=1)
        parts = np.concatenate([wide, jacobian]), np.concatenate([model.noise, noise])
        return Linearisation(*parts, scale, model.ranges), np.concatenate([residuals, residual])

    def _residual(
        self, vx: FloatArray | float, vy: FloatArray | float
    ) -> tuple[FloatArray, FloatArray]:
        """Return the residual of the nearest alias for the velocity (vx, vy), and its variance.

        An error of bearing lets some of the velocity across the line of sight into the measurement.
        """
        across = vy * self.cos - vx * self.sin
        residual = folded(self.speed - vx * self.cos - vy * self.sin, self.span)
        return residual, self.noise + self.angular * across**2


def folded(speeds: FloatArray, span: float) -> FloatArray:
    """Return `speeds` folded into [−span, span), or as they are if `span` is 0."""
    return (speeds + span) % (2 * span) - span if span else speeds


def _as_one_gaussian(
    residual: FloatArray, variance: FloatArray, span: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Replace the aliases of a `residual` that has the `variance` S by one Gaussian measurement.

    Returns its residual ν', its variance S', and the factor that makes its density the folded one.
    If the aliases have the weighted mean ν and variance V, then S' = S / (1 − V/S) and ν' = ν·S'/S
    give the mean and covariance of the mixture of their updates. So a track that cannot tell the
    aliases apart learns little from Doppler, until its positions have settled which is right.
    """
    aliases = residual[:, None] + _alias_shifts(variance, span)
    weights = _normal(aliases, variance[:, None])
    weights /= weights.sum(axis=1, keepdims=True)
    mean = (weights * aliases).sum(axis=1)
    scatter = (weights * (aliases - mean[:, None]) ** 2).sum(axis=1)
    uneven = variance < (_EVEN_SPANS * span) ** 2
    # This floor keeps ν' inside the gate if ν is.
    least = np.clip(mean**2 / variance / _ALIAS_SIGMAS**2, _LEAST_INFORMATION, 1.0)
    information = np.maximum(uneven * (1 - scatter / variance), least)
    mean, total = uneven * mean / information, variance / information
    return mean, total, _folded_normal(residual, variance, span) / _normal(mean, total)


def _alias_shifts(variance: FloatArray, span: float) -> FloatArray:
    """Return the shifts 2·span·k that take a folded residual to each alias that matters."""
    if not span:
        return np.zeros(1)
    widest = min(math.sqrt(np.max(variance, initial=0.0)) / span, _EVEN_SPANS)
    most = max(math.ceil(_ALIAS_SIGMAS * widest / 2), 1)
    return np.arange(-most, most + 1, dtype=np.float64) * (2 * span)


def _folded_normal(residual: FloatArray, variance: FloatArray, span: float) -> FloatArray:
    """Return the density of a Gaussian `residual` that is folded into ±`span`."""
    if not span:
        return _normal(residual, variance)
    variance = np.minimum(variance, (_EVEN_SPANS * span) ** 2)
    shifts = _alias_shifts(variance, span)
    return np.add.reduce([_normal(residual + shift, variance) for shift in shifts])


def _cauchy(speed: FloatArray, width: float, span: float) -> FloatArray:
    """Return the Cauchy density of `speed` with the half `width`, folded if there is a `span`."""
    if not span:
        return width / np.pi / (speed**2 + width**2)
    decay = np.pi * width / span
    ripple = 4 * math.exp(-decay) * np.sin(np.pi * speed / (2 * span)) ** 2
    return np.divide(-math.expm1(-2 * decay) / (2 * span), math.expm1(-decay) ** 2 + ripple)


def _normal(residual: FloatArray, variance: FloatArray) -> FloatArray:
    """Return N(residual; 0, variance), with a floor that avoids slow subnormal numbers."""
    return np.exp(np.maximum(-0.5 * residual**2 / variance, -200)) / np.sqrt(2 * np.pi * variance)
