"""Decisions for a base with inertia, which is scored on its way to a goal and then keeps to it."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.algorithm1 import cheapest
from lmb_sensor_control.control.pims import Cost
from lmb_sensor_control.control.planning.attraction import Attraction, pull
from lmb_sensor_control.control.planning.brief import Brief, Policy, Robot
from lmb_sensor_control.control.planning.following import Follower, pursuit
from lmb_sensor_control.control.planning.free_space import FreeSpace, compass
from lmb_sensor_control.control.planning.goals import paths_from, with_headings
from lmb_sensor_control.control.planning.journey_costs import (
    Situation,
    intrusion,
    look_times,
    sensing_costs,
)
from lmb_sensor_control.control.planning.journeys import Journeys, journeys
from lmb_sensor_control.control.planning.people import People
from lmb_sensor_control.control.planning.plan import STAYING, Plan
from lmb_sensor_control.control.planning.safety import allowed_goals, journeys_clear
from lmb_sensor_control.control.planning.search import SearchCells
from lmb_sensor_control.control.planning.team import TeamCoverage
from lmb_sensor_control.control.planning.vantage import Vantage, shown_from
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.planning import PlatformParameters

_QUADRATURE = compass(8) * np.sqrt(2 + np.tile([-1.4, 1.4], 4))[:, None]
"""Eight points with the moments of a standard normal. A journey has many looks, so few will do."""

_LOST_WORTH = 1.0
"""The cost of not finding a followed target, in other targets."""

_UPHEAVAL = 0.03
"""The share of what a place usually shows that must be gained, for a move to be worth it."""

_BEHIND, _ABOUT_TURN = 1.4, 10.0
"""A new goal that lies over so many radians aside takes this many times the effort. A base may
reverse to it, blind, and the next goal will often undo the turn."""


class Wish(Protocol):
    """Something to do besides looking: `places` (n, 2) to try as goals, and a cost."""

    @property
    def places(self) -> FloatArray: ...

    def costs(self, trips: Journeys, detection: FloatArray, positions: FloatArray) -> FloatArray:
        """The cost of each journey, from its pD (goals, times, tracks) of the tracks' means."""


class WheeledPolicy:
    """It takes over the goals and the memory of an `old` one. `follow` is a label, or 0."""

    def __init__(self, cost: Cost, follow: int, old: Policy) -> None:
        self._cost, self._follower = cost, Follower(follow)
        self._robots: dict[str, WheeledRobot] = defaultdict(WheeledRobot)
        self._people: People = People()
        if isinstance(old, WheeledPolicy):
            self._robots, self._people = old._robots, old._people
            self._follower = old._follower if old._follower.chosen == follow else self._follower

    def reset(self) -> None:
        self._robots = defaultdict(WheeledRobot)
        self._people, self._follower = People(), Follower(self._follower.chosen)

    def decider(
        self, brief: Brief, space: FreeSpace, rng: np.random.Generator
    ) -> Callable[[Robot], Plan]:
        belief, parameters, motion = brief.belief, brief.parameters, brief.predictor.motion
        tracks, traffic = self._people.read(belief, brief.assumed_walkers)
        cells, note = brief.cells, ""
        served, row = brief.to_serve(tracks), None
        if parameters.follow:
            row, note = self._follower.find(brief, tracks, space.occupancy, rng)
            if row is not None:
                served, cells = tracks.take(np.array([row])), SearchCells.of(None, 0, 0)
            elif self._follower.lost:
                served, cells = tracks.take(np.arange(0)), self._follower.lost.cells(_LOST_WORTH)
        present = replace(brief.unlabelled(served), quadrature=_QUADRATURE).advance(
            motion, brief.delay
        )
        team = TeamCoverage(len(look_times(parameters)), len(served), cells)
        targets = brief.predictor.forecast(tracks).after(brief.delay).moments()[0][brief.likely]
        cost, time = brief.averaged(self._cost, rng), belief.time + brief.delay
        avoided = None if parameters.follow else traffic
        now = Situation(time, present, targets, team, avoided, brief.usual, motion, cost)

        def decide(robot: Robot) -> Plan:
            commands, pose = robot.commands, robot.pose
            wish: Wish | None
            if row is not None:
                wish = pursuit(present.means[0], pose, parameters.follow_distance, space)
            else:
                if lost := self._follower.lost:
                    swept = self._robots[robot.name].swept(commands.sensor, pose)
                    lost.rule_out(swept, self._follower.glimpses)
                    team.cells = lost.cells(_LOST_WORTH)
                aim = pull(present, team, commands, space, pose, 0.2 if lost else parameters.pull)
                wish = Attraction(aim, commands) if aim else None
            plan = self._robots[robot.name].decide(now, robot, space, wish)
            return replace(plan, note=note, following=self._follower.label)

        return decide


