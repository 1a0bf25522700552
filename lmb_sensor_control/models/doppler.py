"""Doppler measurements: z = u·v + noise, for a velocity v and the unit line of sight u."""

from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.models.measurement import Linearisation

_STILL_CLUTTER = 0.5
"""The share of clutter that is taken to stand still. The rest has a wide Cauchy density of speeds.
A larger share favours detections that move, and counts against targets that stand."""


class RadialSpeeds(NamedTuple):
    """The Doppler measurements of m detections, with the sensor's own motion removed.

    All arrays are (m,). `speed` is in m/s over the ground, along u = (`cos`, `sin`) in the map, and
    `noise` is its variance. `angular` is the variance of u's direction, and `clutter` is the
    density of such a speed among false detections. A detection without Doppler has u = 0 and
    densities of 1, so that it changes nothing.
    """

    speed: FloatArray
    cos: FloatArray
    sin: FloatArray
    noise: FloatArray
    angular: FloatArray
    clutter: FloatArray

    @classmethod
    def of(
        cls,
        dopplers: FloatArray,
        directions: FloatArray,
        angular: FloatArray,
        own: FloatArray,
        variance: float,
        speed_std: float,
    ) -> "RadialSpeeds":
        """Convert the range rates `dopplers` (m,) of a sensor that has the velocity `own` (2,).

        `directions` (m,) are those of the lines of sight in the map, with the variances `angular`.
        `variance` is that of a range rate. `speed_std` sets how fast moving clutter may be.
        """
        cos, sin, given = np.cos(directions), np.sin(directions), ~np.isnan(dopplers)
        speed = dopplers + own[0] * cos + own[1] * sin
        noise = variance + angular * (own[1] * cos - own[0] * sin) ** 2
        moving = 2 * speed_std / np.pi / (speed**2 + 4 * speed_std**2)
        clutter = _STILL_CLUTTER * _normal(speed, noise) + (1 - _STILL_CLUTTER) * moving
        nothing = np.array([0, 0, 0, 0.5 / np.pi, 0, 1])[:, None]
        return cls(*np.where(given, [speed, cos, sin, noise, angular, clutter], nothing))

    def take(self, rows: IntArray) -> "RadialSpeeds":
        """Return the measurements of the detections `rows`, in the shape of `rows`."""
        return RadialSpeeds(*(values[rows] for values in self))

    def ratio(self, vx: FloatArray | float, vy: FloatArray | float, std: float = 0.0) -> FloatArray:
        """Return p(speed | target) / p(speed | clutter), for a velocity of (vx, vy) ± `std`."""
        residual, noise = self._residual(vx, vy)
        return _normal(residual, noise + std**2 * (self.cos**2 + self.sin**2)) / self.clutter

    def row(self, means: FloatArray) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Return H (1, 4, m), the noise (1, m) and the residual (1, m) at states `means` (m, d)."""
        residual, noise = self._residual(means[:, 2], means[:, 3])
        return np.array([[0 * noise, 0 * noise, self.cos, self.sin]]), noise[None], residual[None]

    def added_to(
        self, model: Linearisation, residuals: FloatArray, means: FloatArray
    ) -> tuple[Linearisation, FloatArray]:
        """Append the speed, as one more component, to a position's `model` and `residuals`.

        The scale is divided by the speed's density in clutter, so that the clutter intensity can
        stay per metre and radian.
        """
        jacobian, noise, residual = self.row(means)
        wide = np.concatenate([model.jacobian, 0 * model.jacobian], axis=1)
        parts = np.concatenate([wide, jacobian]), np.concatenate([model.noise, noise])
        both = Linearisation(*parts, model.scale / self.clutter, model.ranges)
        return both, np.concatenate([residuals, residual])

    def _residual(
        self, vx: FloatArray | float, vy: FloatArray | float
    ) -> tuple[FloatArray, FloatArray]:
        """Return the residual for the velocity (vx, vy), and its variance.

        An error of bearing lets some of the velocity across the line of sight into the measurement.
        """
        across = vy * self.cos - vx * self.sin
        return self.speed - vx * self.cos - vy * self.sin, self.noise + self.angular * across**2


def _normal(residual: FloatArray, variance: FloatArray) -> FloatArray:
    """Return N(residual; 0, variance), with a floor that avoids slow subnormal numbers."""
    return np.exp(np.maximum(-0.5 * residual**2 / variance, -200)) / np.sqrt(2 * np.pi * variance)
