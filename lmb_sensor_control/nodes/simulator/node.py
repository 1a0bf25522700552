"""The `simulator` node takes goals, and publishes detections, odometry, the truth and the clock."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, PoseStamped, TransformStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import QoSProfile
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.msg import DetectionArray, GroundTruth, PlanCosts
from lmb_sensor_control.nodes.common.base import LATCHED, BaseNode
from lmb_sensor_control.nodes.common.conversions import (
    detections_message,
    grid_message,
    header_at,
    pose_message,
)
from lmb_sensor_control.nodes.common.main import run
from lmb_sensor_control.nodes.common.markers import MarkerTopic
from lmb_sensor_control.nodes.common.poses import robot_scopes, scoped
from lmb_sensor_control.nodes.simulator.drawings import draw_truth
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import frame_name, pose_of
from lmb_sensor_control.sim.world import World

try:
    from tf2_msgs.msg import TFMessage
except ImportError:
    TFMessage = None

_GROUPS = ("world", "targets", "robots", "sensor", "sensors", "true_sensors", "platform", "map")
"""The parameter groups that this node reads. They cannot change while it runs."""


@dataclass
class _Robot:
    """One robot's publishers, and the last messages that the planner sent it in lock-step.

    `scope` is the prefix of the robot's topics and frames, and is empty for a single robot.
    """

    scope: str
    detections: Any
    odometry: Any
    answer: PlanCosts | None = None
    goal: PoseStamped | None = None


class SimulatorNode(BaseNode):
    """Steps a `World` once in each `world.scan_period` of real time.

    With `node.lock_step`, it steps instead as soon as the planner has answered the last scan of
    every robot on `plan_costs`. The run is then repeatable, but it stands still without a planner.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("simulator", _GROUPS, **options)
        self.world = World(self.config)
        self._header = Header(frame_id=self.map_frame)
        self._clock_topic = self.create_publisher(Clock, "/clock", 10)
        self._truth = self.create_publisher(GroundTruth, "ground_truth", 10)
        self._tf = self.create_publisher(TFMessage, "/tf", 100) if TFMessage else None
        self._markers = MarkerTopic(self, "truth_markers")
        names = zip(self.world.poses, robot_scopes(self.config), strict=True)
        self._robots = {name: self._add_robot(name, scope) for name, scope in names}
        if (grid := self.world.occupancy) is not None:
            message = grid_message(self._header, grid.cells, grid.resolution, grid.origin)
            self.create_publisher(OccupancyGrid, "map", LATCHED).publish(message)
        # Goals come only on change, so the scans stand in as this node's input.
        period = 0.01 if self.config.node.lock_step else self.config.world.scan_period
        self._timer = self.every(period, self._on_timer)

    def reconfigure(self, config: Config) -> None:
        for group in _GROUPS:
            if getattr(config, group) != getattr(self.config, group):
                raise InputError(f"the simulator reads `{group}` at start-up only; restart it")

    def _add_robot(self, name: str, scope: str) -> _Robot:
        qos = self.loop_qos(QoSProfile(depth=10))
        robot = _Robot(
            scope,
            self.create_publisher(DetectionArray, scoped(scope, "detections"), qos),
            self.create_publisher(Odometry, scoped(scope, "odom"), 10),
        )

        def on_goal(message: PoseStamped) -> None:
            self.require_map_frame(message.header.frame_id, "the goal")
            if self.config.node.lock_step:
                robot.goal = message
                self._step_if_answered()
            else:
                self.world.set_goal(name, pose_of(message.pose))

        def on_answer(message: PlanCosts) -> None:
            # A restarted node may answer a scan again. The first answer stands, unless its goal
            # was lost with the node that sent it.
            if not self._has_answer(robot):
                robot.answer = message
                self._step_if_answered()

        self.listen(PoseStamped, scoped(scope, "goal_pose"), on_goal, qos)
        if self.config.node.lock_step:
            self.listen(PlanCosts, scoped(scope, "plan_costs"), on_answer, qos)
        return robot

    def _on_timer(self) -> None:
        if self.config.node.lock_step:
            self._timer.cancel()
        self._step()

    def _is_current(self, message: Any) -> bool:
        """Return whether `message` carries the stamp of the last scan."""
        return message is not None and message.header.stamp == self._header.stamp

    def _has_answer(self, robot: _Robot) -> bool:
        """Return whether the planner has answered the last scan, and any goal it sent is here."""
        if robot.answer is None or not self._is_current(robot.answer):
            return False
        return not robot.answer.goal_sent or self._is_current(robot.goal)

    def _step_if_answered(self) -> None:
        if self.world.finished or not all(map(self._has_answer, self._robots.values())):
            return
        for name, robot in self._robots.items():
            if robot.goal is not None and self._is_current(robot.goal):
                self.world.set_goal(name, pose_of(robot.goal.pose))
        self._step()

    def _step(self) -> None:
        before = self.world.poses
        scans, truth = self.world.step()
        simulated = self.on_sim_time or self.config.node.lock_step
        header = self._header = header_at(truth.time if simulated else self.now(), self.map_frame)
        self._clock_topic.publish(Clock(clock=header.stamp))
        self.note_input(self.now())
        positions = [Point(x=x, y=y) for x, y in truth.positions.tolist()]
        self._truth.publish(GroundTruth(header=header, ids=list(truth.ids), positions=positions))
        for scan in scans:
            self._publish_robot(scan, before[scan.sensor_id])
        self._markers.draw(header, lambda sketch: draw_truth(sketch, truth, self.world.poses))
        self.health.values["targets"] = len(truth.ids)
        if self.world.finished:
            self._timer.cancel()
            self.health.lasting_warnings.append("the scenario has ended")
            self.get_logger().info(f"the scenario has ended at {truth.time:g} s")

    def _publish_robot(self, scan: Scan, before: FloatArray) -> None:
        """Publish a robot's odometry, tf and detections. `before` (3,) is its previous pose."""
        robot, pose = self._robots[scan.sensor_id], self.world.poses[scan.sensor_id]
        base = scoped(robot.scope, frame_name(self.config.node.base_frame))
        sensor = scoped(robot.scope, "sensor")
        odometry = Odometry(header=self._header, child_frame_id=base)
        odometry.pose.pose = pose_message(pose)
        twist, step = odometry.twist.twist, -compose(invert(pose), before)
        twist.linear.x, twist.linear.y, twist.angular.z = (
            step / self.config.world.scan_period
        ).tolist()
        robot.odometry.publish(odometry)
        if self._tf is not None:
            mount = np.array(self.config.sensor_for(scan.sensor_id).mount)
            links = [self._link(self.map_frame, base, pose), self._link(base, sensor, mount)]
            self._tf.publish(TFMessage(transforms=links))
        header = Header(stamp=self._header.stamp, frame_id=sensor)
        robot.detections.publish(
            detections_message(header, scan.detections, pose_message(scan.pose), scan.sensor_id)
        )

    def _link(self, parent: str, child: str, pose: FloatArray) -> TransformStamped:
        link = TransformStamped(
            header=Header(stamp=self._header.stamp, frame_id=parent), child_frame_id=child
        )
        link.transform.translation.x, link.transform.translation.y = pose[:2].tolist()
        link.transform.rotation = pose_message(pose).orientation
        return link


def main() -> int:
    """Run the node as a process."""
    return run(SimulatorNode)
