"""A clutter intensity learned online from the detections that no track explains."""

import math
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.maps.fading_grid import FadingGrid
from lmb_sensor_control.models.geometry import wrap_angle
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import ClutterParameters
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_PRIOR_SCANS = 3.0
"""The configured clutter rate counts as this many scans of evidence."""

_CLEAR_FIT = 4.0
"""A detection clearly fits a track that explains it this many times better than a burst does."""


@dataclass
class LearnedClutter(Extension):
    """Maps each sensor's clutter at two scales: fixed sources, and wide bursts that pass."""

    parameters: ClutterParameters

    def weigh(self, step: Step) -> NamedFactors:
        sizes = self.parameters.cell_size, self.parameters.burst_size
        self._scales = self.state.get(step.raw.sensor_id) or [_Scale(size) for size in sizes]
        fixed, self._bursts = (scale.intensity(step.scan) for scale in self._scales)
        return {"clutter": np.maximum(fixed, self._bursts)}

    def learn(self, step: Step) -> None:
        """A detection that clearly fits a track, even an unlikely one, is not learned as fixed.

        Otherwise a new target that stands still would become clutter before it could be confirmed.
        A source that blinks loses its track, and so is counted each time that it comes back.
        """
        fixed, bursts = self.state[step.raw.sensor_id] = self._scales
        best = np.zeros(len(step.false))
        np.maximum.at(best, step.terms.measurement, step.terms.likelihood)
        fixed.learn(step, step.false * (best <= _CLEAR_FIT * self._bursts), self.parameters.memory)
        bursts.learn(step, step.false, self.parameters.burst_memory)


class _Scale:
    """A fading count of the false detections in each cell, and of the scans that gave them."""

    def __init__(self, cell_size: float) -> None:
        self._grid, self._scans = FadingGrid(cell_size), 0.0

    def intensity(self, scan: SensorScan) -> FloatArray:
        """False detections per metre and radian at each detection: the gamma-Poisson mean."""
        even = scan.sensor.clutter_intensity
        learned, view = self._grid.density(_spots(scan)) * scan.polar[:, 0], scan.sensor.view
        if not scan.sensor.measurement.ranged:
            learned *= self._grid.cell_size * view.angle / view.volume
        return (_PRIOR_SCANS * even + learned) / (_PRIOR_SCANS + self._scans)

    def learn(self, step: Step, weights: FloatArray, memory: float) -> None:
        kept = math.exp(-step.interval / memory)
        self._grid.fade(kept)
        self._grid.add(_spots(step.scan), weights * step.scan.evidence)
        self._scans = self._scans * kept + step.scan.evidence


def _spots(scan: SensorScan) -> FloatArray:
    """The grid position (m, 2) of each detection. Bare bearings lie in a row, by arc length."""
    if scan.sensor.measurement.ranged:
        return scan.positions
    arc = scan.polar[:, 0] * wrap_angle(scan.polar[:, 1] + scan.pose[2])
    return np.column_stack([arc, 0 * arc])
