"""Drawing in RViz. Each node's own drawings are in `drawings.py` in its folder.

`Sketch` keeps markers within RViz's rules: numbers are finite, ids are unique, no scale is zero,
and each marker has a lifetime.
"""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import compose, to_positions
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.framing import marker_unit
from lmb_sensor_control.parameters.config import Config

Colour = tuple[float, float, float, float]

WHITE = (1.0, 1.0, 1.0, 1.0)

CIRCLE = to_positions(np.zeros(3), np.c_[np.ones(25), np.linspace(0, 2 * np.pi, 25)])
"""Points (25, 2) of a closed line round the unit circle."""

_ARROW = np.array([[2, 0, 0], [-1.5, 1.3, 0], [-0.7, 0, 0], [-1.5, -1.3, 0], [2, 0, 0]])
"""The outline of an arrowhead that points along x, as poses."""

_MAX_DRAWING_SHARE = 0.2
"""The largest share of a node's time that drawing may take. With many tracks, the markers are then
published less often, so that scans do not have to wait.
"""

_CUBES_FROM_UNIT = 1.0
"""From this marker unit in metres, dots are flat cubes. RViz draws a list of spheres as discs that
face a camera 500 m up, and in a wider view those shrink to slivers.
"""


class Sketch:
    """Builds one MarkerArray, `message`, which replaces all markers of the last one.

    Points are (n, 2), in metres in the header's frame. Widths and sizes are multiples of `unit`,
    the metres that a few pixels cover, so a drawing looks alike at any scale of scene. The `name`
    of a shape is its marker's namespace, by which a user can hide it in RViz.
    """

    def __init__(self, header: Header, config: Config) -> None:
        self.config, self.unit = config, marker_unit(config)
        # A marker outlasts the wait for the next, and a node that has died leaves none behind.
        lifetime = config.input.timeout + max(config.planner.period, config.node.marker_period)
        self._header = header
        self._lifetime = Duration(seconds=min(lifetime, 1e6)).to_msg()
        self.message = MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])

    def line(self, name: str, points: FloatArray, colour: Colour, width: float = 0.5) -> None:
        """Add a line through `points`."""
        if len(points) > 1:
            self._add(name, Marker.LINE_STRIP, colour, width).points = _points(points)

    def dashes(self, name: str, points: FloatArray, colour: Colour, width: float = 0.5) -> None:
        """Add every other segment of the line through `points`."""
        if len(points) > 1:
            ends = points[: len(points) // 2 * 2]
            self._add(name, Marker.LINE_LIST, colour, width).points = _points(ends)

    def arrow(self, name: str, pose: FloatArray, colour: Colour) -> None:
        """Add an arrowhead that shows the position and heading of `pose` (3,)."""
        self.line(name, compose(pose, _ARROW * 1.5 * self.unit)[:, :2], colour, 0.6)

    def dots(self, name: str, points: FloatArray, colours: FloatArray, size: float) -> None:
        """Add a dot at each point. `colours` is one RGBA colour (4,), or one per dot (n, 4)."""
        if len(points):
            kind = Marker.SPHERE_LIST if self.unit < _CUBES_FROM_UNIT else Marker.CUBE_LIST
            rows = np.reshape(colours, (-1, 4)).tolist()
            marker = self._add(name, kind, rows[0], size)
            marker.points = _points(points)
            if kind == Marker.CUBE_LIST:
                marker.scale.z = self.unit / 100
            if len(rows) > 1:
                marker.colors = [ColorRGBA(r=r, g=g, b=b, a=a) for r, g, b, a in rows]

    def text(self, name: str, position: FloatArray, text: str, colour: Colour) -> None:
        """Add `text` just above `position` (2,)."""
        marker = self._add(name, Marker.TEXT_VIEW_FACING, colour, 6.0)
        marker.text = text
        (marker.pose.position,) = _points(position[None] + [0, 6 * self.unit])
        marker.pose.position.z = 3 * self.unit
        marker.scale.x = marker.scale.y = 0.0

    def floor(self, name: str, points: FloatArray, margin: float) -> None:
        """Add an almost invisible sheet under `points`, which reaches `margin` metres beyond them.

        RViz takes clicks only on what is drawn, so without it a click beside a track is lost.
        """
        if len(points):
            marker = self._add(name, Marker.CUBE, (0.5, 0.5, 0.5, 0.004), 0.01)
            low, high = points.min(axis=0), points.max(axis=0)
            (marker.pose.position,) = _points((low + high)[None] / 2)
            marker.pose.position.z = -0.1 * self.unit
            marker.scale.x, marker.scale.y = np.nan_to_num(high - low + 2 * margin).tolist()

    def _add(self, name: str, kind: int, colour: Sequence[float], size: float) -> Marker:
        markers = self.message.markers
        marker = Marker(
            header=self._header, ns=name, id=len(markers), type=kind, lifetime=self._lifetime
        )
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = colour
        marker.scale.x = size * self.unit
        if kind not in (Marker.LINE_STRIP, Marker.LINE_LIST):
            marker.scale.y = marker.scale.z = size * self.unit
        markers.append(marker)
        return marker


class MarkerTopic:
    """Publishes sketches while the topic has a subscriber, at most once in `node.marker_period`."""

    def __init__(self, node: BaseNode, topic: str) -> None:
        self._node = node
        self._publisher = node.create_publisher(MarkerArray, topic, 2)
        self._due = -math.inf
        node.time_jump_callbacks.append(self.clear)

    def draw(self, header: Header, artist: Callable[[Sketch], None]) -> None:
        """Let `artist` fill a sketch and publish it, unless nobody listens or it is too soon."""
        start = time.monotonic()
        if start < self._due or not self._publisher.get_subscription_count():
            return
        sketch = Sketch(header, self._node.config)
        artist(sketch)
        self._publisher.publish(sketch.message)
        cost = time.monotonic() - start
        self._due = start + max(self._node.config.node.marker_period, cost / _MAX_DRAWING_SHARE)

    def clear(self) -> None:
        """Remove all that was drawn."""
        header = Header(frame_id=self._node.map_frame)
        self._publisher.publish(Sketch(header, self._node.config).message)


def click_reach(config: Config) -> float:
    """Return the metres within which a click picks a track, which are enough to cover its label."""
    return max(0.1 * config.sensor.max_range, 14 * marker_unit(config))


def _points(points: FloatArray) -> list[Point]:
    return [Point(x=x, y=y) for x, y in np.nan_to_num(points, posinf=0, neginf=0).tolist()]
