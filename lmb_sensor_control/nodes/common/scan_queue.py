"""Bounded queues in which scans wait for their pose, and for their turn."""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.nodes.common.base import BaseNode, any_publisher
from lmb_sensor_control.nodes.common.poses import PoseUnavailable
from lmb_sensor_control.perception.messages import stamp_seconds

_RETRY_PERIOD = 0.01
_TRANSPORT_DEPTH = 100


@dataclass(frozen=True)
class _Waiting:
    message: Any
    stamp: float
    arrival: float


@dataclass(frozen=True)
class _Line:
    topic: str
    locate: Callable[[Any], Any]
    process: Callable[[Any, Any], None]
    waiting: deque[_Waiting]


class _Start:
    """Holds back the drops of scans that come before any pose, for `node.start_time`."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._over = False
        self._count, self._text = 0, ""
        self._timer: Any = None

    def drop(self, text: str) -> None:
        patience = self._node.config.node.start_time
        if self._over or not patience:
            self._node.drop("no pose", text)
            return
        self._count, self._text = self._count + 1, text
        self._timer = self._timer or self._node.every(patience, self._run_out)

    def end(self) -> None:
        self._over = True
        if self._timer is not None:
            self._timer.cancel()

    def _run_out(self) -> None:
        self.end()
        self._node.drop("no pose", self._text, self._count)


class ScanQueue:
    """Hands stamped messages on, oldest first, once their pose is known.

    Arriving messages are taken in before any is worked on. So when the node cannot keep up, the
    backlog is here, where the oldest is dropped and counted, and not unseen in the transport.
    The queue also reports input rate, delay and step time to the node's diagnostics.
    """

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._lines: list[_Line] = []
        self._start = _Start(node)
        self._arrived = False
        self._postponed = 0
        self._wake = node.create_guard_condition(node.guarded(self._on_wake))
        self._retry = node.every(_RETRY_PERIOD, self._work)
        self._retry.cancel()
        node.time_jump_callbacks.append(self.clear)

    def subscribe(
        self,
        kind: type,
        topic: str,
        locate: Callable[[Any], Any],
        process: Callable[[Any, Any], None],
    ) -> None:
        """Call `process(message, locate(message))` once `locate` stops raising PoseUnavailable."""
        self.listen(kind, topic, self.add_line(topic, locate, process))

    def listen(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        """Subscribe as befits scans."""
        self._node.listen(
            kind, topic, callback, self._node.loop_qos(any_publisher(_TRANSPORT_DEPTH))
        )

    def add_line(
        self, topic: str, locate: Callable[[Any], Any], process: Callable[[Any, Any], None]
    ) -> Callable[[Any], None]:
        """As `subscribe`, for the messages that are given to the function returned."""
        line = _Line(topic, locate, process, deque(maxlen=self._node.config.input.queue_size))
        self._lines.append(line)
        return lambda message: self._on_message(line, message)

    def clear(self) -> None:
        """Forget all that waits."""
        for line in self._lines:
            line.waiting.clear()

    def _on_message(self, line: _Line, message: Any) -> None:
        stamp = stamp_seconds(message.header.stamp)
        self._node.note_input(stamp)
        if len(line.waiting) == line.waiting.maxlen:
            self._node.drop(
                "queue full", f"the queue of {line.topic!r} is full; dropping the oldest"
            )
        line.waiting.append(_Waiting(message, stamp, time.monotonic()))
        self._arrived = True
        self._wake.trigger()

    def _on_wake(self) -> None:
        arrived, self._arrived = self._arrived, False
        if arrived and self._postponed < _TRANSPORT_DEPTH:
            self._postponed += 1
            self._wake.trigger()
        else:
            self._postponed = 0
            self._work()

    def _work(self) -> None:
        """Deal with one message at most, so that the executor can take in more."""
        lines = sorted((q for q in self._lines if q.waiting), key=lambda q: q.waiting[0].stamp)
        self._retry.cancel()
        try:
            stuck = bool(lines) and not any(self._serve(line) for line in lines)
        except Exception:
            self._wake.trigger()
            raise
        if stuck:
            self._retry.reset()
        elif any(line.waiting for line in lines):
            self._wake.trigger()

    def _patience(self) -> float:
        """A pose from after the scan's stamp takes that much longer to come."""
        config = self._node.config
        offsets = [sensor.time_offset for sensor in (config.sensor, *config.sensors.values())]
        return config.input.pose_timeout + max(0.0, *offsets)

    def _serve(self, line: _Line) -> bool:
        """Process or drop the first message of `line`. False if it has to wait."""
        first = line.waiting.popleft()
        start = time.monotonic()
        try:
            line.process(first.message, line.locate(first.message))
        except PoseUnavailable as error:
            crowded = len(line.waiting) + 1 == line.waiting.maxlen and bool(line.waiting)
            if start - first.arrival < self._patience() and not crowded:
                line.waiting.appendleft(first)
                return False
            self._start.drop(f"dropped a scan on {line.topic!r}: {error}")
        except InputError as error:
            self._node.drop("bad message", f"dropped a scan on {line.topic!r}: {error}")
        else:
            self._start.end()
            self._node.health.note_step(time.monotonic() - start)
        return True
