"""Line of sight in a grid, from a table of depth by direction for each viewpoint.

Everything is in the grid's own frame, in metres. Directions are indexed by a pseudo-angle and
depths are |dx| + |dy|, so that a look-up needs no arctangent and no square root.
"""

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, expand_ranges

_DIRECTIONS = 2048
"""Directions in a table. A shadow's edge is off by at most 2 mm per metre of range."""

_BODY_DEPTH = 0.3
"""Metres that sight reaches into an obstacle, because a costmap marks the near side of a person as
one. A sensor also sees this far through a thin wall."""

_CACHED_TABLES = 2048
"""Tables of 8 kB, one for each viewpoint, beyond which the cache is emptied."""
_VIEWPOINTS_PER_BLOCK = 8
"""Viewpoints whose tables are cast together. More save overhead, but must share more faces."""

# For each direction: |x| and y where |x| + |y| = 1, the depth of a metre along it, and the depth at
# which it meets a face one metre away that runs along y (first half) or along x (second half).
_turn = (np.arange(_DIRECTIONS) + 0.5) * 4 / _DIRECTIONS - 2
_UNIT_Y = 1 - np.abs(_turn)
_UNIT_X = 1 - np.abs(_UNIT_Y)
_DEPTH_PER_METRE = (1 / np.hypot(_UNIT_X, _UNIT_Y)).astype(np.float32)
_DEPTH_PER_OFFSET = (1 / np.abs(np.concatenate([_UNIT_X, _UNIT_Y]))).astype(np.float32)


class Sight:
    """Tells what can be seen past the `blocked` (rows, columns) cells of a grid.

    The edges of the blocked cells are merged into straight *faces*. For each viewpoint, the depth
    of the nearest face in every direction is tabulated and cached.
    """

    def __init__(self, blocked: BoolArray, resolution: float) -> None:
        self._faces = _faces(blocked)
        self._faces[:, :4] *= resolution
        self._allowance = max(_BODY_DEPTH, 1.5 * resolution) * _DEPTH_PER_METRE
        self._region = np.zeros(2), np.zeros(2), self._faces[:0]
        self._tables: dict[tuple[complex, float], np.ndarray] = {}

    def visible(self, origins: FloatArray, positions: FloatArray, reach: float) -> BoolArray:
        """Whether `positions` (..., 2) are seen from `origins` (..., 2), which broadcast.

        Obstacles farther than `reach` from an origin may be ignored.
        """
        east = (positions[..., 0] - origins[..., 0]).astype(np.float32)
        north = (positions[..., 1] - origins[..., 1]).astype(np.float32)
        if east.size == 0:
            return np.zeros(east.shape, dtype=bool)
        viewpoints = (origins[..., 0] + 1j * origins[..., 1]).ravel().tolist()
        rows = {viewpoint: row for row, viewpoint in enumerate(dict.fromkeys(viewpoints))}
        starts = np.reshape([rows[point] * _DIRECTIONS for point in viewpoints], origins.shape[:-1])
        with np.errstate(invalid="ignore"):
            direction, depth = _direction_and_depth(east, north)
            slots = (direction.astype(np.int32) & (_DIRECTIONS - 1)) + starts
            return depth <= self._depths(list(rows), reach).take(slots)

    def _depths(self, viewpoints: list[complex], reach: float) -> np.ndarray:
        """Return the depth tables of `viewpoints`, joined end to end, casting those not cached."""
        if len(self._tables) > _CACHED_TABLES:
            self._tables.clear()
        new = [point for point in viewpoints if (point, reach) not in self._tables]
        for first in range(0, len(new), _VIEWPOINTS_PER_BLOCK):
            part = new[first : first + _VIEWPOINTS_PER_BLOCK]
            points = np.array(part)
            tables = _cast(points, self._faces_near(points, reach)) + self._allowance
            self._tables.update(zip([(point, reach) for point in part], tables, strict=True))
        return np.concatenate([self._tables[point, reach] for point in viewpoints])

    def _faces_near(self, points: np.ndarray, reach: float) -> FloatArray:
        """The faces within `reach` of complex `points`, picked from those of a wider region."""
        low = np.array([points.real.min(), points.imag.min()]) - reach
        high = np.array([points.real.max(), points.imag.max()]) + reach
        region_low, region_high, faces = self._region
        if not ((low >= region_low).all() and (high <= region_high).all()):
            faces = _overlapping(self._faces, low - reach, high + reach)
            self._region = low - reach, high + reach, faces
        return _overlapping(faces, low, high)


