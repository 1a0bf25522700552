"""The range-bearing sensor: its view, detection probability, noise and clutter."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.parameters.tracking import SensorParameters

_ALL_ROUND = 6.28


class Occluder(Protocol):
    """Something that can block a sensor's line of sight."""

    def line_of_sight(self, origins: FloatArray, positions: FloatArray, reach: float) -> BoolArray:
        """Whether positions (..., 2) within `reach` are visible from origins (..., 2)."""


@dataclass(frozen=True)
class RangeBearingSensor:
    """A sensor model. Methods take the sensor's pose, and broadcast poses against positions."""

    parameters: SensorParameters
    occluder: Occluder | None = None

    @property
    def all_round(self) -> bool:
        """Whether the view is a full circle."""
        return self.parameters.field_of_view >= _ALL_ROUND

    @property
    def view_angle(self) -> float:
        """Full width of the view, in radians."""
        return 2 * np.pi if self.all_round else self.parameters.field_of_view

    @property
    def view_area(self) -> float:
        """Area of the view in m², occlusion aside."""
        return self.view_angle / 2 * (self.parameters.max_range**2 - self.parameters.min_range**2)

    @property
    def view_volume(self) -> float:
        """Size of the view in measurement space, in m·rad."""
        return self.view_angle * (self.parameters.max_range - self.parameters.min_range)

    @property
    def clutter_intensity(self) -> float:
        """Expected false detections per metre and radian."""
        return self.parameters.clutter_rate / self.view_volume

    def detection_at_range(self, ranges: FloatArray) -> FloatArray:
        """Eq. 38, scaled by the peak probability, for a target that is in view."""
        model = self.parameters
        loss = model.falloff_rate * np.maximum(ranges - model.falloff_range, 0.0)
        return model.detection_probability * np.maximum(1 - loss, 0.0)

    def detection_probability(self, pose: FloatArray, positions: FloatArray) -> FloatArray:
        """pD at `positions` (..., 2) from `pose` (..., 3), hidden spells aside."""
        return self.detection_in_polar(pose, positions, *range_and_bearing(pose, positions))

    def detection_in_polar(
        self, pose: FloatArray, positions: FloatArray, ranges: FloatArray, bearings: FloatArray
    ) -> FloatArray:
        """`detection_probability` for a caller that already has the ranges and bearings."""
        seen = (ranges >= self.parameters.min_range) & (ranges <= self.parameters.max_range)
        if not self.all_round:
            seen = seen & (np.abs(bearings) <= self.parameters.field_of_view / 2)
        if self.occluder is not None:
            reach = self.parameters.max_range
            seen = seen & self.occluder.line_of_sight(pose[..., :2], positions, reach)
        return seen * self.detection_at_range(ranges)

    def noise_variance(self, ranges: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Variance of the range and of the bearing of a target at each of `ranges`."""
        model = self.parameters
        lateral = model.lateral_std / np.maximum(ranges, model.lateral_std + 1e-12)
        range_std = model.range_std + model.range_std_growth * ranges
        return range_std**2, model.bearing_std**2 + lateral**2
