"""What a journey costs: Algorithm 1 all along the way, and being in people's way."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.algorithm1 import choose_command
from lmb_sensor_control.control.multi_bernoulli import MultiBernoulli
from lmb_sensor_control.control.pims import Cost
from lmb_sensor_control.control.planning.commands import Commands
from lmb_sensor_control.control.planning.journeys import Journeys
from lmb_sensor_control.control.planning.safety import WARNING_TIME
from lmb_sensor_control.control.planning.search import SearchCells
from lmb_sensor_control.control.planning.team import TeamCoverage
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.parameters.planning import PlannerParameters

_LOOK_TIME, _MOST_LOOKS = 0.6, 12
"""A journey is scored at times this many seconds apart, or at so many times if that is fewer."""

_MIXING = np.array([1.0, math.e, math.pi])
"""Weights by which different poses give different numbers."""

_PASSING = 0.9
"""Seconds at the robot's centre that one passer-by stands for, with the dodge that they force."""


@dataclass(frozen=True, eq=False)
class Situation:
    """The `tracks` to serve, and the states (n, d) of all `targets` to avoid, as of now.

    `traffic` is as from `People`, or None if the robot has to use people's paths itself. `usual`
    holds the usual number of people in each cell, if the belief has it.
    """

    time: float
    tracks: MultiBernoulli
    targets: FloatArray
    team: TeamCoverage
    traffic: Callable[[FloatArray], FloatArray] | None
    usual: SearchCells | None
    motion: MotionModel
    cost: Cost


def look_times(planner: PlannerParameters) -> FloatArray:
    """The times from now at which a journey is scored."""
    duration = planner.horizon * (planner.step_time or planner.period)
    count = min(math.ceil(duration / _LOOK_TIME - 1e-9), _MOST_LOOKS)
    return duration * np.arange(1.0, count + 1) / count


def sensing_costs(
    now: Situation, commands: Commands, bases: FloatArray, times: FloatArray, deadline: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The discounted mean cost of each journey's `bases` (goals, times, 3).

    Also returns pD (goals, times, tracks), and the tracks' means (times, tracks, 2). Later times
    are left out once `time.monotonic` is past the `deadline`.
    """
    team, tracks, weights = now.team, now.tracks, np.exp(-times / times[-1])
    if commands.sensor.occluder is not None:
        # Viewpoints on a lattice share their lines of sight, from one decision to the next too.
        spacing = commands.sensor.parameters.max_range / 32
        moved = (bases[..., :2] != bases[0, 0, :2]).any(axis=-1, keepdims=True)
        snapped = np.where(moved, np.rint(bases[..., :2] / spacing) * spacing, bases[..., :2])
        bases = np.concatenate([snapped, bases[..., 2:]], axis=-1)
    near = team.cells.in_reach(bases[..., :2], commands.sensor)
    cells = team.cells.positions[near][None, None]
    unseen, node = team.cells.costs[None, near], np.zeros(len(bases), dtype=np.int64)
    stages, detection, positions = [], [], []
    for step in range(len(times)):
        # Journeys that have been the same so far are one node of a tree, and are scored once.
        before, keys = node, (bases[:, step] @ _MIXING).round(6) + 1j * node
        _, first, node = np.unique(keys, return_index=True, return_inverse=True)
        sensor, parents = (
            SensorPoses.from_bases(commands.sensor, bases[first, step, None]),
            before[first],
        )
        unseen = unseen[parents] * team.cell_miss[step][near] * (1 - sensor.detection(cells)[:, 0])
        predict = functools.partial(team.predict, step=step, motion=now.motion, dt=times[0])
        choice = choose_command(
            tracks.take(parents), predict, sensor, now.cost, unseen.sum(axis=1)[:, None]
        )
        model = sensor.tangent(choice.predicted.positions[None, None])
        tracks = choice.predicted.after_look(choice.detection, model.jacobian, model.noise)
        stages.append(choice.costs[node, 0])
        detection.append(choice.detection[node, 0])
        positions.append(tracks.positions)
        if time.monotonic() > deadline:
            break
    weights = weights[: len(stages)]
    return weights @ stages / weights.sum(), np.stack(detection, axis=1), np.array(positions)


def intrusion(
    now: Situation, trips: Journeys, times: FloatArray, standoff: float, settle: float
) -> FloatArray:
    """The seconds that targets are expected inside the stand-off, on each journey and after it.

    Someone at distance d counts (1 − d/standoff)². Those who are not seen yet are expected along
    the learned paths, for the plan's time and `settle` times as long again.
    """
    if not standoff:
        return np.zeros(len(trips.goals))
    later = now.targets[:, :2] + times[:, None, None] * now.targets[:, 2:4]
    offsets = later - trips.poses[:, :, None, :2]
    depth = np.maximum(1 - np.hypot(offsets[..., 0], offsets[..., 1]) / standoff, 0)
    seen = (depth**2 * np.exp(-times / WARNING_TIME)[:, None]).sum(axis=(1, 2)) * times[0]
    rate = standoff * now.traffic(trips.goals[:, :2]) if now.traffic else 0.0
    return seen + _PASSING * rate * times[-1] * (1 + settle)
