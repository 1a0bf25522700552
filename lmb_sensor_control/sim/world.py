"""The seeded world: true targets, and robots that move and scan."""

import itertools
import zlib
from collections.abc import Iterable, Sequence

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.free_space import FreeSpace
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.limits import MAX_SENSORS
from lmb_sensor_control.maps.routes import Roadmap
from lmb_sensor_control.models.geometry import compose
from lmb_sensor_control.models.records import Scan, Truth
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.world import RobotParameters
from lmb_sensor_control.sim.platform import Platform
from lmb_sensor_control.sim.sensing import SimulatedSensor
from lmb_sensor_control.sim.targets import Timeline, Trajectory, recorded, scripted
from lmb_sensor_control.sim.tripod import best_pose
from lmb_sensor_control.sim.walkers import walkers
from lmb_sensor_control.sim.wheeled_base import WheeledBase

MAX_SCANS = 1_000_000
"""The most scan periods in one run."""


class World:
    """The true state of a scenario, which `step` advances by one scan period at a time.

    The true targets depend on `world.seed` alone and never react to the robots, so all methods that
    run on one seed meet the same targets. Recorded `targets` take the place of the scenario's own;
    the clock then starts at their first time and runs to their last. `steps` is the number of times
    that `step` can be called.
    """

    def __init__(self, config: Config, targets: Sequence[Truth] | None = None) -> None:
        grid = load_map(config)
        self.occupancy = grid and grid.with_threshold(config.map.occupied_threshold)
        self.time, self._times = _scan_times(config, targets)
        self.steps = len(self._times)
        self._step = 0
        self._timeline = Timeline(self._trajectories(config, targets), self.steps)
        robots = config.robots or {"sensor": RobotParameters()}
        if len(robots) > MAX_SENSORS:
            raise InputError(f"robots: there are {len(robots)}; the limit is {MAX_SENSORS}")
        self._platforms: dict[str, Platform] = {}
        self._sensors: dict[str, SimulatedSensor] = {}
        self._mounts: dict[str, FloatArray] = {}
        roadmap = Roadmap(self.occupancy, config.platform.radius) if self.occupancy else None
        space = FreeSpace(
            np.reshape(config.map.workspace, (-1, 2)), self.occupancy, config.platform.radius
        )
        unseen = self._timeline.positions
        for name, robot in robots.items():
            start, sensor = (
                np.array(robot.start),
                config.true_sensors.get(name, config.sensor_for(name)),
            )
            if config.planner.objective == "tripod" and len(unseen):
                start, unseen = best_pose(Sensor(sensor, self.occupancy), unseen, space)
            mobile = config.platform.max_speed > 0
            if mobile and self.occupancy is not None and not self.occupancy.is_free(start[:2], 0):
                raise InputError(f"robots.{name}.start is not in the free space of the map")
            self._platforms[name] = (WheeledBase if config.platform.max_acceleration else Platform)(
                start, config.platform, roadmap
            )
            self._mounts[name] = np.array(sensor.mount)
            self._sensors[name] = SimulatedSensor(
                Sensor(sensor, self.occupancy),
                config.world.scan_period,
                len(self._timeline.names),
                _random_stream(config, f"sensor {name}"),
            )

    @property
    def finished(self) -> bool:
        """Whether the last scan has been made."""
        return self._step == self.steps

    @property
    def poses(self) -> dict[str, FloatArray]:
        """The pose (3,) of each robot's base."""
        return {name: platform.pose for name, platform in self._platforms.items()}

    def set_goal(self, name: str, goal: FloatArray) -> None:
        """Send a robot's base to the pose `goal` (3,)."""
        if name not in self._platforms:
            raise InputError(f"there is no robot {name!r}, only {', '.join(self._platforms)}")
        self._platforms[name].set_goal(goal)

    def step(self) -> tuple[list[Scan], Truth]:
        """Let the robots drive for one scan period, and return the scan of each and the truth."""
        if self.finished:
            raise InputError(f"the scenario ended at time {self.time:.3f}")
        time = float(self._times[self._step])
        targets, positions = self._timeline.at(self._step)
        scans = []
        for name, platform in self._platforms.items():
            platform.advance(time - self.time)
            pose = compose(platform.pose, self._mounts[name])
            scans.append(
                Scan(time, self._sensors[name].detect(pose, targets, positions), pose, name)
            )
        self.time = time
        self._step += 1
        return scans, Truth(time, tuple(self._timeline.names[i] for i in targets), positions)

    def _trajectories(self, config: Config, frames: Sequence[Truth] | None) -> Iterable[Trajectory]:
        if frames is not None:
            return recorded(frames, self._times)
        people = walkers(
            config.world, self.occupancy, self._times, _random_stream(config, "walkers")
        )
        return itertools.chain(scripted(config.targets, self._times), people)


def _random_stream(config: Config, purpose: str) -> np.random.Generator:
    """Return a generator for one `purpose`, so that no part's draws change those of another."""
    return np.random.default_rng([config.world.seed, zlib.crc32(purpose.encode())])


def _scan_times(config: Config, frames: Sequence[Truth] | None) -> tuple[float, FloatArray]:
    """Return the time at which the clock starts and the times of the scans (scans,), in seconds."""
    start, duration, period = 0.0, config.world.duration, config.world.scan_period
    if frames is not None:
        recorded_times = [frame.time for frame in frames] or [0.0]
        start, duration = min(recorded_times), max(recorded_times) - min(recorded_times)
    count = int((duration + 1e-6) / period)
    if not 1 <= count <= MAX_SCANS:
        subject = "world.duration is" if frames is None else "the recorded targets last"
        raise InputError(
            f"{subject} {duration:g} s, which is {count} scans at world.scan_period {period:g}; "
            f"a run needs from 1 to {MAX_SCANS}"
        )
    return start, (start + period * np.arange(1, count + 1, dtype=np.float64)).round(6)
