"""Expected numbers of targets on a grid."""

import functools
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.sensor import Sensor

Window = tuple[slice, slice]
"""The rows and the columns of a part of a grid."""


@dataclass(frozen=True, eq=False)
class CountGrid:
    """`counts` (rows, columns) of expected targets, in square cells of `resolution` metres.

    `origin` (2,) is the outer corner of cell (0, 0). Columns run along x, and rows along y.
    """

    counts: FloatArray
    resolution: float
    origin: FloatArray

    @functools.cached_property
    def centres(self) -> FloatArray:
        """The position of each cell's centre, (rows, columns, 2)."""
        return self._centres(np.zeros(2, dtype=int), np.array(self.counts.shape[::-1]))

    def with_counts(self, counts: FloatArray) -> "CountGrid":
        """Return the same cells with other `counts`, which may be flat."""
        return CountGrid(counts.reshape(self.counts.shape), self.resolution, self.origin)

    def detection(self, sensor: Sensor, pose: FloatArray) -> tuple[Window, FloatArray]:
        """Return the cells within the range of a sensor at `pose`, and pD at their centres."""
        middle = (pose[:2] - self.origin) / self.resolution
        reach = sensor.parameters.max_range / self.resolution + 1
        size = self.counts.shape[::-1]
        low = np.clip(middle - reach, 0, size).astype(int)
        high = np.clip(middle + reach, 0, size).astype(int)
        window = slice(low[1], high[1]), slice(low[0], high[0])
        return window, sensor.detection_probability(pose, self._centres(low, high))

    def after_scan(self, sensor: Sensor, pose: FloatArray, evidence: float = 1.0) -> "CountGrid":
        """Return the targets that a scan from `pose`, with this share of `evidence`, has missed."""
        window, detection = self.detection(sensor, pose)
        counts = self.counts.copy()
        counts[window] *= missed_share(sensor, detection, evidence)
        return replace(self, counts=counts)

    def intensity(self, positions: FloatArray) -> FloatArray:
        """Return the targets per m² at `positions` (m, 2), interpolated; 0 off the grid."""
        cells = (positions - self.origin) / self.resolution
        on_grid = ((cells >= 0) & (cells < self.counts.shape[::-1])).all(axis=-1)
        counts = np.zeros(len(cells))
        if on_grid.any():
            index = cells[on_grid, ::-1].T - 0.5
            counts[on_grid] = ndimage.map_coordinates(self.counts, index, order=1, mode="nearest")
        return counts / self.resolution**2

    def _centres(self, low: np.ndarray, high: np.ndarray) -> FloatArray:
        centres = np.empty((high[1] - low[1], high[0] - low[0], 2))
        centres[..., 0] = np.arange(low[0], high[0])
        centres[..., 1] = np.arange(low[1], high[1])[:, None]
        return (centres + 0.5) * self.resolution + self.origin


class PeopleGrids(NamedTuple):
    """The expected numbers of people who stand and of people who walk, on the same cells."""

    standing: CountGrid
    walking: CountGrid

    @property
    def total(self) -> CountGrid:
        """Both kinds together."""
        return self.standing.with_counts(self.standing.counts + self.walking.counts)


def missed_share(sensor: Sensor, detection: FloatArray, evidence: float) -> FloatArray:
    """Return (1 − pD·visible fraction)^evidence: the share of the targets that a scan misses."""
    return (1 - detection * sensor.parameters.visible_fraction) ** evidence
