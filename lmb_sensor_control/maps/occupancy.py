"""An occupancy map: what it hides, and where a robot fits."""

import functools
import math

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, blocks
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE, MAX_MAP_CELLS
from lmb_sensor_control.maps.sight import Sight

UNKNOWN = -1
INSCRIBED = 99
LETHAL = 100
"""Cell values as in Nav2's published costmaps. A robot centred on an inscribed cell would touch an
obstacle, and a lethal cell is one."""

_ROUNDING = 1e-6
"""Metres of clearance that may be missing, so that a robot that fits exactly is not refused."""
_CELLS_PER_BLOCK = 500_000
"""Cells that are tested against a polygon at once, which bounds the memory."""
_COSTMAP_SHARE = 0.8
"""A grid is a costmap if more than this share of the known cells beside obstacles is inscribed.
Inflation makes nearly all of them so, and a map of probabilities very few."""


def check_map_size(rows: int, columns: int) -> None:
    """Refuse a map with too many cells, before it is allocated."""
    if rows * columns > MAX_MAP_CELLS:
        raise InputError(
            f"the map has {columns} × {rows} cells; the limit is {MAX_MAP_CELLS}, "
            "so crop it or use a coarser resolution"
        )


class OccupancyMap:
    """An occupancy grid, as in nav_msgs/OccupancyGrid.

    `cells` is (rows, columns), with row 0 at the `origin` pose (3,) and x along a row. `resolution`
    is a cell's side in metres. Lethal cells are the obstacles, and only they block sight. A robot's
    centre must also stay on the map, and off inscribed and unknown cells.

    The structures for sight and clearance are built on first use, so a new map costs little.
    """

    def __init__(self, cells: np.ndarray, resolution: float, origin: FloatArray) -> None:
        cells = np.asarray(cells)
        self.resolution = float(resolution)
        self.origin = np.asarray(origin, dtype=float)
        if cells.ndim != 2 or cells.size == 0:
            raise InputError(f"a map needs rows and columns of cells, not the shape {cells.shape}")
        check_map_size(*cells.shape)
        if not 0 < self.resolution <= MAX_COORDINATE:
            raise InputError(f"a map's resolution must be finite and above 0, not {resolution}")
        if self.origin.shape != (3,) or not (np.abs(self.origin) <= MAX_COORDINATE).all():
            raise InputError(f"a map's origin must be x, y and yaw within ±{MAX_COORDINATE:g}")
        self.cells = cells.astype(np.int8, order="C")
        cos, sin = math.cos(self.origin[2]), math.sin(self.origin[2])
        self._axes = np.array([[cos, -sin], [sin, cos]])
        self._thresholded: dict[int, OccupancyMap | None] = {}

    @property
    def warning(self) -> str:
        """A warning for the user about this map, or "" if there is none."""
        if abs(math.remainder(self.origin[2], math.tau)) < 1e-6:
            return ""
        return (
            f"the map's origin has a yaw of {self.origin[2]:g} rad, "
            "which is used here, but Nav2 ignores it"
        )

    def to_grid(self, positions: FloatArray) -> FloatArray:
        """Transform `positions` (..., 2) from the map's frame to the grid's own, in metres."""
        shifted = np.asarray(positions, dtype=float) - self.origin[:2]
        return shifted @ self._axes if self.origin[2] else shifted

    def from_grid(self, points: FloatArray) -> FloatArray:
        """The inverse of `to_grid`."""
        return points @ self._axes.T + self.origin[:2]

    def values(self, positions: FloatArray) -> np.ndarray:
        """Return the cell value under each of `positions` (..., 2); `UNKNOWN` off the map."""
        points = self.to_grid(positions) / self.resolution
        x, y = points[..., 0], points[..., 1]
        rows, columns = self.cells.shape
        on_map = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        index = np.where(on_map, np.floor(y) * columns + np.floor(x), 0).astype(np.int64)
        return np.where(on_map, self.cells.take(index), UNKNOWN)

    @functools.cached_property
    def passable(self) -> BoolArray:
        """The cells (rows, columns) that are known, and neither inscribed nor lethal."""
        return _passable(self.cells)

    def with_threshold(self, threshold: int) -> "OccupancyMap":
        """Return the map with every cell of `threshold` or more made lethal.

        A costmap is returned unchanged, because its high values are inflation and no obstacles.
        """
        if threshold not in self._thresholded:
            raised = (self.cells >= threshold) & (self.cells < LETHAL)
            self._thresholded[threshold] = (
                OccupancyMap(
                    np.where(raised, np.int8(LETHAL), self.cells), self.resolution, self.origin
                )
                if raised.any() and not self._is_costmap()
                else None
            )
        return self._thresholded[threshold] or self

    def _is_costmap(self) -> bool:
        """Whether the cells are costs, in which case inscribed cells wrap the lethal ones."""
        lethal = self.cells >= LETHAL
        pairs = ((lethal, self.cells), (lethal.T, self.cells.T))
        beside = np.concatenate(
            [cells[::way][1:][own[::way][:-1]] for own, cells in pairs for way in (1, -1)]
        )
        beside = beside[(beside >= 0) & (beside < LETHAL)]
        return bool(np.sum(beside == INSCRIBED) > _COSTMAP_SHARE * len(beside))

    def within(self, workspace: FloatArray, margin: float) -> "OccupancyMap":
        """Return the map cropped to the polygon `workspace` (corners, 2) plus `margin` metres.

        Cells outside the polygon become inscribed, which closes them to routes but not to sight. An
        empty workspace leaves the map as it is.
        """
        if not len(workspace):
            return self
        size, outline = self.resolution, self.to_grid(workspace)
        limit = np.array(self.cells.shape[::-1])
        low = np.clip((outline.min(axis=0) - margin) // size - 1, 0, limit - 1).astype(int)
        high = np.clip((outline.max(axis=0) + margin) // size + 2, low + 1, limit).astype(int)
        cells = self.cells[low[1] : high[1], low[0] : high[0]].copy()
        xs, ys = ((np.arange(low[axis], high[axis]) + 0.5) * size for axis in (0, 1))
        for rows in blocks(len(ys), len(xs), _CELLS_PER_BLOCK):
            inside = inside_polygon(outline, np.stack(np.meshgrid(xs, ys[rows]), axis=-1))
            cells[rows] = np.where(inside, cells[rows], np.maximum(cells[rows], INSCRIBED))
        origin = np.append(self.from_grid(low * size), self.origin[2])
        return OccupancyMap(cells, size, origin)

    def line_of_sight(
        self, origins: FloatArray, positions: FloatArray, reach: float = math.inf
    ) -> BoolArray:
        """Whether each position (..., 2) is visible from each origin (..., 2); they broadcast.

        Sight reaches 0.3 m into an obstacle, so a person who is marked as one stays visible.
        Obstacles beyond `reach` metres may be ignored, which saves time on a large map.
        """
        return self._sight.visible(self.to_grid(origins), self.to_grid(positions), reach)

    def clearance(self, positions: FloatArray) -> FloatArray:
        """Metres from `positions` (..., 2) to the nearest lethal cell; 0 in one, inf with none."""
        outside = self._outline_distance(self.to_grid(positions), math.inf)
        return np.where(self.values(positions) >= LETHAL, 0.0, outside)

    def is_free(self, positions: FloatArray, radius: float) -> BoolArray:
        """Whether a robot of this radius can stand at `positions` (..., 2)."""
        roomy = self._outline_distance(self.to_grid(positions), radius) >= radius - _ROUNDING
        return _passable(self.values(positions)) & roomy

    def is_blocked(self, starts: FloatArray, ends: FloatArray) -> BoolArray:
        """Whether the straight lines from `starts` to `ends` (..., 2) meet a lethal cell."""
        return np.asarray((self.values(self.samples_between(starts, ends)) >= LETHAL).any(axis=0))

    def samples_between(self, starts: FloatArray, ends: FloatArray) -> FloatArray:
        """Points (samples, ..., 2) on straight lines, no more than half a cell apart."""
        longest = np.linalg.norm(ends - starts, axis=-1).max(initial=0)
        count = min(math.ceil(2 * longest / self.resolution), 4 * sum(self.cells.shape))
        return starts + np.multiply.outer(np.arange(count + 2) / (count + 1), ends - starts)

    def _outline_distance(self, points: FloatArray, enough: float) -> FloatArray:
        """Return the metres from `points` (..., 2) in the grid's frame to the obstacles' edge.

        A distance above `enough` may be given as inf, which is faster.
        """
        if self._outline is None:
            return np.full(points.shape[:-1], np.inf)
        found, index = self._outline.query(points, distance_upper_bound=enough + self.resolution)
        nearest = self._outline.data.take(index, axis=0, mode="clip")
        gap = np.maximum(np.abs(points - nearest) - self.resolution / 2, 0)
        return np.where(np.isinf(found), np.inf, np.hypot(gap[..., 0], gap[..., 1]))

    @functools.cached_property
    def _sight(self) -> Sight:
        return Sight(self.cells >= LETHAL, self.resolution)

    @functools.cached_property
    def _outline(self) -> cKDTree | None:
        """The centres of the lethal cells that border on another kind of cell."""
        lethal = np.pad(self.cells >= LETHAL, 1)
        buried = lethal[:-2, 1:-1] & lethal[2:, 1:-1] & lethal[1:-1, :-2] & lethal[1:-1, 2:]
        cells = np.argwhere(lethal[1:-1, 1:-1] & ~buried)[:, ::-1]
        return cKDTree((cells + 0.5) * self.resolution, balanced_tree=False) if len(cells) else None


def _passable(cells: np.ndarray) -> BoolArray:
    return (cells >= 0) & (cells < INSCRIBED)


def inside_polygon(polygon: FloatArray, positions: FloatArray) -> BoolArray:
    """Whether `positions` (..., 2) are inside `polygon` (corners, 2), by the even-odd rule."""
    polygon, positions = np.asarray(polygon, dtype=float), np.asarray(positions, dtype=float)
    x, y = positions[..., 0], positions[..., 1]
    inside = np.zeros(x.shape, dtype=bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, -1, axis=0), strict=True):
        if y0 != y1:
            inside ^= ((y0 > y) != (y1 > y)) & (x - x0 < (y - y0) * ((x1 - x0) / (y1 - y0)))
    return inside
