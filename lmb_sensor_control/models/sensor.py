"""A sensor: its view, detection probability, measurement model and clutter."""

from copy import copy
from dataclasses import dataclass, field, replace
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.bearing import Bearing, BearingOf
from lmb_sensor_control.models.field_of_view import FieldOfView, field_of_view
from lmb_sensor_control.models.measurement import MeasurementModel, Polar, RangeBearing
from lmb_sensor_control.models.records import View
from lmb_sensor_control.parameters.tracking import SensorParameters
from lmb_sensor_control.plugins import build


class Occluder(Protocol):
    """Something that can block a sensor's line of sight."""

    def line_of_sight(self, origins: FloatArray, positions: FloatArray, reach: float) -> BoolArray:
        """Whether positions (..., 2) within `reach` are visible from origins (..., 2)."""


@dataclass
class Sensor:
    """The model of one sensor, which holds no pose of its own.

    Methods take the sensor's pose in the map, and broadcast poses against positions. `occluder`,
    usually the map, blocks the line of sight. `stated_view` is the view that a scan came with,
    which narrows the configured one.
    """

    parameters: SensorParameters
    occluder: Occluder | None = None
    stated_view: View | None = None
    view: FieldOfView = field(init=False)
    measurement: MeasurementModel = field(init=False)

    def __post_init__(self) -> None:
        model, built_in = self.parameters, {"range-bearing": RangeBearing, "bearing": Bearing}
        self.view = view = field_of_view(model, self.stated_view)
        if self.stated_view and view.min_range < view.max_range:
            model = replace(model, min_range=view.min_range, max_range=view.max_range)
        self.measurement = build("sensor.model", model.model, built_in, model)

    def without_ranges(self) -> "Sensor":
        """Return the same sensor with a measurement model that uses only the bearings."""
        sensor, view = copy(self), self.view
        model = replace(self.parameters, min_range=view.min_range, max_range=view.max_range)
        sensor.measurement = BearingOf(model, self.measurement)
        return sensor

    @property
    def clutter_intensity(self) -> float:
        """Expected false detections per metre and radian."""
        return self.parameters.clutter_rate / self.view.volume

    def detection_at_range(self, ranges: FloatArray) -> FloatArray:
        """Return the detection probability at `ranges`, in view and with a line of sight.

        It is the paper's Eq. 38 times the peak probability, pD·max(0, 1 − h·max(0, r − R0)), where
        h is `falloff_rate` and R0 is `falloff_range`.
        """
        model = self.parameters
        if not model.falloff_rate:
            return 0 * ranges + model.detection_probability
        loss = model.falloff_rate * np.maximum(ranges - model.falloff_range, 0.0)
        return model.detection_probability * np.maximum(1 - loss, 0.0)

    def detection_probability(self, pose: FloatArray, positions: FloatArray) -> FloatArray:
        """Return the detection probability at `positions` (..., 2) from `pose` (..., 3).

        It is 0 out of view and behind obstacles. It does not include `hidden_fraction`.
        """
        east, north = positions[..., 0] - pose[..., 0], positions[..., 1] - pose[..., 1]
        ranges = np.sqrt(east * east + north * north)
        facing = self.view.faces(east, north, ranges, pose[..., 2])
        return self.detection_if_faced(pose, positions, ranges) * facing

    def detection_if_faced(
        self, pose: FloatArray, positions: FloatArray, ranges: FloatArray
    ) -> FloatArray:
        """Return the detection probability at `positions` and `ranges`, if they were faced."""
        seen = self.view.in_range(ranges)
        if self.occluder is not None:
            reach = self.parameters.max_range
            seen = seen & self.occluder.line_of_sight(pose[..., :2], positions, reach)
        return seen * self.detection_at_range(ranges)

    def in_sight(self, pose: FloatArray, positions: FloatArray) -> BoolArray:
        """Whether the map leaves a line of sight to each of `positions` (n, 2)."""
        if self.occluder is None or not len(positions):
            return np.ones(len(positions), dtype=bool)
        return self.occluder.line_of_sight(pose[:2], positions, self.parameters.max_range)

    def with_noise(self, ideal: Polar, normals: FloatArray) -> FloatArray:
        """Return noisy measurements (..., 2), from `ideal` ones and N(0, 1) `normals` (2, ...)."""
        radial, angular = self.measurement.variances(ideal[0])
        variances = radial * self.measurement.ranged, angular
        return np.stack([ideal[k] + np.sqrt(variances[k]) * normals[k] for k in (0, 1)], axis=-1)

    def clutter(self, shares: FloatArray) -> FloatArray:
        """Return false measurements (n, 2), uniform in view, from U(0, 1) `shares` (2, n)."""
        ranges = self.view.max_range - (self.view.max_range - self.view.min_range) * shares[0]
        return np.column_stack([ranges, self.view.bearings(shares[1])])
