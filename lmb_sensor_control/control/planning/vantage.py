"""What a place is worth to stay at, after a plan has ended: the targets that it usually shows."""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray, group_sum
from lmb_sensor_control.control.planning.search import SearchCells
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.maps.fading_grid import FadingGrid
from lmb_sensor_control.models.geometry import wrap_angle
from lmb_sensor_control.models.sensor import Sensor

_PRIOR_SEEN, _MEMORY = 3.0, 600.0
"""The mean density counts as so many target-seconds in each cell; seconds of memory."""

_BINS = 24
_SWEEP, _LEAST_KEPT = 0.8, 0.25
"""Beside the view, the share of targets that turning keeps tracked falls over so many radians, to
this share."""


class Vantage:
    """The usual density of targets, as target-seconds seen over seconds watched at each place.

    It stands in for `Belief.usual_people`, which only the pedestrian model gives.
    """

    def __init__(self, cell_size: float) -> None:
        self._seen, self._watched = FadingGrid(cell_size), FadingGrid(cell_size)

    def learn(
        self, sensor: SensorPoses, targets: FloatArray, cells: SearchCells, dt: float
    ) -> None:
        """Count `dt` seconds of a sensor at one pose, with reported `targets` (n, 2)."""
        for grid, places, weight in (
            (self._seen, targets, 1.0),
            (self._watched, cells.positions, cells.area),
        ):
            grid.fade(math.exp(-dt / _MEMORY))
            in_view = sensor.detection(places[None, None])[0, 0] > 0
            grid.add(places[in_view], weight * dt)

    def usual(self, cells: SearchCells) -> FloatArray:
        """The usual number of targets in each of the `cells`."""
        # Until something is seen, one target is taken to be anywhere.
        area = cells.area * len(cells.costs)
        mean = (self._seen.total + _PRIOR_SEEN) / (self._watched.total + _PRIOR_SEEN * area)
        prior = _PRIOR_SEEN / self._seen.cell_size**2
        seen, watched = (grid.density(cells.positions) for grid in (self._seen, self._watched))
        return cells.area * (seen + prior) / (watched + prior / mean)


def shown_from(
    sensor: Sensor, goals: FloatArray, positions: FloatArray, counts: FloatArray
) -> FloatArray:
    """The number of targets that a sensor at each of `goals` (n, 2) usually keeps tracked.

    `counts` (m,) targets are usually at `positions` (m, 2).
    """
    places, place = np.unique(goals @ np.array([1, 1j]), return_inverse=True)
    offsets = positions @ np.array([1, 1j]) - places[:, None]
    origins = np.column_stack([places.real, places.imag])[:, None]
    counts = counts * sensor.detection_if_faced(origins, positions, np.abs(offsets))
    bins = np.rint(np.angle(offsets) * _BINS / math.tau).astype(np.int64) % _BINS
    slots = bins + _BINS * np.arange(len(places))[:, None]
    by_bearing = group_sum(slots.ravel(), counts.ravel(), _BINS * len(places)).reshape(-1, _BINS)
    bearings = np.arange(_BINS) * math.tau / _BINS
    aside = np.abs(wrap_angle(bearings - bearings[:, None])) - sensor.view.angle / 2
    return (by_bearing @ np.clip(1 - aside / _SWEEP, _LEAST_KEPT, 1)).max(axis=1)[place]
