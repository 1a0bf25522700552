"""A run as the report's pictures need it: sensors, the area to show, and the map as an image."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.evaluation.page import INK
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.models.records import Estimates, Scan, Truth

_SENSOR_COLOURS = ("#24527a", "#9c2f2f", "#2d6a4f", "#6a3d8f", "#8a6100", INK)

_MAP_PIXELS = 1000
"""The most pixels along a side of the map's image. A larger map is shrunk, to keep reports small.
"""

_OBSTACLE = (150, 161, 174, 255)
"""The RGBA colour of an occupied cell."""

_UNKNOWN = (150, 161, 174, 50)
"""The RGBA colour of an unknown cell."""


def evenly(count: int, most: int) -> IntArray:
    """Return up to `most` evenly spread indices below `count`, with the first and the last."""
    return np.linspace(0, count - 1, min(count, max(most, 2))).round().astype(np.int64)


def detected_positions(scan: Scan) -> FloatArray:
    """Return the positions in the map (count, 2) of the detections with a range and a bearing."""
    return to_positions(scan.pose, scan.detections[scan.usable()])


@dataclass(frozen=True, eq=False)
class SensorPath:
    """One sensor's scans by time: `indices` into all scans, `times`, and `poses` (n, 3)."""

    name: str
    colour: str
    indices: IntArray
    times: FloatArray
    poses: FloatArray


@dataclass(frozen=True, eq=False)
class Scene:
    """A run, and what its pictures derive from it. `estimates` and `truth` are sorted by time."""

    scans: Sequence[Scan]
    estimates: Sequence[Estimates]
    truth: Sequence[Truth]
    occupancy: OccupancyMap | None

    @functools.cached_property
    def sensors(self) -> list[SensorPath]:
        """The path of each sensor."""
        rows: dict[str, list[tuple[float, ...]]] = {}
        for index, scan in enumerate(self.scans):
            rows.setdefault(scan.sensor_id, []).append((scan.time, index, *scan.pose))
        paths = []
        for number, name in enumerate(sorted(rows)):
            path = np.array(sorted(rows[name]))
            colour = _SENSOR_COLOURS[number % len(_SENSOR_COLOURS)]
            paths.append(SensorPath(name, colour, path[:, 1].astype(int), path[:, 0], path[:, 2:]))
        return paths

    @functools.cached_property
    def start(self) -> float:
        """The time that charts count from: 0, unless the clock started long before the run."""
        first, last = self.estimates[0].time, self.estimates[-1].time
        return first if abs(first) > max(last - first, 100) else 0.0

    @functools.cached_property
    def bounds(self) -> FloatArray:
        """The lower left and upper right corners of the area to show, (2, 2)."""
        points = [frame.positions for frame in self.estimates] + [t.positions for t in self.truth]
        if not any(len(each) for each in points):
            points = [detected_positions(self.scans[i]) for i in evenly(len(self.scans), 100)]
        everything = np.concatenate([*points, *(sensor.poses[:, :2] for sensor in self.sensors)])
        if self.occupancy is not None:
            size = np.array(self.occupancy.cells.shape[::-1]) * self.occupancy.resolution
            if size.max() < 4 * np.ptp(everything, axis=0).max():
                corners = self.occupancy.from_grid(
                    np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * size
                )
                everything = np.concatenate([everything, corners])
        low, high = everything.min(axis=0), everything.max(axis=0)
        margin = max(0.04 * (high - low).max(), 0.5)
        return np.array([low - margin, high + margin])

    @functools.cached_property
    def map_image(self) -> tuple[np.ndarray, float, FloatArray] | None:
        """The map's RGBA pixels (rows, columns, 4), their size in metres, and its origin pose."""
        if self.occupancy is None:
            return None
        cells = self.occupancy.cells
        step = math.ceil(max(cells.shape) / _MAP_PIXELS)
        for axis in (0, 1):
            cells = np.maximum.reduceat(cells, np.arange(0, cells.shape[axis], step), axis)
        pixels = np.zeros((*cells.shape, 4), dtype=np.uint8)
        pixels[cells < 0], pixels[cells >= LETHAL] = _UNKNOWN, _OBSTACLE
        return pixels, step * self.occupancy.resolution, self.occupancy.origin
