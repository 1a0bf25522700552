"""A clutter intensity learned online from the detections that no track explains."""

import math

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.fading_grid import FadingGrid
from lmb_sensor_control.parameters.tracking import ClutterParameters

_PRIOR_SCANS = 3.0
"""The configured clutter rate counts as this many scans of evidence."""

_CLEAR_FIT = 4.0
"""A track claims a detection that it explains this many times better than a burst would."""


class LearnedClutter:
    """One sensor's clutter in the map frame, at two scales: fixed sources, and passing bursts.

    Intensities are per metre and radian. `even` is the configured one, `positions` is (n, 2), and
    the other arrays are (n,).
    """

    def __init__(self, parameters: ClutterParameters) -> None:
        self._fixed, self._bursts = _Scale(parameters.cell_size), _Scale(parameters.burst_size)

    def intensity(self, positions: FloatArray, ranges: FloatArray, even: float) -> FloatArray:
        """The intensity of false detections."""
        return np.maximum(
            self._fixed.intensity(positions, ranges, even),
            self._bursts.intensity(positions, ranges, even),
        )

    def claimed(
        self, positions: FloatArray, ranges: FloatArray, even: float, likelihood: FloatArray
    ) -> BoolArray:
        """Which detections clearly fit a track, however unlikely the track itself still is."""
        return likelihood > _CLEAR_FIT * self._bursts.intensity(positions, ranges, even)

    def learn(
        self,
        positions: FloatArray,
        false: FloatArray,
        claimed: BoolArray,
        dt: float,
        parameters: ClutterParameters,
    ) -> None:
        """Count a scan, `dt` after the last, whose detections are clutter with chance `false`.

        `claimed` ones do not count as a fixed source, or a new target that stands still would
        become clutter before its track could be confirmed. A source that blinks loses its track,
        and so is counted each time that it comes back.
        """
        self._fixed.learn(positions, false * ~claimed, math.exp(-dt / parameters.memory))
        self._bursts.learn(positions, false, math.exp(-dt / parameters.burst_memory))


class _Scale:
    def __init__(self, cell_size: float) -> None:
        self._grid, self._scans = FadingGrid(cell_size), 0.0

    def intensity(self, positions: FloatArray, ranges: FloatArray, even: float) -> FloatArray:
        evidence = _PRIOR_SCANS * even + self._grid.density(positions) * ranges
        return evidence / (_PRIOR_SCANS + self._scans)

    def learn(self, positions: FloatArray, weights: FloatArray, kept: float) -> None:
        self._grid.fade(kept)
        self._grid.add(positions, weights)
        self._scans = self._scans * kept + 1
