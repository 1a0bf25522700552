"""Uses each belief once, though a tracker publishes it as a FullDensity and as a Density."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from lmb_sensor_control.models.motion import motion_model
from lmb_sensor_control.models.records import View
from lmb_sensor_control.msg import Density, FullDensity, SensorViews
from lmb_sensor_control.nodes.common.base import LATCHED, BaseNode
from lmb_sensor_control.nodes.common.density import VIEWS_SUFFIX, belief_of, views_of
from lmb_sensor_control.nodes.common.full_density import full_belief_of
from lmb_sensor_control.perception.messages import stamp_seconds
from lmb_sensor_control.perception.own_messages import FULL_SUFFIX
from lmb_sensor_control.tracking.belief import Belief

_GRACE = 1.0
"""Seconds for which a Density waits for a FullDensity. With less, a large message on a slow link
would be taken for lost. With more, the planner would wait longer when one really is."""

_LONGEST_LAG = 5.0
"""Seconds by which one topic may lag behind the other. A belief that is older still than the last
means that time has gone back."""


class _Version(NamedTuple):
    """Orders the beliefs of one tracker. Scans of several sensors can share the belief's `time`."""

    time: float
    scan_times: list[float]


class Beliefs:
    """Calls `take` with each belief, and with the Density that holds its header and sensors.

    A Density waits for a FullDensity only while `density/full` has a publisher. Once one has
    failed to come, no Density waits, until a FullDensity comes again.
    """

    def __init__(self, node: BaseNode, take: Callable[[Belief, Density], None]) -> None:
        self._node, self._take = node, take
        self._views: dict[str, View] = {}
        self._last: _Version | None = None
        self._last_was_full = self._full_is_silent = False
        self._waiting: tuple[Belief, Density] | None = None
        self._timer = node.every(_GRACE, self._on_timer)
        self._timer.cancel()
        topic = node.resolve_topic_name("density")
        self._full_topic = topic + FULL_SUFFIX
        node.listen(SensorViews, topic + VIEWS_SUFFIX, self._on_views, LATCHED)
        node.listen(FullDensity, self._full_topic, self._on_full, LATCHED)
        node.listen(Density, "density", self._on_plain, LATCHED)
        node.time_jump_callbacks.append(self._reset)

    def _on_views(self, message: SensorViews) -> None:
        self._views = views_of(message)

    def _on_full(self, message: FullDensity) -> None:
        self._node.require_map_frame(message.density.header.frame_id, "the density")
        belief = full_belief_of(message, motion_model(self._node.config.motion))
        self._full_is_silent = False
        self._stop_waiting()
        self._use(belief, message.density, full=True)

    def _on_plain(self, message: Density) -> None:
        self._node.require_map_frame(message.header.frame_id, "the density")
        if self._last_was_full and _version_of(message) == self._last:
            return
        belief = replace(belief_of(message), views=self._views)
        if self._full_is_silent or not self._node.count_publishers(self._full_topic):
            self._stop_waiting()
            self._use(belief, message, full=False)
        elif not self._is_superseded(message, full=False):
            self._waiting = belief, message
            if self._timer.is_canceled():
                self._timer.reset()

    def _on_timer(self) -> None:
        waiting = self._waiting
        self._stop_waiting()
        if waiting:
            self._full_is_silent = True
            self._node.warn(
                "no full density",
                f"no usable message has come on {self._full_topic!r}, so the planner does without "
                "the tracks' modes and attributes",
            )
            self._use(*waiting, full=False)

    def _use(self, belief: Belief, message: Density, full: bool) -> None:
        if not self._is_superseded(message, full):
            self._last, self._last_was_full = _version_of(message), full
            self._take(belief, message)

    def _is_superseded(self, message: Density, full: bool) -> bool:
        """Return whether the other topic has already brought this belief, or a newer one."""
        if self._last is None or full == self._last_was_full:
            return False
        version = _version_of(message)
        return version <= self._last and self._last.time - version.time < _LONGEST_LAG

    def _stop_waiting(self) -> None:
        self._waiting = None
        self._timer.cancel()

    def _reset(self) -> None:
        self._last = None
        self._stop_waiting()


def _version_of(message: Density) -> _Version:
    scan_times = [stamp_seconds(sensor.header.stamp) for sensor in message.sensors]
    return _Version(stamp_seconds(message.header.stamp), scan_times)
