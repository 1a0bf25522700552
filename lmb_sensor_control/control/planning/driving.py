"""A go-to-goal law for a round differential-drive robot that steers clear of laser returns."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import to_positions, wrap_angle
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.sweep import Sweep

_HEADINGS = np.linspace(-np.pi, np.pi, 72, endpoint=False)
_LOOK_AHEAD = 2.0
"""Metres of straight travel over which a heading is judged."""
_BRAKING_TIME = 0.6
"""The robot goes no faster than would use up the free distance in this many seconds."""
_TURN_GAIN = 2.5
_TURN_COST = 0.05
"""Metres of progress given up to save a radian of turning, which ends dithering."""
_DETOUR_MARGIN = 0.05
"""Extra clearance of the chosen heading, so that the brake does not act along it."""
_LEAST_PROGRESS = 0.02


@dataclass(frozen=True)
class Command:
    """Forward speed in m/s and turn rate in rad/s. `state` is driving, arrived or blocked."""

    speed: float
    turn_rate: float
    state: str


def drive(goal: FloatArray, sweep: Sweep, mount: FloatArray, config: Config) -> Command:
    """The command towards `goal`. The goal and the laser's `mount` are poses in the base's frame.

    The robot heads for the straight, free stretch that ends nearest to the goal, and drives only
    forward. It is a local rule: it rounds a pillar or a person, but finds no way out of a room.
    """
    distance = float(np.hypot(goal[0], goal[1]))
    if distance <= config.drive.position_tolerance or config.platform.max_speed == 0:
        return _turn_on_the_spot(float(wrap_angle(goal[2])), config)

    obstacles = _obstacles(sweep, mount)
    radius = config.platform.radius + config.drive.clearance
    headings = np.append(_HEADINGS, np.arctan2(goal[1], goal[0]))
    free = _free_distances(headings, obstacles, radius + _DETOUR_MARGIN)
    lengths = np.clip(distance * np.cos(headings - headings[-1]), 0, np.minimum(free, _LOOK_AHEAD))
    ends = to_positions(np.zeros(3), np.column_stack([lengths, headings]))
    progress = distance - np.hypot(*(goal[:2] - ends).T)
    useful = progress > min(_LEAST_PROGRESS, distance / 2)
    if not (useful.any() and _sees_ahead(sweep, mount)):
        return Command(0.0, 0.0, "blocked")
    best = np.where(useful, progress - _TURN_COST * np.abs(headings), -np.inf).argmax()

    ahead = _free_distances(np.zeros(1), obstacles, radius)[0]
    speed = min(config.platform.max_speed, min(ahead, distance) / _BRAKING_TIME)
    alignment = max(np.cos(headings[best]), 0.0) ** 2
    return Command(float(speed * alignment), _turn_rate(headings[best], config), "driving")


def _turn_on_the_spot(angle: float, config: Config) -> Command:
    if abs(angle) <= config.drive.yaw_tolerance or config.platform.max_turn_rate == 0:
        return Command(0.0, 0.0, "arrived")
    return Command(0.0, _turn_rate(angle, config), "driving")


def _turn_rate(angle: float, config: Config) -> float:
    limit = config.platform.max_turn_rate
    return float(np.clip(_TURN_GAIN * angle, -limit, limit))


def _obstacles(sweep: Sweep, mount: FloatArray) -> FloatArray:
    """Returns (count, 2) in the base's frame. A blocked beam is one at the laser itself."""
    met = np.isfinite(sweep.ranges)
    polar = np.column_stack([np.maximum(sweep.ranges[met], 0.01), sweep.bearings[met]])
    return to_positions(mount, polar)


def _sees_ahead(sweep: Sweep, mount: FloatArray) -> bool:
    return bool((-mount[2] - sweep.first_bearing) % (2 * np.pi) <= sweep.step * len(sweep.ranges))


def _free_distances(headings: FloatArray, obstacles: FloatArray, radius: float) -> FloatArray:
    """How far a disc can go along each heading. It may always move away from what is too near."""
    cos, sin = np.cos(headings)[:, None], np.sin(headings)[:, None]
    along = cos * obstacles[:, 0] + sin * obstacles[:, 1]
    across = cos * obstacles[:, 1] - sin * obstacles[:, 0]
    contact = along - np.sqrt(np.maximum(radius**2 - across**2, 0))
    in_the_way = (along > 0) & (np.abs(across) < radius)
    return np.maximum(np.where(in_the_way, contact, np.inf).min(axis=1, initial=np.inf), 0)
