"""A large sample of walks over the map. Those that pass a track's state are its likely futures."""

import math

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.parameters.world import WalkingParameters
from lmb_sensor_control.tracking.extensions.route_prior.visits import TICK, draw_visits

_MAX_AREA = 10_000
"""The most square metres of free ground that the sample of walks can cover densely enough."""

_MAP_CHANGE = 0.1
"""A new map needs new walks if this share of the ground is new, or of the walks is blocked."""

_VELOCITY_TICKS = 2
"""A walk's velocity is its mean over this many past ticks, because a filter's estimate lags too."""

_BLUR = 0.15
"""Metres by which a walker strays from the route (a standard deviation)."""

_STOP_NEIGHBOURS = 3
"""Stops are sparse in the sample, so each is blurred out to this many of its neighbours."""


class WalkLibrary:
    """Simulated visits to the map, stored end to end. A *moment* is the index of one position."""

    def __init__(self, parameters: WalkingParameters, ground: OccupancyMap) -> None:
        self.parameters = parameters
        self._area = _free_area(ground)
        if not 0 < self._area <= _MAX_AREA:
            raise InputError(
                f"the map has {self._area:.0f} m² of free ground in map.workspace; walks need "
                f"some, and the limit is {_MAX_AREA} m²"
            )
        visits = draw_visits(parameters, ground, np.random.default_rng(0))
        sizes = np.array([len(visit) for visit in visits])
        self._positions = np.concatenate(visits)
        self._last = np.repeat(np.cumsum(sizes) - 1, sizes)
        first = self._last + 1 - np.repeat(sizes, sizes)
        earlier = np.maximum(np.arange(len(first)) - _VELOCITY_TICKS, first)
        self._velocities = (self._positions - self._positions[earlier]) / (_VELOCITY_TICKS * TICK)
        self._blurs = _blurs(self._positions, ~self._velocities.any(axis=1))
        self._widest = self._blurs.max()
        self._tree = cKDTree(self._positions, balanced_tree=False, compact_nodes=False)

    def suit(self, parameters: WalkingParameters, ground: OccupancyMap) -> bool:
        """Whether these walks will do for another map, such as the next version of a costmap."""
        blocked = 1 - ground.is_free(self._positions[::100], 0).mean()
        change = max(blocked, _free_area(ground) / self._area - 1)
        return parameters == self.parameters and bool(change < _MAP_CHANGE)

    def matching(
        self, mean: FloatArray, covariance: FloatArray, count: int
    ) -> tuple[IntArray, float]:
        """`count` moments, drawn by how well their position and velocity fit a Gaussian state.

        Also returns how many times likelier that state is on these walks than for someone who may
        be anywhere, at any velocity up to twice the usual speed.
        """
        position = (covariance[0, 0] + covariance[1, 1]) / 2
        velocity = (covariance[2, 2] + covariance[3, 3]) / 2 + (0.05 * self.parameters.speed) ** 2
        radius = 2.5 * math.sqrt(position + self._widest**2)
        near = np.sort(self._tree.query_ball_point(mean[:2], radius)).astype(np.int64)
        if not len(near):
            return np.zeros(count, dtype=np.int64), 0.0
        spread = position + self._blurs[near] ** 2
        squared = ((self._positions[near] - mean[:2]) ** 2).sum(axis=1) / spread
        squared += ((self._velocities[near] - mean[2:4]) ** 2).sum(axis=1) / velocity
        total = np.cumsum(np.exp(-squared / 2) / spread)
        density = total[-1] / (len(self._last) * 4 * np.pi**2 * velocity)
        moments = near[np.searchsorted(total, (np.arange(count) + 0.5) / count * total[-1])]
        return moments, density * self._area * np.pi * (2 * self.parameters.speed) ** 2

    def after(self, moments: IntArray, seconds: FloatArray) -> tuple[FloatArray, BoolArray]:
        """Displacement and velocity (..., 4) `seconds` after `moments`, and who is still inside."""
        ticks, part = np.divmod(seconds / TICK, 1.0)
        reached, last = moments + ticks.astype(np.int64), self._last[moments]
        here, there = (self._positions[np.minimum(reached + step, last)] for step in (0, 1))
        moved = here + part[..., None] * (there - here) - self._positions[moments]
        return np.concatenate([moved, (there - here) / TICK], axis=-1), reached < last


def _free_area(ground: OccupancyMap) -> float:
    return np.count_nonzero(ground.passable) * ground.resolution**2


def _blurs(positions: FloatArray, standing: BoolArray) -> FloatArray:
    """The width in metres of the kernel around each of `positions` (moments, 2)."""
    stops = np.unique(positions[standing] @ [1, 1j]).view(float).reshape(-1, 2)
    if len(stops) <= _STOP_NEIGHBOURS:
        return np.full(len(positions), _BLUR)
    gap = np.median(cKDTree(stops).query(stops, _STOP_NEIGHBOURS + 1)[0][:, -1])
    return np.where(standing, math.hypot(_BLUR, gap), _BLUR)
