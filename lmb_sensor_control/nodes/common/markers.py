"""Drawing for RViz, within its rules: finite numbers, unique ids, no zero scale, a lifetime."""

import math
import time
from collections.abc import Callable, Sequence

import numpy as np
from geometry_msgs.msg import Point
from rclpy.duration import Duration
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.framing import marker_unit
from lmb_sensor_control.parameters.config import Config

Colour = tuple[float, float, float, float]

_LARGEST_SHARE = 0.2
"""Of a node's time that drawing may take, however many tracks there are."""

_FAR_UNIT = 1.0
"""RViz's listed spheres are discs that face a camera 500 m up, and slivers in a wider view."""


class Sketch:
    """One MarkerArray, which replaces the last. Sizes are in `unit` metres; points are (n, 2)."""

    def __init__(self, header: Header, config: Config) -> None:
        self.config, self.unit = config, marker_unit(config)
        # A marker outlasts the wait for the next, and a node that has died leaves none behind.
        lifetime = config.input.timeout + max(config.planner.period, config.node.marker_period)
        self._header = header
        self._lifetime = Duration(seconds=min(lifetime, 1e6)).to_msg()
        self.message = MarkerArray(markers=[Marker(header=header, action=Marker.DELETEALL)])

    def line(self, name: str, points: FloatArray, colour: Colour, width: float = 0.5) -> None:
        """A line through `points`."""
        if len(points) > 1:
            self._add(name, Marker.LINE_STRIP, colour, width).points = _points(points)

    def dots(self, name: str, points: FloatArray, colours: FloatArray, size: float) -> None:
        """A dot at each point. `colours` is one RGBA colour, or one for each dot."""
        if len(points):
            kind = Marker.SPHERE_LIST if self.unit < _FAR_UNIT else Marker.CUBE_LIST
            rows = np.reshape(colours, (-1, 4)).tolist()
            marker = self._add(name, kind, rows[0], size)
            marker.points = _points(points)
            if kind == Marker.CUBE_LIST:
                marker.scale.z = self.unit / 100
            if len(rows) > 1:
                marker.colors = [ColorRGBA(r=r, g=g, b=b, a=a) for r, g, b, a in rows]

    def text(self, name: str, position: FloatArray, text: str, colour: Colour) -> None:
        """`text` just above `position`."""
        marker = self._add(name, Marker.TEXT_VIEW_FACING, colour, 6.0)
        marker.text = text
        (marker.pose.position,) = _points(position[None] + [0, 6 * self.unit])
        marker.pose.position.z = 3 * self.unit
        marker.scale.x = marker.scale.y = 0.0

    def floor(self, name: str, points: FloatArray, margin: float) -> None:
        """An all but invisible sheet under `points`, as RViz takes clicks only on what is drawn."""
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
        if kind != Marker.LINE_STRIP:
            marker.scale.y = marker.scale.z = size * self.unit
        markers.append(marker)
        return marker


class MarkerTopic:
    """Publishes sketches, but only while someone watches, and not too often."""

    def __init__(self, node: BaseNode, topic: str) -> None:
        self._node = node
        self._publisher = node.create_publisher(MarkerArray, topic, 2)
        self._due = -math.inf
        node.time_jump_callbacks.append(self.clear)

    def draw(self, header: Header, artist: Callable[[Sketch], None]) -> None:
        """Let `artist` fill a sketch, if one is wanted now."""
        start = time.monotonic()
        if start < self._due or not self._publisher.get_subscription_count():
            return
        sketch = Sketch(header, self._node.config)
        artist(sketch)
        self._publisher.publish(sketch.message)
        cost = time.monotonic() - start
        self._due = start + max(self._node.config.node.marker_period, cost / _LARGEST_SHARE)

    def clear(self) -> None:
        """Remove all that was drawn."""
        header = Header(frame_id=self._node.map_frame)
        self._publisher.publish(Sketch(header, self._node.config).message)


def _points(points: FloatArray) -> list[Point]:
    return [Point(x=x, y=y) for x, y in np.nan_to_num(points, posinf=0, neginf=0).tolist()]
