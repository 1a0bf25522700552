"""Entrances and exits, learned online from where confirmed tracks begin and end."""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.fading_grid import FadingGrid

_PRIOR_ENTRIES = 5.0
"""The even spread of births counts as this many observed entries."""

_PRIOR_DWELL = 1.0
"""The configured survival counts as this many seconds of targets staying in a cell."""


class Traffic:
    """Where targets have entered, stayed and left."""

    def __init__(self, cell_size: float) -> None:
        self._entries = FadingGrid(cell_size)
        self._exits = FadingGrid(cell_size)
        self._dwell = FadingGrid(cell_size)

    def learn(
        self, entered: FloatArray, stayed: FloatArray, left: FloatArray, dt: float, memory: float
    ) -> None:
        """Count what tracks did in the last `dt` seconds; each array holds positions, (n, 2)."""
        for grid in (self._entries, self._exits, self._dwell):
            grid.fade(math.exp(-dt / memory))
        self._entries.add(entered, 1.0)
        self._dwell.add(stayed, dt)
        self._exits.add(left, 1.0)

    def entry_density(self, positions: FloatArray, view_area: float) -> FloatArray:
        """The probability density, per m², that the next target enters at `positions` (n, 2)."""
        evidence = _PRIOR_ENTRIES / view_area + self._entries.density(positions)
        return evidence / (_PRIOR_ENTRIES + self._entries.total)

    def survival(self, positions: FloatArray, dt: float) -> FloatArray:
        """The chance that targets last seen at `positions` (n, 2) take no exit within `dt`."""
        prior = _PRIOR_DWELL / self._dwell.cell_size**2
        return np.exp(
            -dt * self._exits.density(positions) / (prior + self._dwell.density(positions))
        )
