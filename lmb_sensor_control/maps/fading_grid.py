"""Counts of events over the plane that fade with time, in fixed memory."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray

_SIDE = 512
"""Cells along each side, which makes 2 MB. With fewer, places that share a cell are closer."""
_CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])


class FadingGrid:
    """A smooth map of the density of events, in cells of `cell_size` metres.

    The time of a call depends on its number of points, and not on the area. The grid has no edge:
    it repeats every 512 cells, so places that far apart share a cell. `total` is the sum of all
    counts.
    """

    def __init__(self, cell_size: float) -> None:
        self.cell_size = cell_size
        self.total = 0.0
        self._counts = np.zeros(_SIDE * _SIDE)
        self._scale = 1.0

    def fade(self, factor: float) -> None:
        """Multiply all counts by `factor`. Only a shared scale changes, unless it is tiny."""
        self.total *= factor
        self._scale *= factor
        if self._scale < 1e-30:
            self._counts *= self._scale
            self._counts[self._counts < 1e-30] = 0
            self._scale = 1.0

    def add(self, positions: FloatArray, weights: FloatArray | float) -> None:
        """Count events at `positions` (n, 2), with `weights` (n,) or one weight for all."""
        if len(positions):
            cells, shares = self._neighbours(positions)
            counts = shares * np.reshape(weights, (-1, 1))
            np.add.at(self._counts, cells, counts / self._scale)
            self.total += float(counts.sum())

    def density(self, positions: FloatArray) -> FloatArray:
        """Return the events per m² at `positions` (n, 2), as (n,)."""
        cells, shares = self._neighbours(positions)
        return (self._counts[cells] * shares).sum(axis=1) * (self._scale / self.cell_size**2)

    def _neighbours(self, positions: FloatArray) -> tuple[IntArray, FloatArray]:
        """The four cells round each position and their bilinear weights, both (n, 4)."""
        scaled = positions / self.cell_size
        corner = np.floor(scaled)
        cells = (corner.astype(np.int64)[:, None, :] + _CORNERS) % _SIDE
        shares = 1 - np.abs((scaled - corner)[:, None, :] - _CORNERS)
        return cells[..., 0] * _SIDE + cells[..., 1], shares[..., 0] * shares[..., 1]
