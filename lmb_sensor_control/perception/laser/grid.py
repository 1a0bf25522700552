"""What a laser has seen round a robot that has no map, as a grid to keep goals clear by."""

import numpy as np
from scipy.ndimage import distance_transform_edt, minimum_filter1d, shift

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.maps.occupancy import INSCRIBED, LETHAL, UNKNOWN, OccupancyMap
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.perception.laser.sweep import Sweep

_RESOLUTION = 0.1
_CELLS = 256
"""Along each side of the grid, which moves with the robot."""

_BODY = 0.5
"""Metres from a target within which a return is taken to be of that target."""

_FREE, _UNSEEN = 0, 1


class LaserGrid:
    """Returns are obstacles until a beam passes through them.

    What they hide is unknown, and so closed to goals, unless it was seen to be free before. What
    the laser has never faced or reached is open, or a robot could not turn round or travel.
    """

    def __init__(self) -> None:
        self._cells = np.full((_CELLS, _CELLS), _UNSEEN, dtype=np.int8)
        self._corner = np.zeros(2, dtype=int)

    def add(self, sweep: Sweep, pose: FloatArray, targets: FloatArray) -> None:
        """Take in a sweep from the laser's `pose`. `targets` (n, 2) move, and are no obstacles."""
        corner = np.floor(pose[:2] / _RESOLUTION).astype(int) - _CELLS // 2
        cells = shift(self._cells, (self._corner - corner)[::-1], order=0, cval=_UNSEEN)
        self._cells, self._corner = cells, corner
        beams, _ = sweep.returns()
        points = to_positions(pose, np.column_stack([sweep.ranges, sweep.bearings])[beams])
        still = (np.linalg.norm(points[:, None] - targets, axis=-1) > _BODY).all(axis=1)
        obstacle = np.full(len(sweep.ranges), np.inf)
        obstacle[beams[still]] = sweep.ranges[beams[still]]
        free = minimum_filter1d(np.minimum(sweep.ranges, sweep.max_range), 3)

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

    def occupancy(self, berth: float) -> OccupancyMap:
        """The grid as a costmap, in which a robot's centre keeps `berth` from every obstacle."""
        cells, lethal = self._cells.copy(), self._cells == LETHAL
        if lethal.any():
            near = (distance_transform_edt(~lethal) - 1) * _RESOLUTION < berth
            cells[near & ~lethal] = INSCRIBED
        return OccupancyMap(cells, _RESOLUTION, np.append(self._corner * _RESOLUTION, 0.0))
