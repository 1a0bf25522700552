"""A sensor that gives bearings only, such as a plain camera or a direction finder."""

import numpy as np
from scipy.special import ndtr

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import along_and_across, to_positions, wrap_angle
from lmb_sensor_control.models.measurement import (
    Linearisation,
    MeasurementModel,
    Polar,
    RangeBearing,
    aligned,
)
from lmb_sensor_control.parameters.tracking import SensorParameters

SLICES = 8
"""Gaussians along the line of sight in the mixture for a new target (Peach, 1995). With fewer, each
is longer, and its linearisation is worse."""

_NEAREST_SLICE = 0.05
"""The least range at which the slices begin, as a share of the farthest. Each slice is longer than
the last by the same factor, so they cannot begin at 0."""

_NO_RANGE = 100.0
"""The range noise that stands for no range, as a multiple of the farthest range. It is so large
that an update learns nothing from the range."""


class Bearing(RangeBearing):
    """The measurement model of a sensor that gives no range.

    The missing range is treated as a measurement that is uniform over the view, wherever the target
    is. All densities thus stay per metre and radian, and the clutter intensity is the usual one. A
    target's range is found only from the sensor's motion, or with a second sensor.
    """

    ranged = False

    @property
    def depth(self) -> float:
        """The metres from the nearest range in view to the farthest."""
        return self.parameters.max_range - self.parameters.min_range

    def slices(self) -> tuple[FloatArray, FloatArray]:
        """Return the middles and the lengths of the line of sight's slices, each (SLICES,)."""
        near, far = self.parameters.min_range, self.parameters.max_range
        edges = np.geomspace(max(near, _NEAREST_SLICE * far), far, SLICES + 1)
        return (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    def locate(self, detections: FloatArray) -> FloatArray:
        middle = self.parameters.min_range + self.depth / 2
        return np.column_stack([np.full(len(detections), middle), detections[:, 1]])

    def report(self, polar: FloatArray) -> FloatArray:
        return polar * [np.nan, 1.0]

    def variances(self, ranges: FloatArray) -> tuple[FloatArray, FloatArray]:
        angular = super().variances(ranges)[1]
        return np.full_like(angular, (_NO_RANGE * self.parameters.max_range) ** 2), angular

    def likelihood(self, measured: Polar, ideal: Polar) -> FloatArray:
        """N(Δθ; 0, σθ²) / depth, with the noise at the target's range."""
        angular = self.variances(ideal[0])[1]
        exponent = np.maximum(wrap_angle(ideal[1] - measured[1]) ** 2 * (-0.5 / angular), -60)
        return np.exp(exponent) / (np.sqrt(2 * np.pi * angular) * self.depth)

    def tangent(self, east: FloatArray, north: FloatArray) -> Linearisation:
        model = super().tangent(east, north)
        return model._replace(scale=model.scale * np.sqrt(2 * np.pi * model.noise[0]) / self.depth)

    def innovate(
        self, pose: FloatArray, means: FloatArray, covariances: FloatArray, polar: FloatArray
    ) -> tuple[Linearisation, FloatArray]:
        """Linearise with one component: the metres across the line of sight to the prediction.

        The scale includes the probability that the target is neither too near nor too far.
        """
        east, north = (means[:, :2] - pose[:2]).T
        ranges, direction = np.hypot(east, north) + 1e-9, np.arctan2(north, east)
        along, across = np.maximum(along_and_across(covariances, direction), 1e-18)
        # A second-order term: the angle of a sideways offset depends on the uncertain range.
        noise = ranges**2 * self.variances(ranges)[1] + along * across / (ranges**2 + along)
        near, far, std = self.parameters.min_range or -np.inf, self.parameters.max_range, along**0.5
        in_range = ndtr((far - ranges) / std) - ndtr((near - ranges) / std)
        axis = np.array([[-np.sin(direction), np.cos(direction)]])
        model = Linearisation(axis, noise[None], ranges * in_range / self.depth, ranges)
        return model, (ranges * wrap_angle(polar[:, 1] + pose[2] - direction))[None]

    def first_sight(self, pose: FloatArray, polar: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return a Gaussian for each of `polar` (n, 2), whose range is the middle of a slice."""
        (middles, lengths), ranges = self.slices(), polar[:, 0]
        along = (ranges * lengths[0] / middles[0] / 3) ** 2
        across = ranges**2 * self.variances(ranges)[1]
        return to_positions(pose, polar), aligned(polar[:, 1] + pose[2], along, across)


class BearingOf(Bearing):
    """The bearings of a sensor that has the measurement model `ranging`, without its ranges."""

    def __init__(self, parameters: SensorParameters, ranging: MeasurementModel) -> None:
        super().__init__(parameters)
        self._ranging = ranging

    def variances(self, ranges: FloatArray) -> tuple[FloatArray, FloatArray]:
        return super().variances(ranges)[0], self._ranging.variances(ranges)[1]
