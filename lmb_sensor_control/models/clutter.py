"""A clutter intensity learned online from the detections that no track explains."""

import math

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.fading_grid import FadingGrid
from lmb_sensor_control.parameters.tracking import ClutterParameters

_PRIOR_SCANS = 3.0
"""The configured clutter rate counts as this many scans of evidence."""


class LearnedClutter:
    """One sensor's clutter in the map frame, at two scales: fixed sources, and passing bursts."""

    def __init__(self, parameters: ClutterParameters) -> None:
        self._grids = FadingGrid(parameters.cell_size), FadingGrid(parameters.burst_size)
        self._scans = [0.0, 0.0]

    def intensity(self, positions: FloatArray, ranges: FloatArray, prior: float) -> FloatArray:
        """False detections per metre and radian at `positions` (n, 2); `prior` is the even one."""
        fixed, burst = (
            (_PRIOR_SCANS * prior + grid.density(positions) * ranges) / (_PRIOR_SCANS + scans)
            for grid, scans in zip(self._grids, self._scans, strict=True)
        )
        return np.maximum(fixed, burst)

    def learn(
        self,
        positions: FloatArray,
        false: FloatArray,
        claimed: BoolArray,
        dt: float,
        parameters: ClutterParameters,
    ) -> None:
        """Count a scan, `dt` after the last, whose detections are clutter with chance `false`.

        A detection that is `claimed`, because it fits some track however unlikely, is not counted
        as a fixed source. Otherwise a new target that stands still would become clutter before its
        track could be confirmed. A source that blinks is counted each time that it comes back.
        """
        scales = (false * ~claimed, parameters.memory), (false, parameters.burst_memory)
        for scale, (weights, memory) in enumerate(scales):
            factor = math.exp(-dt / memory)
            self._grids[scale].fade(factor)
            self._grids[scale].add(positions, weights)
            self._scans[scale] = self._scans[scale] * factor + 1
