"""A furnished hall for tests with a laser: its obstacles, its map, and the people who walk in it.

Each person has a body and two swinging legs, repeats a fixed tour, and gives way to nobody.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from scipy.ndimage import gaussian_filter1d

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap
from lmb_sensor_control.maps.routes import Roadmap
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.targets import interpolate

LEG_RADIUS = 0.06
"""The radius of a person's leg, in metres."""

TICK = 0.2
"""Seconds between the samples of a tour. Longer steps blur the swing of the legs, and shorter ones
make the world's file larger.
"""

_WALL_THICKNESS = 0.2
"""The thickness of the outer walls, in metres."""

_TABLE_LEG_WIDTH = 0.05
"""The side of a table's square leg, in metres."""

_STOPS_IN_A_TOUR = 5
"""How many of the layout's stops each person visits."""

_CLEARANCE = 0.7
"""Metres that a planned route keeps from obstacles. It must leave room for `_KEEP_RIGHT` and for
the body, and a larger value closes the gaps between the furniture.
"""

_KEEP_RIGHT = 0.3
"""Metres that people walk to the right of their route, so that two who meet pass each other."""

_STRIDE = 1.2
"""Metres walked in one cycle of the legs, which is two steps."""

_LEG_OFFSET = 0.1
"""Metres from the middle of the body sideways to each leg."""

_SMOOTHING_TIME = 0.5
"""The standard deviation in seconds of the Gaussian that smooths a tour. With a larger value,
people start and stop more gently and cut corners more.
"""


@dataclass(frozen=True, eq=False)
class Tour:
    """A walk that ends where it began. `parts` (samples, 3, 2) are the body and the two legs."""

    parts: FloatArray

    def at(self, time: float) -> FloatArray:
        """Return the positions (3, 2) of the body and the legs at `time`. The tour repeats."""
        index, share = divmod(time / TICK % (len(self.parts) - 1), 1)
        return (1 - share) * self.parts[int(index)] + share * self.parts[int(index) + 1]


class FurnishedHall:
    """A hall that is read from a file such as `gazebo/furnished.yaml`. `seed` draws its `tours`.

    `mapped` are the walls and furniture that the map shows, and `unmapped` the table legs that it
    lacks. Both are boxes (n, 5): x and y of two corners, and the height, in metres.
    """

    def __init__(self, path: Path, seed: int = 0) -> None:
        self._layout = layout = yaml.safe_load(path.read_text(encoding="utf-8"))
        x, y = np.array(layout["size"]) / 2
        far_x, far_y = x + _WALL_THICKNESS, y + _WALL_THICKNESS
        walls = [(-far_x, -far_y, far_x, -y), (-far_x, y, far_x, far_y)]
        walls += [(-far_x, -y, -x, y), (x, -y, far_x, y)]
        self.mapped = np.array([*((*wall, 2.5) for wall in walls), *layout["boxes"]])
        self.tables = np.reshape(layout["tables"], (-1, 4))
        feet = self.tables[:, [0, 1, 0, 3, 2, 1, 2, 3]].reshape(-1, 2)
        self.unmapped = np.c_[
            feet - _TABLE_LEG_WIDTH / 2, feet + _TABLE_LEG_WIDTH / 2, [0.72] * len(feet)
        ]
        roads = Roadmap(_grid(np.vstack([self.mapped[:, :4], self.tables]), 0.2), _CLEARANCE)
        rng = np.random.default_rng(seed)
        self.tours = [self._tour(roads, rng) for _ in range(layout["people"])]

    def write_map(self, folder: Path) -> Path:
        """Write the map for Nav2's map server, and return its YAML file."""
        grid, path = _grid(self.mapped[:, :4], 0.05), folder / "map.yaml"
        shades = np.where(grid.cells[::-1] >= LETHAL, 0, 254).astype(np.uint8)
        Image.fromarray(shades).save(folder / "map.pgm")
        settings = {"image": "map.pgm", "resolution": 0.05, "origin": grid.origin.tolist()}
        settings |= {"negate": 0, "occupied_thresh": 0.65, "free_thresh": 0.2}
        path.write_text(yaml.safe_dump(settings), encoding="utf-8")
        return path

    def _tour(self, roads: Roadmap, rng: np.random.Generator) -> Tour:
        """Draw one person's tour. Positions are complex numbers, x + iy, until the last line."""
        stops = rng.permutation(np.array(self._layout["stops"], dtype=float))[:_STOPS_IN_A_TOUR]
        speed = rng.uniform(*self._layout["speed"])
        corners, durations = [], []
        for start, end in zip(stops, np.roll(stops, -1, axis=0), strict=True):
            corners.append(roads.route(start, end))
            durations += list(np.linalg.norm(np.diff(corners[-1], axis=0), axis=1) / speed)
            durations.append(rng.uniform(*self._layout["pause"]))
        knots = np.cumsum([0.0, *durations])
        clock = np.linspace(0, knots[-1], round(knots[-1] / TICK), endpoint=False)
        path = interpolate(clock, knots, np.vstack([*corners, stops[:1]])) @ np.array([1, 1j])
        path = _smoothed(path - 1j * _KEEP_RIGHT * _displacements(_smoothed(path)) / (speed * TICK))
        steps = _displacements(path)
        pace = np.abs(steps) / (speed * TICK)
        last_walking = np.maximum.accumulate(np.where(pace > 0.05, np.arange(len(path)), 0))
        heading = np.exp(1j * np.angle(steps[last_walking]))
        walked = np.cumsum(np.abs(steps))
        phase = 2 * np.pi * round(walked[-1] / _STRIDE) * walked / walked[-1]
        # At this amplitude the leg that bears the weight stands still.
        leg = heading * (
            _STRIDE / (2 * np.pi) * np.minimum(pace, 1) * np.sin(phase) + 1j * _LEG_OFFSET
        )
        parts = np.roll(np.c_[path, path + leg, path - leg], rng.integers(len(path)), axis=0)
        parts = np.vstack([parts, parts[:1]])
        return Tour(np.stack([parts.real, parts.imag], axis=-1))


def _smoothed(path: np.ndarray) -> np.ndarray:
    return np.asarray(gaussian_filter1d(path, _SMOOTHING_TIME / TICK, mode="wrap"))


def _displacements(path: np.ndarray) -> np.ndarray:
    """Return the movement in one sample at each point of a closed path, by central differences."""
    return np.asarray((np.roll(path, -1) - np.roll(path, 1)) / 2)


def _grid(boxes: FloatArray, resolution: float) -> OccupancyMap:
    """Return the occupancy map of `boxes` (n, 4). The first two are the walls that bound it."""
    (left, bottom), (right, top) = boxes[0, :2].tolist(), boxes[1, 2:].tolist()
    values = {"map.boxes": boxes.ravel().tolist(), "map.resolution": resolution}
    values["map.workspace"] = [left, bottom, right, bottom, right, top, left, top]
    grid = load_map(Config(values))
    assert grid is not None
    return grid
