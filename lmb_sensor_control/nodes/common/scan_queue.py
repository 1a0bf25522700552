"""Bounded queues in which scans wait until their pose is known and the node is free."""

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
"""Seconds between attempts to find the pose of a waiting scan. A longer period adds to the delay of
the tracks, and a shorter one costs processor time."""

_TRANSPORT_DEPTH = 100
"""The depth of each subscription, in messages. The middleware silently drops what arrives beyond
that during one step. It is also the most times in a row that processing yields to new arrivals."""


@dataclass(frozen=True)
class _Waiting:
    message: Any
    stamp: float
    arrival: float


@dataclass(frozen=True)
class _TopicQueue:
    topic: str
    locate: Callable[[Any], Any]
    process: Callable[[Any, Any], None]
    waiting: deque[_Waiting]


class _StartUpGrace:
    """Excuses the scans that are dropped while tf or odometry is still starting up.

    They are reported only if no scan has been processed within `node.start_time` of the first drop.
    """

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._over = False
        self._count, self._text = 0, ""
        self._timer: Any = None

    def drop(self, text: str) -> None:
        grace = self._node.config.node.start_time
        if self._over or not grace:
            self._node.drop("no pose", text)
            return
        self._count, self._text = self._count + 1, text
        self._timer = self._timer or self._node.every(grace, self._run_out)

    def end(self) -> None:
        self._over = True
        if self._timer is not None:
            self._timer.cancel()

    def _run_out(self) -> None:
        self.end()
        self._node.drop("no pose", self._text, self._count)


class ScanQueue:
    """Processes the scans of several topics, oldest first, once their pose is known.

    All arriving messages are queued before any is processed. So when the node cannot keep up, the
    backlog builds up here, where the oldest scan is dropped and counted, and not in the middleware,
    which would drop it silently. The queue also reports the input rate, the delay and the step time
    to the node's diagnostics.
    """

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._queues: list[_TopicQueue] = []
        self._start_up = _StartUpGrace(node)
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
        self.listen(kind, topic, self.add_queue(topic, locate, process))

    def listen(self, kind: type, topic: str, callback: Callable[[Any], None]) -> None:
        """Subscribe with the QoS for scans, but without a queue."""
        self._node.listen(
            kind, topic, callback, self._node.loop_qos(any_publisher(_TRANSPORT_DEPTH))
        )

    def add_queue(
        self, topic: str, locate: Callable[[Any], Any], process: Callable[[Any, Any], None]
    ) -> Callable[[Any], None]:
        """Add a queue as `subscribe` does, and return the function that puts a message in it."""
        queue = _TopicQueue(
            topic, locate, process, deque(maxlen=self._node.config.input.queue_size)
        )
        self._queues.append(queue)
        return lambda message: self._on_message(queue, message)

    def clear(self) -> None:
        """Discard all waiting messages."""
        for queue in self._queues:
            queue.waiting.clear()

    def _on_message(self, queue: _TopicQueue, message: Any) -> None:
        stamp = stamp_seconds(message.header.stamp)
        self._node.note_input(stamp)
        if len(queue.waiting) == queue.waiting.maxlen:
            self._node.drop(
                "queue full", f"the queue of {queue.topic!r} is full; dropping the oldest"
            )
        queue.waiting.append(_Waiting(message, stamp, time.monotonic()))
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
        """Process at most one message, so that the executor can receive others in between."""
        queues = sorted((q for q in self._queues if q.waiting), key=lambda q: q.waiting[0].stamp)
        self._retry.cancel()
        try:
            stuck = bool(queues) and not any(self._serve(queue) for queue in queues)
        except Exception:
            self._wake.trigger()
            raise
        if stuck:
            self._retry.reset()
        elif any(queue.waiting for queue in queues):
            self._wake.trigger()

    def _timeout(self) -> float:
        """Return the seconds that a scan may wait. A positive time offset delays its pose."""
        config = self._node.config
        offsets = [sensor.time_offset for sensor in (config.sensor, *config.sensors.values())]
        return config.input.pose_timeout + max(0.0, *offsets)

    def _serve(self, queue: _TopicQueue) -> bool:
        """Process or drop the first message of `queue`. Return False if it has to wait."""
        first = queue.waiting.popleft()
        start = time.monotonic()
        try:
            queue.process(first.message, queue.locate(first.message))
        except PoseUnavailable as error:
            crowded = len(queue.waiting) + 1 == queue.waiting.maxlen and bool(queue.waiting)
            if start - first.arrival < self._timeout() and not crowded:
                queue.waiting.appendleft(first)
                return False
            self._start_up.drop(f"dropped a scan on {queue.topic!r}: {error}")
        except InputError as error:
            self._node.drop("bad message", f"dropped a scan on {queue.topic!r}: {error}")
        else:
            self._start_up.end()
            self._node.health.note_step(time.monotonic() - start)
        return True
