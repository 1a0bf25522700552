"""What each node shows in RViz."""

import colorsys
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.planner import Plan
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap
from lmb_sensor_control.models.geometry import compose, invert, to_positions
from lmb_sensor_control.models.records import Estimates, Scan, Truth
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.nodes.common.conversions import grid_message
from lmb_sensor_control.nodes.common.markers import Colour, Sketch
from lmb_sensor_control.nodes.planner.interest import click_reach
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.extensions.search_grid import UndetectedGrid

_WHITE = (1.0, 1.0, 1.0, 1.0)
_VIEW = (0.4, 0.7, 1.0, 0.6)
_CHOSEN = (1.0, 0.25, 0.25, 1.0)
_BEARING = (1.0, 0.6, 0.1, 0.5)
_DETECTION = np.array([1.0, 0.6, 0.1, 1.0])
_CHEAPEST, _DEAREST = np.array([1.0, 0.9, 0.1, 1.0]), np.array([0.35, 0.1, 0.6, 1.0])
_CIRCLE = to_positions(np.zeros(3), np.c_[np.ones(25), np.linspace(0, 2 * np.pi, 25)])
_ELLIPSE_95 = 2.448
_ARROW = np.array([[2, 0, 0], [-1.5, 1.3, 0], [-0.7, 0, 0], [-1.5, -1.3, 0], [2, 0, 0]])
_ROBOT = np.c_[np.vstack([np.zeros(2), _CIRCLE]), np.zeros(len(_CIRCLE) + 1)]
_TRAIL_POINTS = 50
_OUTLINE_POINTS = 121


class TrackArtist:
    """Draws tracks with a label, a 95% ellipse, one second of velocity, and a trail."""

    def __init__(self) -> None:
        self._trails: dict[int, deque[FloatArray]] = {}

    def draw(self, sketch: Sketch, estimates: Estimates) -> None:
        """Add the tracks to `sketch`, and their positions to the trails."""
        labels = estimates.labels.tolist()
        self._trails = {n: self._trails.get(n) or deque(maxlen=_TRAIL_POINTS) for n in labels}
        variances, axes = np.linalg.eigh(estimates.covariances[:, :2, :2])
        radii = _ELLIPSE_95 * np.sqrt(np.maximum(variances, 0))
        ellipses = (_CIRCLE * radii[:, None]) @ axes.transpose(0, 2, 1)
        colours = [_colour_of(label) for label in labels]
        sketch.dots("position", estimates.positions, np.array(colours), 3.0)
        sketch.floor("click_area", estimates.positions, click_reach(sketch.config))
        for label, colour, state, ellipse in zip(
            labels, colours, estimates.states, ellipses, strict=True
        ):
            position = state[:2].copy()
            self._trails[label].append(position)
            sketch.text("label", position, str(label), colour)
            sketch.line("ellipse", position + ellipse, colour)
            sketch.line("velocity", np.array([position, position + state[2:]]), _WHITE)
            sketch.line("trail", np.array(self._trails[label]), colour, 0.4)


