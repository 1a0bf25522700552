"""Score the commands, then deepen the plans that follow from them while the budget lasts."""

import math
import time
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.control.commands import Commands
from lmb_sensor_control.control.outlook import Coverage, Outlook, search_gains
from lmb_sensor_control.control.views import Views

_TIE = 1e-7
"""Costs that differ by less than this share are equal, and the earlier command wins."""

_BEAM = 32
"""Plans kept from one step to the next, or one for each route if that is more."""

_DISCOUNT = 0.9


@dataclass(frozen=True, eq=False)
class Futures:
    """Scored plans, in the order in which their first commands are preferred.

    `costs` is (plans,), `poses` (plans, steps, 3) and `detection` (plans, steps, tracks).
    `positions` (steps, tracks, 2) are the tracks' means.
    """

    costs: FloatArray
    poses: FloatArray
    detection: FloatArray
    positions: FloatArray


def look_ahead(
    outlook: Outlook,
    coverage: Coverage,
    commands: Commands,
    routes: FloatArray,
    first: FloatArray,
    bias: FloatArray,
    deadline: float,
) -> Futures:
    """A beam search over the headings along `routes` (routes, steps, 2), one step at a time.

    `first` (routes, headings, 3) are the poses after the first step and `bias` (routes, headings)
    is added to their costs. The first step is always scored. A further one starts only if it fits
    in `planner.max_evaluations` and should end before `deadline`, a `time.monotonic` time.
    """
    forecast, poses = outlook.forecast, first
    near, ignored = _cells_in_reach(outlook, commands, routes)
    cells = outlook.cells.positions[near]
    unseen = np.tile(outlook.cells.costs[near], (len(routes), 1))
    route = np.arange(len(routes))
    costs, weight, evaluations = np.zeros(len(routes)), 0.0, 0
    past_poses = np.zeros((len(routes), 0, 3))
    past_detection = np.zeros((len(routes), 0, len(forecast.means)))
    positions = []
    for step in range(routes.shape[1]):
        started = time.monotonic()
        forecast = coverage.applied_to(forecast, step)
        unseen = unseen * coverage.cell_miss[step, near]
        views = Views.from_bases(commands.sensor, poses)
        stage, detection = outlook.track_costs(forecast, views)
        stage += ignored + unseen.sum(axis=1, keepdims=True) - search_gains(views, cells, unseen)
        weight += _DISCOUNT**step
        totals = (costs[:, None] + _DISCOUNT**step * stage).ravel()
        biased = totals / weight + np.broadcast_to(bias, views.shape).ravel()
        positions.append(forecast.positions)
        evaluations += len(totals)

        kept = np.arange(len(totals))
        if routes.shape[1] > 1:
            kept = _beam(biased, route, poses[..., 2] - first[0, 0, 2])
        last = (
            step == routes.shape[1] - 1
            or evaluations + len(kept) * views.shape[1] > outlook.parameters.max_evaluations
            or 2 * time.monotonic() - started > deadline
        )
        parent, heading = np.divmod(kept, views.shape[1])
        chosen, seen = poses[parent, heading, None], detection[parent, heading, None]
        past_poses = np.concatenate([past_poses[parent], chosen], axis=1)
        past_detection = np.concatenate([past_detection[parent], seen], axis=1)
        if last:
            break

        route, costs = route[parent], totals[kept]
        bias = np.broadcast_to(bias, views.shape)[parent, heading, None]
        views = Views.from_bases(commands.sensor, chosen)
        unseen = unseen[parent] * (1 - views.detection(cells[None, None])[:, 0])
        noise = views.noise(forecast.positions[None, None])[1]
        forecast = forecast.take(parent).after_look(seen, noise, outlook.scale)
        forecast = forecast.advance(outlook.motion, commands.step_time)
        poses = commands.poses(chosen[:, 0], routes[route, step + 1])
    return Futures(biased[kept], past_poses, past_detection, np.array(positions))


def cheapest(costs: FloatArray) -> int:
    """The first of the lowest `costs` (eq. 37)."""
    return int(np.argmax(costs <= costs.min() + _tolerance(costs)))


def _tolerance(costs: FloatArray) -> float:
    return _TIE * np.abs(costs).max() + 1e-12


def _beam(costs: FloatArray, route: IntArray, yaws: FloatArray) -> IntArray:
    """Ascending indices of the cheapest plan for each route and sector of heading.

    `route` is (plans,), and `yaws` (plans, headings) has one entry for each of `costs`. To keep
    plans that face different ways lets a long turn survive until it pays.
    """
    sectors = max(1, _BEAM // (route[-1] + 1))
    sector = np.rint(yaws * sectors / (2 * np.pi) + 1e-6).astype(np.int64) % sectors
    group = (route[:, None] * sectors + sector).ravel()
    order = np.lexsort((np.rint(costs / _tolerance(costs)), group))
    return np.sort(order[np.diff(group[order], prepend=-1) > 0])


def _cells_in_reach(
    outlook: Outlook, commands: Commands, routes: FloatArray
) -> tuple[IntArray, float]:
    """The cells that some route may bring into view, and the cost of the others."""
    cells, sensor = outlook.cells, commands.sensor.parameters
    if not len(cells.costs):
        return np.zeros(0, dtype=np.int64), 0.0
    start = routes[0, 0]
    reach = np.linalg.norm(routes - start, axis=-1).max() + math.hypot(*sensor.mount[:2])
    near = np.linalg.norm(cells.positions - start, axis=-1) <= reach + sensor.max_range
    return np.flatnonzero(near), float(cells.costs[~near].sum())
