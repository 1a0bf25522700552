"""Measurement models: what a sensor reports of a target, z = h(x) + noise, and how well."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Protocol

import numpy as np

from lmb_sensor_control.arrays import FloatArray, axes_last
from lmb_sensor_control.models.geometry import along_and_across, to_positions, wrap_angle
from lmb_sensor_control.parameters.tracking import SensorParameters

Polar = Sequence[FloatArray]
"""Ranges and bearings on the ground, as arrays that broadcast."""


class Linearisation(NamedTuple):
    """A linear measurement model, z = H·x + noise, with k independent components.

    The axes of a batch of them come last. `jacobian` is H: (k, 2, ...) on the position, or (k, 4,
    ...) on the position and the velocity. `noise` (k, ...) holds the variances. `scale` converts a
    density of the components to one per metre and radian, the unit of the clutter intensity.
    `ranges` is the distance from the sensor to the point of linearisation.
    """

    jacobian: FloatArray
    noise: FloatArray
    scale: FloatArray
    ranges: FloatArray

    def covariance(self) -> FloatArray:
        """The noise in the map, Hᵀ R H (..., 2, 2), if H is a rotation."""
        return _turned(*self.jacobian[0], *self.noise)


class MeasurementModel(Protocol):
    """What the tracker, the planner, the simulator and calibration know of a kind of sensor.

    A class named in `sensor.model` is made from the sensor's parameters. Derive it from
    `RangeBearing` or `Bearing`, and override what differs.
    """

    @property
    def ranged(self) -> bool:
        """Whether one detection fixes a position."""

    def locate(self, detections: FloatArray) -> FloatArray:
        """The range and bearing on the ground (n, 2) that `detections` (n, 2) point to."""

    def report(self, polar: FloatArray) -> FloatArray:
        """The inverse of `locate`: what the sensor sends."""

    def variances(self, ranges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The variances of the located range and bearing, in m² and rad², at `ranges`."""

    def likelihood(self, measured: Polar, ideal: Polar) -> FloatArray:
        """The likelihood g(z|x) of `measured`, per metre and radian, if x would give `ideal`."""

    def tangent(self, east: FloatArray, north: FloatArray) -> Linearisation:
        """Linearise at targets with these offsets from the sensor, before any detection is known.

        The offsets are along the map's x and y, and H must be a rotation.
        """

    def innovate(
        self, pose: FloatArray, means: FloatArray, covariances: FloatArray, polar: FloatArray
    ) -> tuple[Linearisation, FloatArray]:
        """Linearise for a Kalman update of n Gaussians, each with its detection in `polar` (n, 2).

        `pose` (3,) is the sensor's, `means` is (n, d) and `covariances` is (n, d, d). Returns the
        linear model and the residuals z − H·mean, (k, n).
        """

    def first_sight(self, pose: FloatArray, polar: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The means (n, 2) and covariances (n, 2, 2) of new targets seen at `polar` (n, 2)."""


@dataclass(frozen=True)
class RangeBearing:
    """The paper's model: range and bearing, with independent Gaussian noise."""

    parameters: SensorParameters
    ranged: ClassVar[bool] = True

    def locate(self, detections: FloatArray) -> FloatArray:
        return detections

    def report(self, polar: FloatArray) -> FloatArray:
        return polar

    def variances(self, ranges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return (σr + growth·r)² for the range, and σθ² + (σ_lateral / r)² for the bearing."""
        model = self.parameters
        lateral = model.lateral_std / np.maximum(ranges, model.lateral_std + 1e-12)
        range_std = model.range_std + model.range_std_growth * ranges
        return range_std**2, model.bearing_std**2 + lateral**2

    def likelihood(self, measured: Polar, ideal: Polar) -> FloatArray:
        """N(Δr; 0, σr²)·N(Δθ; 0, σθ²), with the noise at the measured range."""
        radial, angular = self.variances(measured[0])
        exponent = (ideal[0] - measured[0]) ** 2 * (-0.5 / radial)
        exponent += wrap_angle(ideal[1] - measured[1]) ** 2 * (-0.5 / angular)
        # The floor avoids subnormal numbers, which are slow.
        least = -200 if exponent.itemsize == 8 else -60
        return np.exp(np.maximum(exponent, least)) * (0.5 / np.pi / np.sqrt(radial * angular))

    def tangent(self, east: FloatArray, north: FloatArray) -> Linearisation:
        """Metres along and across the line of sight, with the variances σr² and r²·σθ²."""
        ranges = np.sqrt(east * east + north * north) + 1e-9
        radial, angular = self.variances(ranges)
        cos, sin = (east + 1e-9) / ranges, north / ranges
        noise = np.array([radial, angular * ranges**2])
        return Linearisation(np.array([[cos, sin], [-sin, cos]]), noise, ranges, ranges)

    def innovate(
        self, pose: FloatArray, means: FloatArray, covariances: FloatArray, polar: FloatArray
    ) -> tuple[Linearisation, FloatArray]:
        """Linearise between the prediction and the detection, nearer the more certain of the two.

        An EKF linearises at the prediction, which fails once a track's uncertainty is as large as
        its range.
        """
        ranges, bearings = polar.T
        radial, angular = self.variances(ranges)
        spread = covariances[:, 0, 0] + covariances[:, 1, 1]
        pull = spread / (spread + radial + ranges**2 * angular)
        offsets = (means[:, :2] - pose[:2]).T
        x, y = offsets + pull * (to_positions(pose, polar) - means[:, :2]).T
        distance, direction = np.sqrt(x * x + y * y), np.arctan2(y, x)
        cos, sin = np.cos(direction), np.sin(direction)
        axes = np.array([[cos, sin], [-sin, cos]])
        # The lever turns an angle into metres. It includes the range noise, so that it does not
        # vanish for a target at the sensor.
        lever = np.sqrt(distance**2 + radial)
        aside, across = lever * wrap_angle(bearings + pose[2] - direction), lever**2 * angular
        # Second order: the arc of equal range bends away from its tangent.
        bend = np.minimum(along_and_across(covariances, direction)[1], across) / lever
        noise = np.array([radial + bend**2 / 2, across])
        residuals = np.array([ranges, aside]) - (axes * offsets).sum(axis=1)
        return Linearisation(axes, noise, lever, distance), residuals

    def first_sight(self, pose: FloatArray, polar: FloatArray) -> tuple[FloatArray, FloatArray]:
        ranges, direction = polar[:, 0], polar[:, 1] + pose[2]
        radial, angular = self.variances(ranges)
        across = (ranges**2 + radial) * angular
        # The arc of possible bearings bends towards the sensor, which widens the range.
        along = radial + 0.75 * across * angular
        return to_positions(pose, polar), aligned(direction, along, across)


def aligned(direction: FloatArray, along: FloatArray, across: FloatArray) -> FloatArray:
    """Covariances (..., 2, 2) with these variances along each `direction`, and across it."""
    return _turned(np.cos(direction), np.sin(direction), along, across)


def _turned(cos: FloatArray, sin: FloatArray, along: FloatArray, across: FloatArray) -> FloatArray:
    xx, xy = across + (along - across) * cos * cos, (along - across) * cos * sin
    return axes_last(np.array([[xx, xy], [xy, along + across - xx]]), 2)