class WheeledRobot:
    """One robot's decisions, and the goal that it is on its way to."""

    def __init__(self) -> None:
        self.goal: FloatArray | None = None
        self._vantage: Vantage | None = None
        self._last: tuple[float, FloatArray] | None = None

    def decide(self, now: Situation, robot: Robot, space: FreeSpace, wish: Wish | None) -> Plan:
        """The goal whose journey costs least. To keep the present goal takes no effort."""
        commands, pose = robot.commands, robot.pose
        planner, base, times = commands.planner, commands.platform, look_times(commands.planner)
        if self.goal is not None and _arrived(pose, self.goal, base):
            self.goal = None
        places = [] if self.goal is None else [self.goal[:2]]
        places += [] if wish is None else list(wish.places)
        paths = paths_from(pose, commands, space, np.reshape(places, (-1, 2)))
        paths, yaws = with_headings(pose, paths, commands, times[-1])
        kept = np.zeros(len(paths), dtype=bool)
        if self.goal is not None:
            same = np.flatnonzero(np.linalg.norm(paths[:, -1] - self.goal[:2], axis=1) < 1e-6)
            if len(same) or not commands.reach:
                paths = np.concatenate([paths, paths[same[-1:] if len(same) else [0]]])
                yaws, kept = np.append(yaws, self.goal[2]), np.append(kept, True)
        dt, velocity = self._velocity(now.time, pose)
        trips = journeys(pose, velocity, paths, yaws, times, base)
        rows = np.arange(len(paths))
        if commands.reach:  # A sensor that only pans can hit nothing.
            ends = trips.goals[:, :2]
            allowed, reason = allowed_goals(ends, space, robot.teammates, base.separation)
            if reason:
                self.goal = None
                return Plan(pose, True, reason, stuck=True)
            rows = rows[allowed]
            rows = rows[
                journeys_clear(
                    pose[:2], ends[rows], trips.arrival[rows], now.targets, base.standoff
                )
            ]
        trips, kept = trips.take(rows), kept[rows]
        stays = rows == 0
        fresh = ~kept & ~(stays & (self.goal is None))
        ranges, bearings = range_and_bearing(pose, trips.goals)
        behind = np.maximum(np.abs(trips.turn), np.abs(bearings) * (ranges > 0)) > _BEHIND
        effort = fresh * (1 + _ABOUT_TURN * behind * commands.differential) + np.minimum(
            trips.moving / times[-1], 1
        )
        costs, detection, positions = sensing_costs(
            now, commands, trips.poses, times, robot.deadline
        )
        costs = costs + planner.min_gain * fresh * np.abs(costs) + planner.effort * effort
        if commands.reach:
            costs += planner.courtesy * intrusion(now, trips, times, base.standoff, planner.settle)
        if commands.reach and planner.settle and now.team.cells.area:
            shown = self._shown(
                now, commands.sensor, np.vstack([pose, trips.goals]), min(dt, times[-1])
            )
            drives = fresh & (trips.goals[:, :2] != pose[:2]).any(axis=1)
            costs += planner.settle * (shown[0] * (1 + _UPHEAVAL * drives) - shown[1:])
        if wish is not None:
            costs += wish.costs(trips, detection, positions)
        best = cheapest(costs)
        if robot.share:
            sensor = SensorPoses.from_bases(
                commands.sensor, trips.poses[best, : len(positions), None]
            )
            now.team.add(sensor, detection[best], positions)
        self.goal = None if stays[best] else trips.goals[best]
        if self.goal is None:
            return Plan(pose, True, STAYING, "", trips.goals, costs)
        return Plan(self.goal, False, "", "", trips.goals, costs)

    def _shown(self, now: Situation, sensor: Sensor, poses: FloatArray, dt: float) -> FloatArray:
        """The targets that each of `poses` usually shows. The robot is at the first."""
        cells = now.team.cells
        if now.usual is not None:
            return shown_from(sensor, poses[:, :2], now.usual.positions, now.usual.costs)
        self._vantage = self._vantage or Vantage(2 * cells.area**0.5)
        self._vantage.learn(
            SensorPoses.from_bases(sensor, poses[None, :1]), now.targets[:, :2], cells, dt
        )
        return shown_from(sensor, poses[:, :2], cells.positions, self._vantage.usual(cells))

    def swept(self, sensor: Sensor, pose: FloatArray) -> SensorPoses:
        """The sensor now, and halfway since the last decision."""
        change = pose - (self._last[1] if self._last else pose)
        change[2] = math.remainder(change[2], math.tau)
        return SensorPoses.from_bases(sensor, np.array([pose - change / 2, pose])[:, None])

    def _velocity(self, time: float, pose: FloatArray) -> tuple[float, FloatArray]:
        """The time since the last decision, and the mean speed and turn rate in it."""
        (then, before), self._last = self._last or (time, pose), (time, pose)
        change = [math.dist(pose[:2], before[:2]), math.remainder(pose[2] - before[2], math.tau)]
        return max(time - then, 0.0), np.array(change) / (
            time - then if time > then and self.goal is not None else np.inf
        )


def _arrived(pose: FloatArray, goal: FloatArray, base: PlatformParameters) -> bool:
    near = math.dist(pose[:2], goal[:2]) <= base.position_tolerance
    return near and abs(math.remainder(pose[2] - goal[2], math.tau)) <= base.yaw_tolerance
