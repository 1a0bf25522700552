"""The planner: what to plan for, and for each robot of a team in turn, a decision."""

import math
import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.objectives.registry import load_cost
from lmb_sensor_control.control.planning.baselines import BASELINES, Baselines
from lmb_sensor_control.control.planning.brief import Brief, Policy, Robot
from lmb_sensor_control.control.planning.commands import Commands
from lmb_sensor_control.control.planning.free_space import FreeSpace
from lmb_sensor_control.control.planning.plan import Plan
from lmb_sensor_control.control.planning.stepwise import StepwisePolicy
from lmb_sensor_control.control.planning.wheeled import WheeledPolicy
from lmb_sensor_control.filters.prediction import Predictor
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.records import View, checked_pose
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief


class Planner:
    """Chooses where each robot goes next, from a tracker's belief."""

    def __init__(self, config: Config, occupancy: OccupancyMap | None = None) -> None:
        self._occupancy = occupancy
        self._obstacles: OccupancyMap | None = None
        self._avoided: list[tuple[float, float, float, float]] = []
        self._policy: Policy = Baselines([])
        self.reconfigure(config)
        self.reset()

    def plan(
        self,
        belief: Belief,
        poses: Mapping[str, FloatArray],
        *,
        delay: float = 0.0,
        time_budget: float | None = None,
    ) -> dict[str, Plan]:
        """A plan for each robot in `poses`, which holds base poses (3,) by sensor id.

        `delay` is the time in seconds from `belief.time` to now. Look-ahead stops within
        `time_budget` seconds, if that is given; without it, runs repeat exactly.
        """
        deadline = time.monotonic() + (math.inf if time_budget is None else time_budget)
        poses = {name: checked_pose(poses[name], f"the pose of robot {name!r}") for name in poses}
        parameters, delay = self._config.planner, max(delay, 0.0)
        if parameters.objective in ("stay", "tripod") or not poses:
            reason = f"the objective is {parameters.objective}"
            return {name: Plan(pose, True, reason) for name, pose in poses.items()}
        self._avoided[:] = [disc for disc in self._avoided if disc[3] > belief.time + delay]
        commands = {name: self._commands_of(name, belief.views.get(name)) for name in poses}
        view = max(each.sensor.parameters.max_range for each in commands.values())
        scale = parameters.error_scale or min(self._config.score.cutoff, view / 4)
        self._predictor.use_stay_time(belief.stay_time)
        brief = Brief.of(
            belief, delay, self._predictor, parameters, scale, view, self._config.search
        )
        decide = self._policy.decider(brief, self._space, self._rng)
        places, plans = np.array([pose[:2] for pose in poses.values()]), {}
        for turn, (name, pose) in enumerate(poses.items()):
            others = np.delete(places, turn, axis=0) if parameters.coordinate else places[:0]
            waiting = len(poses) - turn
            until = time.monotonic() + (deadline - time.monotonic()) / waiting
            share = parameters.coordinate and waiting > 1
            robot = Robot(name, pose, commands[name], others, turn / len(poses), share, until)
            plan = decide(robot)
            places[turn], plans[name] = plan.goal[:2], replace(plan, note=plan.note or brief.note)
        return plans

    def reconfigure(self, config: Config) -> None:
        """Use new parameters. If they are refused, nothing changes."""
        parameters = config.planner
        for sensor in (config.sensor, *config.sensors.values()):
            Commands(parameters, config.platform, Sensor(sensor))
        predictor = Predictor(config.motion, config.birth_terms.values())
        policy: Policy
        if parameters.objective in BASELINES:
            policy = Baselines(
                [term.mean[:2] for term in config.birth_terms.values() if term.probability]
            )
        elif config.platform.wheeled or parameters.follow:
            policy = WheeledPolicy(load_cost(parameters), parameters.follow, self._policy)
        else:
            policy = StepwisePolicy(load_cost(parameters))
        self._config, self._predictor, self._policy = config, predictor, policy
        self.set_map(self._occupancy)

    def set_map(self, occupancy: OccupancyMap | None) -> None:
        """Use a new map."""
        self._occupancy = occupancy
        self._commands: dict[str, Commands] = {}
        self.set_obstacles(self._obstacles)

    def set_obstacles(self, obstacles: OccupancyMap | None) -> None:
        """Keep goals and routes clear by this grid, such as a costmap, in place of the map.

        The map still decides what can be seen.
        """
        self._obstacles, config = obstacles, self._config
        grid = obstacles or self._occupancy
        grid = grid and grid.with_threshold(config.map.occupied_threshold)
        workspace = np.reshape(config.map.workspace, (-1, 2))
        self._space = FreeSpace(workspace, grid, config.platform.radius, self._avoided)

    def avoid(self, position: FloatArray, radius: float, until: float) -> None:
        """Give up any goal within `radius` of `position` (x, y), and send none there before the
        time `until`."""
        self._avoided.append((float(position[0]), float(position[1]), radius, until))

    def reset(self) -> None:
        """Start again, as after a jump in time."""
        self._rng = np.random.default_rng([self._config.planner.seed, 2])
        self._avoided.clear()
        self._policy.reset()

    def _commands_of(self, name: str, view: View | None) -> Commands:
        if name not in self._commands or self._commands[name].sensor.stated_view != view:
            config, walls = self._config, self._occupancy if self._config.map.occlusion else None
            walls = walls and walls.with_threshold(config.map.occupied_threshold)
            sensor = Sensor(config.sensor_for(name), walls, view)
            self._commands[name] = Commands(config.planner, config.platform, sensor)
        return self._commands[name]
