"""What all nodes share: parameters, diagnostics, time, and callbacks that survive bad input."""

import time
import traceback
from collections.abc import Callable, Collection
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from nav_msgs.msg import OccupancyGrid
from rclpy.clock import Clock, ClockType, JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from std_srvs.srv import Trigger

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.nodes.common.health import Health, Level, clock_mismatch
from lmb_sensor_control.nodes.common.settings import Settings
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import frame_name, occupancy_of

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
"""Reliable delivery, in which a subscriber that joins late still gets the last message."""

_DIAGNOSTICS_PERIOD = 1.0
"""Seconds between messages on `/diagnostics`. Once a second is the convention in ROS."""

_LOG_PERIOD = 5.0
"""The least time in seconds between log lines of one cause, so that no fault floods the log."""

_TIME_JUMP = JumpThreshold(min_forward=None, min_backward=Duration(seconds=-1))
"""A clock that goes back by a second or more resets the node. Jumps forward do not."""


def any_publisher(depth: int) -> QoSProfile:
    """Return the QoS for a subscription that hears best-effort and reliable publishers alike."""
    return QoSProfile(depth=depth, reliability=ReliabilityPolicy.BEST_EFFORT)


class BaseNode(Node):
    """The base class of all nodes.

    It reads the parameter `groups`, besides `node` and `input`, into `config`, and publishes
    `health` on `/diagnostics`. A subclass subscribes with `listen` and makes timers with `every`,
    so that an error in a callback is reported and does not end the node. It may override
    `reconfigure` and `stop`.
    """

    def __init__(self, name: str, groups: Collection[str], **options: Any) -> None:
        super().__init__(
            name,
            allow_undeclared_parameters=True,
            automatically_declare_parameters_from_overrides=True,
            **options,
        )
        self.health = Health()
        self.occupancy: OccupancyMap | None = None
        """The occupancy map, once `follow_map` or `listen_to_map` has received one."""
        self.health.checks.append(self._map_warnings)
        self.time_jump_callbacks: list[Callable[[], None]] = []
        """These are called when the clock has gone back, as it does when a bag loops."""
        self._logged: dict[str, float] = {}
        self._settings = Settings(self, {"node", "input", *groups}, self.reconfigure)
        self.map_frame = frame_name(self.config.node.map_frame)
        for text in self._settings.unknown:
            self.get_logger().warning(text)
            self.health.lasting_warnings.append(text)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self.every(_DIAGNOSTICS_PERIOD, self._publish_diagnostics)
        self._jump_handle = self.get_clock().create_jump_callback(
            _TIME_JUMP, post_callback=self.guarded(self._on_time_jump)
        )

    @property
    def config(self) -> Config:
        """The parameters as they are now."""
        return self._settings.config

    @property
    def on_sim_time(self) -> bool:
        """Whether `now` follows `/clock`."""
        return bool(self.get_parameter("use_sim_time").value)

    def reconfigure(self, config: Config) -> None:
        """Apply parameters that were changed while running, or refuse them with an InputError."""

    def stop(self) -> None:
        """Do what must be done before the node is destroyed. It can still publish at this point."""

    def now(self) -> float:
        """Return the ROS time in seconds."""
        return self.get_clock().now().nanoseconds / 1e9

    def loop_qos(self, usual: QoSProfile) -> QoSProfile:
        """Return `usual`, or `LATCHED` in lock-step, where one lost message would stop the loop."""
        return LATCHED if self.config.node.lock_step else usual

    def listen(
        self, kind: type, topic: str, callback: Callable[[Any], None], qos: QoSProfile
    ) -> None:
        """Subscribe to `topic`, whose message type is `kind`, with a `guarded` callback."""
        self.create_subscription(kind, topic, self.guarded(callback), qos)

    def follow_map(self, callback: Callable[[OccupancyMap], None]) -> None:
        """Call `callback` with the map that the parameters give, or else with each one on `map`."""
        self.occupancy = load_map(self.config)
        if self.occupancy is None:
            self.listen_to_map(callback)
        else:
            callback(self.occupancy)

    def listen_to_map(self, callback: Callable[[OccupancyMap], None]) -> None:
        """Hand each occupancy grid on `map` to `callback`."""

        def on_map(message: OccupancyGrid) -> None:
            self.require_map_frame(message.header.frame_id, "the occupancy map")
            callback(occupancy := occupancy_of(message))
            self.occupancy = occupancy
            self.health.values["map"] = f"{message.info.width} × {message.info.height} cells"

        self.listen(OccupancyGrid, "map", on_map, LATCHED)

    def offer(self, service: str, action: Callable[[], str]) -> None:
        """Offer a Trigger service that replies with the text that `action` returns."""

        def on_call(_: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
            response.success, response.message = True, action()
            self.get_logger().info(response.message)
            return response

        self.create_service(Trigger, service, on_call)

    def every(self, seconds: float, callback: Callable[[], None]) -> Any:
        """Return a timer with a `guarded` callback. It runs even when `/clock` stands still."""
        steady = Clock(clock_type=ClockType.STEADY_TIME)
        return self.create_timer(seconds, self.guarded(callback), clock=steady)

    def guarded(self, callback: Callable[..., None]) -> Callable[..., None]:
        """Wrap `callback` so that its errors are counted and reported, and cannot end the node.

        An InputError counts as a bad message. Any other is an internal error, and is logged with
        its traceback.
        """

        # rclpy passes message info as well to a callback that can take two arguments.
        def run(message: Any = None, /) -> None:
            try:
                callback(*(() if message is None else (message,)))
            except InputError as error:
                self.drop("bad message", str(error))
            except Exception as error:
                self.health.note_drop("internal error", 1)
                if self.warn("internal error", f"internal error: {error!r}", Level.ERROR):
                    self.get_logger().error(traceback.format_exc())

        return run

    def require_map_frame(self, frame_id: str, what: str) -> None:
        """Raise an InputError unless `frame_id` is the map frame."""
        if frame_name(frame_id) != self.map_frame:
            raise InputError(
                f"{what} is in the frame {frame_id!r}, but node.map_frame is {self.map_frame!r}"
            )

    def note_input(self, stamp: float) -> str:
        """Count a message of the node's main input, which is stamped `stamp` seconds.

        Return a warning if the stamp cannot come from this node's clock, and otherwise "".
        """
        now = self.now()
        self.health.note_input(time.monotonic(), now - stamp)
        if self.config.node.lock_step:
            return ""
        mismatch = clock_mismatch(stamp, now, self.on_sim_time)
        if mismatch:
            self.warn("clock", mismatch, Level.ERROR)
        return mismatch

    def drop(self, cause: str, text: str, count: int = 1) -> None:
        """Add `count` discarded messages or detections to the total of `cause`, and warn."""
        self.health.note_drop(cause, count)
        self.warn(cause, text)

    def warn(self, cause: str, text: str, level: Level = Level.WARN, lifetime: float = 0) -> bool:
        """Show `text` in diagnostics for a few seconds, or for a longer `lifetime` in seconds.

        The text is also logged, unless one with the same `cause` was logged a moment ago. Return
        whether it was logged.
        """
        wall = time.monotonic()
        self.health.note_problem(wall, cause, text, level, lifetime)
        due = wall - self._logged.get(cause, -_LOG_PERIOD) >= _LOG_PERIOD
        if due:
            self._logged[cause] = wall
            self.get_logger().warning(text)
        return due

    def _map_warnings(self) -> list[str]:
        return [self.occupancy.warning] if self.occupancy and self.occupancy.warning else []

    def _on_time_jump(self, _: object) -> None:
        if self.config.node.lock_step:
            return  # The stamps alone tell the time there, and the first scan may be here already.
        self.get_logger().warning("the clock went back; starting afresh")
        for callback in self.time_jump_callbacks:
            callback()

    def _publish_diagnostics(self) -> None:
        wall = time.monotonic()
        level, text = self.health.verdict(wall, self.config.input.timeout)
        status = DiagnosticStatus(
            level=bytes([level]),
            name=self.get_fully_qualified_name(),
            message=text,
            hardware_id="lmb_sensor_control",
            values=[KeyValue(key=k, value=v) for k, v in self.health.figures(wall).items()],
        )
        message = DiagnosticArray(status=[status])
        message.header.stamp = self.get_clock().now().to_msg()
        self._diagnostics.publish(message)