def _overlapping(faces: FloatArray, low: FloatArray, high: FloatArray) -> FloatArray:
    """Return the `faces` that overlap the box with the corners `low` and `high`, each (2,)."""
    x0, x1 = faces[:, 0], faces[:, 2]
    faces = faces[(np.maximum(x0, x1) >= low[0]) & (np.minimum(x0, x1) <= high[0])]
    y0, y1 = faces[:, 1], faces[:, 3]
    return faces[(np.maximum(y0, y1) >= low[1]) & (np.minimum(y0, y1) <= high[1])]


def _direction_and_depth(east: np.ndarray, north: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pseudo-angle, which rises clockwise from 0 to _DIRECTIONS, and |east| + |north|."""
    depth = np.abs(east) + np.abs(north) + np.float32(1e-20)
    turn = np.copysign(1 - north / depth, east)
    return (turn + 2) * np.float32(_DIRECTIONS / 4), depth


def _faces(blocked: BoolArray) -> FloatArray:
    """The outline of the blocked cells, clockwise as seen from outside, in units of cells.

    Returns (faces, 5): x0, y0, x1, y1, and 1 where the face runs along x.
    """
    padded = np.pad(blocked, 1)
    found = []
    for along_x, grid in ((1, padded), (0, np.ascontiguousarray(padded.T))):
        for after, edges in ((1, grid[1:] > grid[:-1]), (0, grid[1:] < grid[:-1])):
            line, ends = np.divmod(np.flatnonzero(edges[:, 1:] != edges[:, :-1]), grid.shape[1] - 1)
            line, start, stop = line[::2], ends[::2], ends[1::2]
            if after != along_x:
                start, stop = stop, start
            corners = (start, line, stop, line) if along_x else (line, start, line, stop)
            found.append(np.column_stack([*corners, np.full(len(line), along_x)]))
    return np.concatenate(found).astype(float)


def _cast(viewpoints: np.ndarray, faces: FloatArray) -> np.ndarray:
    """Depth of the nearest face in each direction from complex `viewpoints`, (viewpoints, bins).

    Only faces turned to the viewpoint count, so a sensor sees out of an obstacle that it is in.
    """
    x0, x1 = faces[:, 0] - viewpoints.real[:, None], faces[:, 2] - viewpoints.real[:, None]
    y0, y1 = faces[:, 1] - viewpoints.imag[:, None], faces[:, 3] - viewpoints.imag[:, None]
    facing = x0 * y1 < y0 * x1
    viewpoint, face = np.nonzero(facing)
    x0, y0, x1, y1 = x0[facing], y0[facing], x1[facing], y1[facing]
    first = np.rint(_direction_and_depth(x0, y0)[0]).astype(np.int64)
    count = (np.rint(_direction_and_depth(x1, y1)[0]).astype(np.int64) - first) % _DIRECTIONS
    direction = expand_ranges(first, count)[1] & (_DIRECTIONS - 1)
    along_x = faces[face, 4].astype(np.int64)
    offset = np.abs(np.where(along_x, y0, x0)).astype(np.float32)
    slope = _DEPTH_PER_OFFSET.take(direction + np.repeat(along_x * _DIRECTIONS, count))
    tables = np.full(len(viewpoints) * _DIRECTIONS, np.inf, dtype=np.float32)
    slots = direction + np.repeat(viewpoint * _DIRECTIONS, count)
    np.minimum.at(tables, slots, np.repeat(offset, count) * slope)
    return tables.reshape(len(viewpoints), _DIRECTIONS)
