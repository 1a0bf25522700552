"""Where new targets turn up, learned from what was found and from where the sensor has looked."""

import math

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.maps.fading_grid import FadingGrid

_PRIOR_FINDS = 0.1
"""The even prior counts as this many targets in each cell."""

_MEMORY = 1800.0
"""Seconds over which what was learned fades."""


class Arrivals:
    """Fading maps of the targets found, and of those that the same looks were expected to find."""

    def __init__(self, cell_size: float) -> None:
        self._found, self._expected = FadingGrid(cell_size), FadingGrid(cell_size)

    def learn(self, found: FloatArray, places: FloatArray, expected: FloatArray, dt: float) -> None:
        """Count a scan that `found` (n, 2) new targets, and `expected` (m,) at `places` (m, 2)."""
        for grid in (self._found, self._expected):
            grid.fade(math.exp(-dt / _MEMORY))
        self._found.add(found, 1.0)
        self._expected.add(places, expected)

    def gain(self, places: FloatArray) -> FloatArray:
        """How many times the expected number of targets are at `places` (n, 2).

        It is the gamma-Poisson mean (a + found) / (a + expected), which is 1 where nobody looked.
        """
        prior = _PRIOR_FINDS / self._found.cell_size**2
        return (prior + self._found.density(places)) / (prior + self._expected.density(places))
