"""What the tracker shows in RViz: tracks, detections, fields of view and the search grid."""

import colorsys
import math
from collections import deque

import numpy as np
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap
from lmb_sensor_control.models.geometry import compose, invert, to_positions
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.nodes.common.conversions import grid_message
from lmb_sensor_control.nodes.common.markers import CIRCLE, WHITE, Colour, Sketch, click_reach
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid

_VIEW_COLOUR = (0.4, 0.7, 1.0, 0.6)
_BEARING_COLOUR = (1.0, 0.6, 0.1, 0.5)
_DETECTION_COLOUR = np.array([1.0, 0.6, 0.1, 1.0])

_ELLIPSE_95 = 2.448
"""Standard deviations that hold 95% of a planar Gaussian: √(−2·ln 0.05)."""

_ROBOT = np.c_[np.vstack([np.zeros(2), CIRCLE]), np.zeros(len(CIRCLE) + 1)]
"""A robot's outline as poses: a unit circle, with a radius that shows the heading."""

_TRAIL_POINTS = 50
"""A trail joins a track's positions in this many drawings. More give a longer trail."""

_OUTLINE_POINTS = 121
"""Bearings in the outline of each sector of a view: one every 3° if it is a full circle."""


class TrackArtist:
    """Draws tracks with a label, a 95% ellipse, one second of velocity, and a trail.

    A track that is only predicted is faint, its ellipse is dashed, and its label says for how long
    it has been unseen.
    """

    def __init__(self) -> None:
        self._trails: dict[int, deque[FloatArray]] = {}

    def draw(self, sketch: Sketch, estimates: Estimates) -> None:
        """Add the tracks to `sketch`, and their positions to the trails."""
        labels = estimates.labels.tolist()
        self._trails = {n: self._trails.get(n) or deque(maxlen=_TRAIL_POINTS) for n in labels}
        variances, axes = np.linalg.eigh(estimates.covariances[:, :2, :2])
        radii = _ELLIPSE_95 * np.sqrt(np.maximum(variances, 0))
        ellipses = (CIRCLE * radii[:, None]) @ axes.transpose(0, 2, 1)
        predicted = estimates.only_predicted
        colours = list(map(_colour_of, labels, predicted))
        sketch.dots("position", estimates.positions, np.array(colours), 3.0)
        sketch.floor("click_area", estimates.positions, click_reach(sketch.config))
        for row, (label, colour, state, ellipse) in enumerate(
            zip(labels, colours, estimates.states, ellipses, strict=True)
        ):
            position = state[:2].copy()
            self._trails[label].append(position)
            if predicted[row] and estimates.unseen_time is not None:
                text = f"{label}({math.ceil(estimates.unseen_time[row])}s)"
                sketch.text("label", position, text, colour)
                sketch.dashes("ellipse", position + ellipse, colour)
            else:
                sketch.text("label", position, str(label), colour)
                sketch.line("ellipse", position + ellipse, colour)
            sketch.line("velocity", np.array([position, position + state[2:]]), WHITE)
            sketch.line("trail", np.array(self._trails[label]), colour, 0.4)


def draw_scan(sketch: Sketch, scan: Scan, sensor: Sensor) -> None:
    """Draw a scan's detections, the outline of its field of view, and its robot.

    A detection is fainter if its score is lower. One that has no range is drawn as a ray.
    """
    usable, view = scan.usable(), sensor.view
    colours = _DETECTION_COLOUR
    if scan.scores is not None and scan.graded:
        colours = np.tile(_DETECTION_COLOUR, (usable.sum(), 1))
        colours[:, 3] = 0.2 + 0.8 * scan.scores[usable]
    sketch.dots("detections", to_positions(scan.pose, scan.detections[usable]), colours, 1.6)
    for bearing in scan.detections[scan.bearing_only(), 1]:
        ray = np.array([(view.min_range, bearing), (view.max_range, bearing)])
        sketch.line("bearings", to_positions(scan.pose, ray), _BEARING_COLOUR, 0.3)
    for centre, half_width in view.sectors:
        bearings = centre + np.linspace(-1, 1, _OUTLINE_POINTS) * half_width
        outline = np.c_[_visible_ranges(scan.pose, bearings, sensor, sketch.config), bearings]
        if not view.all_round:
            near = np.c_[np.full(7, view.min_range), bearings[:: -(_OUTLINE_POINTS // 6)]]
            outline = np.concatenate([outline, near, outline[:1]])
        sketch.line("field_of_view", to_positions(scan.pose, outline), _VIEW_COLOUR)
    mount = np.array(sensor.parameters.mount) if scan.mount is None else scan.mount
    base = compose(scan.pose, invert(mount))
    radius = max(sketch.config.platform.radius, 2.5 * sketch.unit)
    sketch.line("robot", compose(base, _ROBOT * radius)[:, :2], WHITE, 0.7)
    if len(sketch.config.robots) > 1:
        sketch.text("robot_name", base[:2], scan.sensor_id, WHITE)


def search_grid_message(header: Header, grid: CountGrid) -> OccupancyGrid:
    """Return the expected number of undetected targets in each cell, as a grid for RViz.

    The fullest cell is scaled to 98, because RViz's costmap colours run from 0 to 98.
    """
    cells = np.rint(98 * grid.counts / (grid.counts.max(initial=0) or 1.0))
    return grid_message(header, cells, grid.resolution, np.append(grid.origin, 0.0))


def _visible_ranges(
    pose: FloatArray, bearings: FloatArray, sensor: Sensor, config: Config
) -> FloatArray:
    """Return the metres (n,) that the sensor sees along `bearings` (n,), up to the first wall."""
    walls, reach = sensor.occluder, sensor.view.max_range
    if not isinstance(walls, OccupancyMap) or not config.map.occlusion:
        return np.full(len(bearings), reach)
    steps = int(np.clip(reach / walls.resolution, 2, 400)) + 1
    ranges = np.linspace(sensor.view.min_range, reach, steps)
    directions = np.column_stack([np.cos(pose[2] + bearings), np.sin(pose[2] + bearings)])
    walls = walls.with_threshold(config.map.occupied_threshold)
    blocked = walls.values(pose[:2] + ranges[:, None, None] * directions) >= LETHAL
    return np.where(blocked.any(axis=0), ranges[blocked.argmax(axis=0)], reach)


def _colour_of(label: int, faint: bool) -> Colour:
    """Steps of the golden ratio round the hue circle keep neighbouring labels apart."""
    return (*colorsys.hsv_to_rgb(label * 0.618034 % 1, 0.55, 1.0), 0.5 if faint else 1.0)
