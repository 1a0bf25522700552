"""A ray-cast room with walkers, as an oracle for the detector."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.laser.sweep import Sweep


@dataclass
class Room:
    """12 m by 8 m around the origin, with a pillar and two table legs."""

    beams: int = 540
    view: float = 2 * np.pi
    max_range: float = 12.0
    noise: float = 0.01
    period: float = 0.1
    half_size: tuple = (6, 4)
    furniture: tuple = ((3.0, 2.5, 0.2), (-2.0, 2.0, 0.04), (-2.5, 2.0, 0.04))
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(0))

    def sweep(self, time, pose=(0, 0, 0), discs=(), duration=0.0):
        """`pose` may be one for each beam, if the last is `duration` after the first."""
        step, pose = self.view / self.beams, np.broadcast_to(pose, (self.beams, 3))
        angles = pose[:, 2] - self.view / 2 + step * np.arange(self.beams)
        rays = np.column_stack([np.cos(angles), np.sin(angles)])
        with np.errstate(divide="ignore"):
            ranges = np.abs((np.copysign(self.half_size, rays) - pose[:, :2]) / rays).min(axis=1)
        for x, y, radius in (*self.furniture, *discs):
            offset = np.array([x, y]) - pose[:, :2]
            along = (rays * offset).sum(axis=1)
            chord = radius**2 - (offset**2).sum(axis=1) + along**2
            hit = (chord > 0) & (along > 0)
            ranges[hit] = np.minimum(ranges[hit], along[hit] - np.sqrt(chord[hit]))
        ranges += self.rng.normal(0, self.noise, self.beams)
        limits, increment = (0.05, self.max_range), duration / (self.beams - 1)
        return Sweep.from_driver(time, -self.view / 2, step, ranges, limits, increment)

    @staticmethod
    def legs(path, time):
        """Two legs that swing about `path(time)`, with a stride that follows the speed."""
        centre = np.array(path(time), dtype=float)
        velocity = (np.array(path(time + 0.01)) - centre) / 0.01
        speed = np.hypot(*velocity)
        forward = velocity / speed if speed else np.array([1.0, 0.0])
        offset = 0.22 * min(speed, 1.2) * np.sin(5 * time) * forward + 0.1 * forward[::-1] * [-1, 1]
        return [(*(centre + offset), 0.06), (*(centre - offset), 0.06)]

    def watch(self, duration, walkers=(), robot=lambda t: (0, 0, 0), spoil=None, **values):
        """The time and the positions that may start a track, by sweep. `spoil` changes ranges."""
        parameters = Config({f"detector.{name}": value for name, value in values.items()}).detector
        detector, seen = LaserDetector(parameters), []
        for time in np.arange(0, duration, self.period):
            pose = np.array(robot(time), dtype=float)
            sweep = self.sweep(time, pose, [leg for w in walkers for leg in self.legs(w, time)])
            if spoil:
                spoil(sweep, pose)
            scan = detector.detect(sweep, pose)
            seen.append((time, to_positions(pose, scan.detections[scan.scores >= 0.5])))
        return seen


@pytest.fixture
def room():
    return Room()
