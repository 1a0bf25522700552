"""The cost of the targets that no sensor has detected yet."""

import math
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid


@dataclass(frozen=True, eq=False)
class SearchCells:
    """Places (cells, 2) of undetected targets, and the cost (cells,) of not looking at each."""

    positions: FloatArray
    costs: FloatArray
    area: float = 0.0
    """Of one cell, in m²."""

    @staticmethod
    def of(grid: CountGrid | None, size: float, weight: float) -> "SearchCells":
        """The grid in blocks of about `size` metres, each at the centroid of its targets."""
        if grid is None or not grid.counts.size or not weight:
            return SearchCells(np.zeros((0, 2)), np.zeros(0))
        block = max(1, round(size / grid.resolution))
        sums = np.dstack([grid.counts, (grid.centres - grid.origin) * grid.counts[..., None]])
        for axis in (0, 1):
            sums = np.add.reduceat(sums, np.arange(0, sums.shape[axis], block), axis=axis)
        sums = sums[sums[..., 0] > 1e-12]
        return SearchCells(
            grid.origin + sums[:, 1:] / sums[:, :1],
            weight * sums[:, 0],
            (block * grid.resolution) ** 2,
        )

    def in_reach(self, routes: FloatArray, sensor: Sensor) -> BoolArray:
        """The cells that one of `routes` (routes, steps, 2) may bring into view."""
        if not len(self.costs):
            return np.zeros(0, dtype=bool)
        start, model = routes[0, 0], sensor.parameters
        reach = np.linalg.norm(routes - start, axis=-1).max() + math.hypot(*model.mount[:2])
        return np.linalg.norm(self.positions - start, axis=-1) <= reach + model.max_range


def search_gains(poses: SensorPoses, positions: FloatArray, costs: FloatArray) -> FloatArray:
    """Σ pD·cost over cells at `positions` (cells, 2) with `costs` (plans, cells), for each pose."""
    gains = np.zeros(poses.shape)
    for part in poses.batches(len(positions)):
        detection = poses.take(part).detection(positions[None, None])
        gains[part] = (detection @ costs[part, :, None])[..., 0]
    return gains