def draw_scan(sketch: Sketch, scan: Scan, sensor: Sensor) -> None:
    """A scan's detections, fainter for a lower score, the outline of its view, and its robot."""
    usable, view = scan.usable(), sensor.view
    colours = _DETECTION
    if scan.scores is not None and scan.graded:
        colours = np.tile(_DETECTION, (usable.sum(), 1))
        colours[:, 3] = 0.2 + 0.8 * scan.scores[usable]
    sketch.dots("detections", to_positions(scan.pose, scan.detections[usable]), colours, 1.6)
    for bearing in scan.detections[scan.bearing_only(), 1]:
        ray = np.array([(view.min_range, bearing), (view.max_range, bearing)])
        sketch.line("bearings", to_positions(scan.pose, ray), _BEARING, 0.3)
    for centre, half_width in view.sectors:
        bearings = centre + np.linspace(-1, 1, _OUTLINE_POINTS) * half_width
        outline = np.c_[_sight(scan.pose, bearings, sensor, sketch.config), bearings]
        if not view.all_round:
            near = np.c_[np.full(7, view.min_range), bearings[:: -(_OUTLINE_POINTS // 6)]]
            outline = np.concatenate([outline, near, outline[:1]])
        sketch.line("field_of_view", to_positions(scan.pose, outline), _VIEW)
    mount = np.array(sensor.parameters.mount) if scan.mount is None else scan.mount
    base = compose(scan.pose, invert(mount))
    radius = max(sketch.config.platform.radius, 2.5 * sketch.unit)
    sketch.line("robot", compose(base, _ROBOT * radius)[:, :2], _WHITE, 0.7)
    if len(sketch.config.robots) > 1:
        sketch.text("robot_name", base[:2], scan.sensor_id, _WHITE)


def draw_plans(sketch: Sketch, plans: Sequence[Plan], belief: Belief) -> None:
    """Each plan, and a ring round each track that is of interest or is followed."""
    for plan in plans:
        _draw_plan(sketch, plan)
    labels = [*sketch.config.planner.targets_of_interest, *(plan.following for plan in plans)]
    chosen = np.isin(belief.tracks.labels, labels)
    if chosen.any():
        for state in belief.tracks.take(np.flatnonzero(chosen)).densities.moments()[0]:
            sketch.line("chosen", state[:2] + 3.5 * sketch.unit * _CIRCLE, _CHOSEN, 1.0)


def _draw_plan(sketch: Sketch, plan: Plan) -> None:
    """Candidates from yellow (cheapest) to violet, and the goal. Each place shows its best yaw."""
    order = np.argsort(plan.costs)[: np.isfinite(plan.costs).sum()]
    places, first = np.unique(plan.candidates[order, :2], axis=0, return_index=True)
    if len(first):
        costs = plan.costs[order][first]
        share = (costs - costs.min()) / (np.ptp(costs) or 1.0)
        sketch.dots("candidates", places, _CHEAPEST + share[:, None] * (_DEAREST - _CHEAPEST), 1.6)
    _draw_pose(sketch, "goal", plan.goal, (0.2, 1.0, 0.4, 1.0))


def draw_truth(sketch: Sketch, truth: Truth, robots: Mapping[str, FloatArray]) -> None:
    """The true targets and the robots."""
    sketch.dots("targets", truth.positions, np.array([1.0, 1.0, 1.0, 0.35]), 4.5)
    for pose in robots.values():
        _draw_pose(sketch, "robots", pose, _WHITE)


def search_grid_message(header: Header, grid: UndetectedGrid) -> OccupancyGrid:
    """The grid from 0 to 98 at its fullest cell, which is the range of RViz's costmap colours."""
    cells = np.rint(98 * grid.counts / (grid.counts.max(initial=0) or 1.0))
    return grid_message(header, cells, grid.resolution, np.append(grid.origin, 0.0))


def _sight(pose: FloatArray, bearings: FloatArray, sensor: Sensor, config: Config) -> FloatArray:
    """How far the sensor sees along each bearing."""
    walls, reach = sensor.occluder, sensor.view.max_range
    if not isinstance(walls, OccupancyMap) or not config.map.occlusion:
        return np.full(len(bearings), reach)
    steps = int(np.clip(reach / walls.resolution, 2, 400)) + 1
    ranges = np.linspace(sensor.view.min_range, reach, steps)
    directions = np.column_stack([np.cos(pose[2] + bearings), np.sin(pose[2] + bearings)])
    walls = walls.with_threshold(config.map.occupied_threshold)
    blocked = walls.values(pose[:2] + ranges[:, None, None] * directions) >= LETHAL
    return np.where(blocked.any(axis=0), ranges[blocked.argmax(axis=0)], reach)


def _draw_pose(sketch: Sketch, name: str, pose: FloatArray, colour: Colour) -> None:
    sketch.line(name, compose(pose, _ARROW * 1.5 * sketch.unit)[:, :2], colour, 0.6)


def _colour_of(label: int) -> Colour:
    """Steps of the golden ratio round the hue circle keep neighbouring labels apart."""
    return (*colorsys.hsv_to_rgb(label * 0.618034 % 1, 0.55, 1.0), 1.0)
