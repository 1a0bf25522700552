"""A local obstacle grid from laser sweeps, which keeps goals clear when the robot has no map."""

import numpy as np
from scipy.ndimage import distance_transform_edt, minimum_filter1d, shift

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.maps.occupancy import INSCRIBED, LETHAL, UNKNOWN, OccupancyMap
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.perception.laser.sweep import Sweep

_RESOLUTION = 0.1
"""Metres along the side of a cell. Finer cells cover less ground in the same time."""
_CELLS = 256
"""Cells along each side of the grid, which is centred on the laser and so reaches 12.8 m."""
_TARGET_RADIUS = 0.5
"""Metres from a target within which a return belongs to it, and is no obstacle. It must cover a
stride and the track's error. If it is larger, walls beside a person are missed."""
_CLEARING_BEAMS = 3
"""Neighbouring beams that must all pass a cell to clear it, so that one that grazes an obstacle
does not erase it."""

_FREE, _UNSEEN = 0, 1
"""Values of cells. `_UNSEEN` is a cost that a robot may pass, unlike `UNKNOWN`."""


class LaserGrid:
    """A grid that moves with the robot, in which a return is an obstacle until a beam passes it.

    Cells behind an obstacle are unknown, and so closed to goals, unless they were seen to be free
    before. Cells that the laser has never faced or reached are open, because the robot could
    otherwise neither turn round nor travel.
    """

    def __init__(self) -> None:
        self._cells = np.full((_CELLS, _CELLS), _UNSEEN, dtype=np.int8)
        self._corner = np.zeros(2, dtype=int)

    def add(self, sweep: Sweep, pose: FloatArray, targets: FloatArray) -> None:
        """Add a sweep from the laser's `pose` (3,). Returns near `targets` (n, 2) are left out."""
        corner = np.floor(pose[:2] / _RESOLUTION).astype(int) - _CELLS // 2
        cells = shift(self._cells, (self._corner - corner)[::-1], order=0, cval=_UNSEEN)
        self._cells, self._corner = cells, corner
        beams, _ = sweep.returns()
        points = to_positions(pose, np.column_stack([sweep.ranges, sweep.bearings])[beams])
        still = (np.linalg.norm(points[:, None] - targets, axis=-1) > _TARGET_RADIUS).all(axis=1)
        obstacle = np.full(len(sweep.ranges), np.inf)
        obstacle[beams[still]] = sweep.ranges[beams[still]]
        free = minimum_filter1d(np.minimum(sweep.ranges, sweep.max_range), _CLEARING_BEAMS)

        centres = (corner[:, None] + np.arange(_CELLS) + 0.5) * _RESOLUTION - pose[:2, None]
        east, north = np.meshgrid(*centres)
        ranges = np.hypot(east, north)
        angles = np.arctan2(north, east) - pose[2] - sweep.first_bearing + sweep.step / 2
        beam = (angles % (2 * np.pi) / sweep.step).astype(int)
        faced, beam = beam < len(free), np.minimum(beam, len(free) - 1)
        hidden = faced & (ranges > obstacle[beam]) & (ranges < sweep.max_range)
        cells[hidden & (cells == _UNSEEN)] = UNKNOWN
        cells[faced & (ranges < free[beam] - _RESOLUTION)] = _FREE
        hits = np.floor(points[still] / _RESOLUTION).astype(int) - corner
        hits = hits[((hits >= 0) & (hits < _CELLS)).all(axis=1)]
        cells[hits[:, 1], hits[:, 0]] = LETHAL

    def occupancy(self, clearance: float) -> OccupancyMap:
        """Return the grid as a costmap, with obstacles inflated by `clearance` metres."""
        cells, lethal = self._cells.copy(), self._cells == LETHAL
        if lethal.any():
            near = (distance_transform_edt(~lethal) - 1) * _RESOLUTION < clearance
            cells[near & ~lethal] = INSCRIBED
        return OccupancyMap(cells, _RESOLUTION, np.append(self._corner * _RESOLUTION, 0.0))
