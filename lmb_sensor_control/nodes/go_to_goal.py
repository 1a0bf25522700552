"""The `go_to_goal` node: drives a differential-drive robot to `goal_pose`, without Nav2."""

import math
import time
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from rclpy.duration import Duration
from rclpy.qos import QoSProfile
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.driving import drive
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.conversions import header_at
from lmb_sensor_control.nodes.common.main import run
from lmb_sensor_control.nodes.common.poses import pose_source
from lmb_sensor_control.nodes.common.scan_queue import ScanQueue
from lmb_sensor_control.perception.messages import frame_name, pose_of, stamp_seconds
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.projection import placed_sweep

_WATCHDOG_PERIOD = 0.05
"""Seconds between checks for stale scans. The stop can come this long after `drive.timeout`."""

_STOP_REPEAT_TIME = 2.0
"""Seconds for which a node without a goal keeps sending zero velocity, in case one message is lost.
After that it is silent, so that a joystick or another node can use `cmd_vel`.
"""


class GoToGoalNode(BaseNode):
    """Answers each laser scan with a velocity command, and stops the robot if the scans are stale.

    The node steers round what the laser sees now. It has no map and plans no route, so it stops
    with a warning where no free heading leads nearer to the goal.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("go_to_goal", ("drive", "platform", "sensor", "sensors"), **options)
        if self.config.input.pose_source == "message":
            raise InputError("go_to_goal needs input.pose_source to be 'tf' or 'odometry'")
        self._goal: FloatArray | None = None
        self._scan_stamp = self._scan_arrival = -math.inf
        # A base may still hold the last command of a node that was killed, so begin with a stop.
        self._last_active = time.monotonic()
        self._poses = pose_source(self)
        kind = TwistStamped if self.config.drive.stamped else Twist
        self._commands = self.create_publisher(kind, "cmd_vel", 10)
        self.listen(PoseStamped, "goal_pose", self._on_goal, QoSProfile(depth=1))
        ScanQueue(self).subscribe(LaserScan, "scan", self._locate, self._on_scan)
        self.every(_WATCHDOG_PERIOD, self._stop_if_stale)
        self.time_jump_callbacks.append(self._forget_goal)

    def stop(self) -> None:
        """Send zero velocity and wait for delivery, as it is lost if the publisher ends first."""
        if self._owns_cmd_vel():
            self._send(0.0, 0.0)
            self._commands.wait_for_all_acked(Duration(seconds=_STOP_REPEAT_TIME))

    def _on_goal(self, message: PoseStamped) -> None:
        self._forget_goal()
        self.require_map_frame(message.header.frame_id, "the goal")
        self._goal = pose_of(message.pose)

    def _forget_goal(self) -> None:
        if self._goal is not None:
            self._goal, self._last_active = None, time.monotonic()

    def _locate(self, message: LaserScan) -> tuple[Placement, FloatArray]:
        """Return where the laser was in the map during this scan, and its mount (3,)."""
        frame = frame_name(message.header.frame_id)
        return self._poses.locate(message, frame), self._poses.mount(frame, frame)

    def _on_scan(self, message: LaserScan, place: tuple[Placement, FloatArray]) -> None:
        laser, mount = place
        sweep = placed_sweep(message, laser)
        if np.isnan(message.ranges).all():
            raise InputError("every range is NaN, so the laser sees nothing")
        self._scan_stamp, self._scan_arrival = stamp_seconds(message.header.stamp), time.monotonic()
        if self._goal is None or self._stale():
            self._hold()
            return
        goal = compose(mount, compose(invert(laser.pose), self._goal))
        command = drive(goal, sweep, mount, self.config)
        self._send(command.speed, command.turn_rate)
        self.health.values["state"] = command.state
        if command.state == "arrived":
            self._forget_goal()
        elif command.state == "blocked":
            self.warn("blocked", "stopped: no free heading leads nearer to the goal")

    def _stop_if_stale(self) -> None:
        if self._stale():
            self._hold()

    def _stale(self) -> bool:
        """Return whether the last usable scan is older than `drive.timeout`.

        The age is taken from the stamp and also from the steady clock, in case `/clock` has
        stopped.
        """
        age = max(abs(self.now() - self._scan_stamp), time.monotonic() - self._scan_arrival)
        return age > self.config.drive.timeout

    def _hold(self) -> None:
        self.health.values["state"] = "idle" if self._goal is None else "stale"
        if self._goal is not None:
            self.warn("stale", "stopped: no laser scan with a pose within drive.timeout")
        if self._owns_cmd_vel():
            self._send(0.0, 0.0)

    def _owns_cmd_vel(self) -> bool:
        return self._goal is not None or time.monotonic() - self._last_active < _STOP_REPEAT_TIME

    def _send(self, speed: float, turn_rate: float) -> None:
        twist = Twist()
        twist.linear.x, twist.angular.z = speed, turn_rate
        if self.config.drive.stamped:
            header = header_at(self.now(), frame_name(self.config.node.base_frame))
            self._commands.publish(TwistStamped(header=header, twist=twist))
        else:
            self._commands.publish(twist)


def main() -> int:
    """Run the node."""
    return run(GoToGoalNode)
