"""People who come in at a door, walk round obstacles, pause now and then, and leave."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import gaussian_filter1d

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.maps.routes import Roadmap
from lmb_sensor_control.parameters.world import WorldParameters
from lmb_sensor_control.sim.targets import Trajectory, interpolate, steps_between

MAX_WALKERS = 20_000
"""The most people that may be expected in one run. All their paths are computed before it starts.
"""

_CLEARANCE = 0.4
"""Metres that a planned route keeps from obstacles. Swaying and cut corners take some of it, so a
smaller value lets people brush walls, and a larger one closes narrow passages.
"""

_SPEED_SPREAD = 0.15
"""The standard deviation of the logarithm of a person's speed: speeds differ by about 15%."""

_PATH_STEP = 0.1
"""Seconds between the samples of a path. It must be well below `_SMOOTHING_TIME`."""

_SMOOTHING_TIME = 0.4
"""The standard deviation in seconds of the Gaussian that smooths a path. With a larger value,
people start and stop more gently and cut corners more.
"""

_SWAY = 0.12
"""The amplitude in metres, on each axis, of a slow weave that keeps a walk from being straight."""


def walkers(
    world: WorldParameters,
    occupancy: OccupancyMap | None,
    times: FloatArray,
    rng: np.random.Generator,
) -> Iterator[Trajectory]:
    """Yield the trajectory of each person who is present at some of the scan `times` (scans,).

    People arrive as a Poisson process at `world.walker_rate`. The process starts well before time
    0, so the scene is as busy at the first scan as it is later.
    """
    if world.walker_rate == 0:
        return
    doors, stops = np.reshape(world.doors, (-1, 2, 2)), np.reshape(world.stops, (-1, 2, 2))
    if occupancy is not None:
        _check_clear("doors", doors, occupancy)
        _check_clear("stops", stops, occupancy)
    stop_count = world.stop_count if len(stops) else 0.0
    across = np.linalg.norm(np.ptp(np.concatenate([doors, stops]).reshape(-1, 2), axis=0))
    long_visit = 2 * (1 + stop_count) * (across / world.walker_speed + world.stop_time)
    if world.walker_rate * (world.duration + long_visit) > MAX_WALKERS:
        raise InputError(f"world.walker_rate brings over {MAX_WALKERS} people into the run")
    roadmap = Roadmap(occupancy, _CLEARANCE) if occupancy else None
    arrival, number = -long_visit, 0
    while (arrival := arrival + rng.exponential(1 / world.walker_rate)) < times[-1]:
        # Someone with nothing to do inside is passing through, and leaves by another door.
        visit_stops = rng.poisson(stop_count)
        way_in, way_out = rng.choice(len(doors), 2, replace=visit_stops > 0 or len(doors) == 1)
        visited = stops[rng.integers(max(len(stops), 1), size=visit_stops)]
        lines = np.concatenate([doors[[way_in]], visited, doors[[way_out]]])
        places = lines[:, 0] + rng.random((len(lines), 1)) * (lines[:, 1] - lines[:, 0])
        clock, positions = _visit(places, world, roadmap, rng)
        steps = steps_between(times, arrival, arrival + clock[-1])
        if len(steps):
            number += 1
            at = times[steps] - arrival
            path = interpolate(at, clock, positions)
            yield Trajectory(f"walker{number}", steps, path)


def _check_clear(name: str, lines: FloatArray, occupancy: OccupancyMap) -> None:
    """Refuse door or stop segments `lines` (n, 2, 2) that come too close to an obstacle."""
    clear = occupancy.is_free(occupancy.samples_between(lines[:, 0], lines[:, 1]), _CLEARANCE)
    if not clear.all():
        raise InputError(
            f"world.{name}: segment {clear.all(axis=0).argmin() + 1} must be in free space, "
            f"{_CLEARANCE:g} m or more from every obstacle"
        )


def _visit(
    places: FloatArray, world: WorldParameters, roadmap: Roadmap | None, rng: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return the times (k,) from 0 and the positions (k, 2) of one person's walk.

    The person walks through `places` (n, 2), and pauses at each but the first and the last.
    """
    speed = world.walker_speed * rng.lognormal(-(_SPEED_SPREAD**2) / 2, _SPEED_SPREAD)
    pauses = [0.0, *rng.gamma(2, world.stop_time / 2, len(places) - 2)]
    corners, durations = [], []
    for start, goal, pause in zip(places[:-1], places[1:], pauses, strict=True):
        route = roadmap.route(start, goal) if roadmap else np.array([start, goal])
        if not len(route):
            raise InputError(
                f"world.doors, world.stops: there is no way {2 * _CLEARANCE:g} m wide from "
                f"({start[0]:.1f}, {start[1]:.1f}) to ({goal[0]:.1f}, {goal[1]:.1f})"
            )
        corners.append(route)
        durations += [pause, *np.linalg.norm(np.diff(route, axis=0), axis=1) / speed]
    knots = np.cumsum(durations)
    clock = np.linspace(0, knots[-1], min(int(knots[-1] / _PATH_STEP) + 2, 100_000))
    positions = interpolate(clock, knots, np.concatenate(corners))
    # Mirroring the path through its ends keeps the pace up to the door.
    reach = round(4 * _SMOOTHING_TIME / _PATH_STEP)
    extended = np.pad(positions, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
    eased = gaussian_filter1d(extended, _SMOOTHING_TIME / _PATH_STEP, axis=0)[reach:-reach]
    walked = np.cumsum(np.linalg.norm(np.diff(eased, axis=0, prepend=eased[:1]), axis=1))
    wavelengths, phases = rng.uniform(5, 12, 2), rng.uniform(0, 2 * np.pi, 2)
    return clock, eased + _SWAY * np.sin(2 * np.pi * walked[:, None] / wavelengths + phases)
