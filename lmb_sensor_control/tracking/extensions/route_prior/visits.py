"""Random visits to a mapped place: in at a door, by the shortest routes to some stops, and out."""

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.maps.routes import Roadmap, Routes
from lmb_sensor_control.parameters.world import WalkingParameters

TICK = 0.25
"""Seconds between the positions of a visit."""

_LEGS = 3000
"""The number of legs, each a route from one stop or door to the next, in all visits together."""

_HUBS = 128
"""The number of shortest-path searches. Legs that start near each other share one."""

_SPEED_SPREAD = 0.15
"""Standard deviation of the logarithm of the speed on a leg."""

_MOST_TICKS = 1_000_000
"""Positions in all visits together. It bounds the memory."""


def draw_visits(
    parameters: WalkingParameters, ground: OccupancyMap, rng: np.random.Generator
) -> list[FloatArray]:
    """The positions (ticks, 2) of each visit. Without doors, they join up into a few long ones."""
    starts = goals = _places("stops", parameters.stops, ground, parameters.clearance, rng)
    at_door = np.zeros(len(starts), dtype=bool)
    if parameters.doors:
        at_door = rng.random(len(starts)) < 1 / (1 + parameters.stop_count)
        doors = _places("doors", parameters.doors, ground, parameters.clearance, rng)
        starts, goals = (
            np.where(at_door[:, None], rng.permutation(doors), goals) for _ in range(2)
        )
    routes = _routes(starts[:-1], goals[1:], ground, parameters.clearance)
    speeds = parameters.speed * rng.lognormal(0, _SPEED_SPREAD, _LEGS)
    pauses = rng.gamma(2, parameters.stop_time / 2, _LEGS) * ~at_door[1:]
    visits: list[list[FloatArray]] = [[]]
    ticks = 0
    for route, speed, pause, leaves in zip(routes, speeds, pauses, at_door[1:], strict=True):
        if len(route):
            visits[-1].append(_timed(route, speed, pause))
            ticks += len(visits[-1][-1])
        if ticks > _MOST_TICKS:
            break
        if leaves or not len(route):
            visits.append([])
    if not any(visits):
        raise InputError("no route joins walking.doors and walking.stops")
    return [np.concatenate(legs) for legs in visits if legs]


def _places(
    name: str,
    segments: tuple[float, ...],
    ground: OccupancyMap,
    clearance: float,
    rng: np.random.Generator,
) -> FloatArray:
    """Free points (legs + 1, 2) on the `segments` or, with none, in the largest free region."""
    tries = 4 * _LEGS
    if segments:
        lines = np.reshape(segments, (-1, 2, 2))
        line = rng.permutation(max(tries, len(lines))) % len(lines)
        points = lines[line, 0] + rng.random((len(line), 1)) * (lines[line, 1] - lines[line, 0])
        free = ground.is_free(points, clearance)
        usable = np.bincount(line, free) > 0
        if not usable.all():
            raise InputError(
                f"walking.{name}: no part of segment {usable.argmin() + 1} is in the workspace "
                f"and walking.clearance ({clearance:g} m) from every obstacle"
            )
    else:
        regions = ndimage.label(ground.passable)[0]
        largest = np.bincount(regions.ravel(), ground.passable.ravel()).argmax()
        cells = rng.choice(np.argwhere(regions == largest), tries)[:, ::-1]
        points = ground.from_grid((cells + rng.random((tries, 2))) * ground.resolution)
        free = ground.is_free(points, clearance)
        if not free.any():
            raise InputError(f"no free place is walking.clearance ({clearance:g} m) from obstacles")
    return np.resize(points[free], (_LEGS + 1, 2))


def _routes(
    starts: FloatArray, goals: FloatArray, ground: OccupancyMap, clearance: float
) -> list[FloatArray]:
    """The corners (k, 2) of each leg, which joins the route from the hub nearest to its start."""
    hubs, distances = [], np.full(len(starts), np.inf)
    for _ in range(_HUBS):
        hubs.append(starts[distances.argmax()])
        distances = np.minimum(distances, np.linalg.norm(starts - hubs[-1], axis=1))
    nearest = cKDTree(hubs).query(starts)[1]
    found, roadmap = {}, Roadmap(ground, clearance)
    for hub in np.unique(nearest):
        routes = roadmap.routes(hubs[hub])
        for leg in np.flatnonzero(nearest == hub):
            found[leg] = _joined(starts[leg], routes.path(goals[leg]), routes, ground)
    return [found[leg] for leg in sorted(found)]


def _joined(
    start: FloatArray, path: FloatArray, routes: Routes, ground: OccupancyMap
) -> FloatArray:
    """The way from `start` straight to the next corner of a hub's `path`, or else by the hub."""
    if not len(path):
        return path
    if not ground.is_blocked(start, path[1]):
        return np.vstack([start, path[1:]])
    to_hub = routes.path(start)[::-1]
    return np.vstack([to_hub, path[1:]]) if len(to_hub) else to_hub


def _timed(route: FloatArray, speed: float, pause: float) -> FloatArray:
    """The positions (ticks, 2) of a walk along `route` and of a pause at its end."""
    corners = route @ [1, 1j]
    ticks = np.cumsum(np.abs(np.diff(corners, prepend=corners[0]))) / (speed * TICK)
    places = np.interp(np.arange(ticks[-1] + pause / TICK + 1), ticks, corners)
    return np.stack([places.real, places.imag], axis=1)
