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
        self.entries = FadingGrid(cell_size)
        self.exits = FadingGrid(cell_size)
        self.dwell = FadingGrid(cell_size)

    def fade(self, dt: float, memory: float) -> None:
        """Let `dt` seconds pass."""
        for grid in (self.entries, self.exits, self.dwell):
            grid.fade(math.exp(-dt / memory))

    def entry_density(self, positions: FloatArray, view_area: float) -> FloatArray:
        """The probability density, per m², that the next target enters at `positions` (n, 2)."""
        evidence = _PRIOR_ENTRIES / view_area + self.entries.density(positions)
        return evidence / (_PRIOR_ENTRIES + self.entries.total)

    def survival(self, positions: FloatArray, dt: float) -> FloatArray:
        """The chance that targets last seen at `positions` (n, 2) take no exit within `dt`."""
        prior = _PRIOR_DWELL / self.dwell.cell_size**2
        return np.exp(-dt * self.exits.density(positions) / (prior + self.dwell.density(positions)))
