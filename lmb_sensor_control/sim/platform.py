"""A robot base that drives to its goal, round obstacles, at a limited speed and turn rate."""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.maps.routes import Roadmap
from lmb_sensor_control.parameters.planning import PlatformParameters

_ARRIVED = 1e-9
"""Metres or radians from a goal that are put down to rounding."""


class Platform:
    """A base without inertia, which follows the straight segments of its route at full speed.

    An omnidirectional base turns while it travels. A differential one stops to turn at each corner.
    Routes come from `roadmap`, and without one they are straight lines.
    """

    def __init__(
        self,
        start: FloatArray,
        limits: PlatformParameters,
        roadmap: Roadmap | None,
    ) -> None:
        self._x, self._y, self._yaw = (float(value) for value in start)
        self._limits = limits
        self._roadmap = roadmap
        self._differential = limits.drive == "differential"
        self._corners: list[list[float]] = []
        self._goal_yaw = self._yaw

    @property
    def pose(self) -> FloatArray:
        """The base's x, y and yaw in the map, (3,)."""
        return np.array([self._x, self._y, self._yaw])

    def set_goal(self, goal: FloatArray) -> None:
        """Head for the pose `goal` (3,). With no route to it, only turn to its yaw."""
        goal = np.asarray(goal, dtype=float)
        if goal.shape != (3,) or not (np.abs(goal) <= MAX_COORDINATE).all():
            raise InputError(f"a goal must be a finite x, y and yaw within ±{MAX_COORDINATE:g}")
        here = self.pose[:2]
        if self._limits.max_speed == 0 or math.dist(here, goal[:2]) < _ARRIVED:
            self._corners = []
        elif self._roadmap is None:
            self._corners = [goal[:2].tolist()]
        else:
            self._corners = self._roadmap.route(here, goal[:2])[1:].tolist()
        self._goal_yaw = float(goal[2])

    def advance(self, dt: float) -> None:
        """Move for `dt` seconds."""
        left = dt
        while self._corners and left > 0:
            east, north = self._corners[0][0] - self._x, self._corners[0][1] - self._y
            distance = math.hypot(east, north)
            if self._differential and distance > _ARRIVED:
                left = self._turn(math.atan2(north, east), left)
            reach = self._limits.max_speed * left
            if distance <= reach + _ARRIVED:
                self._x, self._y = self._corners.pop(0)
            else:
                self._x += east * reach / distance
                self._y += north * reach / distance
            left = max(left - distance / self._limits.max_speed, 0.0)
        self._turn(self._goal_yaw, left if self._differential else dt)

    def _turn(self, yaw: float, seconds: float) -> float:
        """Turn the short way towards `yaw`, and return the seconds left over."""
        angle = math.remainder(yaw - self._yaw, math.tau)
        if abs(angle) < _ARRIVED:
            return seconds
        most = self._limits.max_turn_rate * seconds
        turn = math.copysign(min(abs(angle), most), angle)
        self._yaw = math.remainder(self._yaw + turn, math.tau)
        return seconds * (1 - abs(angle) / most) if abs(angle) < most else 0.0
