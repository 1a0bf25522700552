"""The closed loop without ROS: the world scans, the tracker updates, the planner steers."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.planner import Planner
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Estimates, Scan, Truth
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.world import World
from lmb_sensor_control.tracking.tracker import Tracker


@dataclass(frozen=True, eq=False)
class Run:
    """The record of a closed-loop run.

    `truth` and `estimates` have one entry for each step, and `scans` one for each step and robot.
    `decision_seconds` is the processor time of each call to the planner. `bases` has the robots'
    poses (robots, 3) at each step, and `goals` each goal (3,) that differed from the robot's last.
    """

    scans: list[Scan] = field(default_factory=list)
    truth: list[Truth] = field(default_factory=list)
    estimates: list[Estimates] = field(default_factory=list)
    decision_seconds: list[float] = field(default_factory=list)
    bases: list[FloatArray] = field(default_factory=list)
    goals: list[FloatArray] = field(default_factory=list)


class ClosedLoop:
    """The `world`, the `tracker` and the `planner` of one scenario, and the `run` so far."""

    def __init__(self, config: Config, targets: Sequence[Truth] | None = None) -> None:
        self.world = World(config, targets)
        if config.search.enabled and not config.map.workspace and self.world.occupancy is None:
            raise InputError("search.enabled needs an area to search: map.workspace or a map")
        self.tracker = Tracker(config, self.world.occupancy)
        self.planner = Planner(config, self.world.occupancy)
        self.run = Run()
        self._goals: dict[str, FloatArray] = {}
        self._scans_per_decision = config.planner.period / config.world.scan_period

    def step(self) -> None:
        """Scan and track once, and plan if a decision is due. A plan to hold stops its robot."""
        step = len(self.run.truth)
        scans, truth = self.world.step()
        for scan in scans:
            self.tracker.update(scan)
        self.run.scans.extend(scans)
        self.run.truth.append(truth)
        self.run.bases.append(np.array(list(self.world.poses.values())))
        self.run.estimates.append(self.tracker.estimates())
        due = len(self.run.decision_seconds) * self._scans_per_decision
        if step < due - 1e-6 or self.world.finished:
            return
        belief, poses = self.tracker.belief(), self.world.poses
        started = time.process_time()
        plans = self.planner.plan(belief, poses)
        self.run.decision_seconds.append(time.process_time() - started)
        for name, plan in plans.items():
            self.world.set_goal(name, poses[name] if plan.hold else plan.goal)
            if not plan.hold and not np.array_equal(plan.goal, self._goals.get(name, ())):
                self.run.goals.append(plan.goal)
            self._goals[name] = plan.goal


def run_closed_loop(
    config: Config,
    targets: Sequence[Truth] | None = None,
    on_step: Callable[[ClosedLoop], object] | None = None,
) -> Run:
    """Run a scenario to its end, and return the record of the run.

    Recorded `targets` take the place of the scenario's own. `on_step` is called with the loop after
    each step.
    """
    loop = ClosedLoop(config, targets)
    while not loop.world.finished:
        loop.step()
        if on_step is not None:
            on_step(loop)
    return loop.run


def seeded(config: Config, seed: int) -> Config:
    """Return `config` with `seed` as the seed of the world, the filter and the planner."""
    return config.with_values({"world.seed": seed, "filter.seed": seed, "planner.seed": seed})
