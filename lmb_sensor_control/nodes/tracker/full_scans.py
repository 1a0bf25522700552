"""Uses each scan once, though a detector publishes it as a FullScan and as a DetectionArray."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from lmb_sensor_control.limits import MAX_SENSORS
from lmb_sensor_control.msg import DetectionArray, FullScan
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.scan_queue import ScanQueue
from lmb_sensor_control.perception.own_messages import FULL_SUFFIX

_GRACE = 0.2
"""Seconds for which a DetectionArray waits for its FullScan, since two topics keep no common order.
A shorter wait loses the scores of more scans, and a longer one delays a scan whose FullScan is
lost."""

_REMEMBERED = 256
"""The number of used scans that are remembered, so that their second message can be ignored."""

_Key = tuple[str, str, int, int]
"""A scan's frame, sensor id and stamp."""


class FullScanFirst:
    """Calls `take` with the FullScan of each scan on `topic`, or else with its DetectionArray.

    A DetectionArray waits for its FullScan only while TOPIC/full has a publisher. Once a sensor's
    FullScan has failed to come, its DetectionArrays no longer wait, until a FullScan comes again.
    """

    def __init__(
        self, node: BaseNode, queue: ScanQueue, topic: str, take: Callable[[Any], None]
    ) -> None:
        self._node = node
        self._take = take
        self._taken_full: deque[_Key] = deque(maxlen=_REMEMBERED)
        self._taken_plain: deque[_Key] = deque(maxlen=_REMEMBERED)
        self._plain_sensors: deque[tuple[str, str]] = deque(maxlen=MAX_SENSORS)
        self._waiting: list[tuple[_Key, float, DetectionArray]] = []
        self._timer = node.every(_GRACE / 4, self._on_timer)
        self._timer.cancel()
        # Subscribe before resolving the name: only that gives a clear error for a bad one.
        queue.listen(DetectionArray, topic, self._on_plain)
        self._full_topic = node.resolve_topic_name(topic) + FULL_SUFFIX
        queue.listen(FullScan, self._full_topic, self._on_full)
        node.time_jump_callbacks.append(self._clear)

    def _on_full(self, message: FullScan) -> None:
        key = _key(message)
        _remove(self._plain_sensors, key[:2])
        if _remove(self._taken_plain, key):
            return
        self._release(lambda other: other[:2] == key[:2] and other < key)
        others = [entry for entry in self._waiting if entry[0] != key]
        if len(others) == len(self._waiting):
            self._taken_full.append(key)
        self._waiting = others
        self._take(message)

    def _on_plain(self, message: DetectionArray) -> None:
        key = _key(message)
        if _remove(self._taken_full, key):
            return
        self._waiting.append((key, time.monotonic(), message))
        if key[:2] in self._plain_sensors or not self._node.count_publishers(self._full_topic):
            self._release(lambda other: other[:2] == key[:2])
        elif self._timer.is_canceled():
            self._timer.reset()

    def _on_timer(self) -> None:
        now = time.monotonic()
        late = {key[:2] for key, arrival, _ in self._waiting if now - arrival >= _GRACE}
        self._plain_sensors.extend(late)
        self._release(lambda key: key[:2] in late)
        if not self._waiting:
            self._timer.cancel()

    def _release(self, due: Callable[[_Key], bool]) -> None:
        waiting, self._waiting = self._waiting, []
        for key, arrival, message in waiting:
            if due(key):
                self._taken_plain.append(key)
                self._take(message)
            else:
                self._waiting.append((key, arrival, message))

    def _clear(self) -> None:
        self._waiting.clear()
        self._taken_full.clear()
        self._taken_plain.clear()


def _key(message: Any) -> _Key:
    header = message.header
    return header.frame_id, message.sensor_id, header.stamp.sec, header.stamp.nanosec


def _remove(items: deque[Any], item: object) -> bool:
    """Remove `item` from `items`, and return whether it was there."""
    if found := item in items:
        items.remove(item)
    return found
