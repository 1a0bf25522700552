"""The `planner` node takes the density and the robots' poses, and publishes goals and costs."""

import math
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from geometry_msgs.msg import PointStamped
from rclpy.parameter import Parameter
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.planner import Plan, Planner
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.msg import Density, PlanCosts
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message
from lmb_sensor_control.nodes.common.main import run
from lmb_sensor_control.nodes.common.markers import MarkerTopic, click_reach
from lmb_sensor_control.nodes.common.poses import PoseUnavailable, pose_source, robot_scopes, scoped
from lmb_sensor_control.nodes.planner.bases import Bases, staleness
from lmb_sensor_control.nodes.planner.beliefs import Beliefs
from lmb_sensor_control.nodes.planner.drawings import draw_plans
from lmb_sensor_control.nodes.planner.goal_gate import Schedule
from lmb_sensor_control.nodes.planner.interest import toggled
from lmb_sensor_control.nodes.planner.navigation import GoalTopic, Navigation
from lmb_sensor_control.nodes.planner.obstacles import Obstacles
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief

_GROUPS = (
    *("planner", "platform", "goal", "score", "robots"),
    *("sensor", "sensors", "motion", "birth", "birth_terms", "map", "search", "zones"),
)
"""The parameter groups that this node reads."""

_PLANNING_SHARE = 0.5
"""The share of `planner.period` that look-ahead may use. A larger share lets it search further, but
the goal goes out later and less time is left for the node's other work.
"""

_AVOIDED_SHARE = 0.6
"""The planner avoids a disc round a failed goal. Its radius is at most this share of the robot's
distance from that goal, so that the robot stays outside the disc and has room to drive round it.
"""

_OPERATOR = "an operator's goal is under way"


@dataclass
class _Robot:
    """One robot's link to its navigation, its publisher of `plan_costs`, and its last plan.

    `scope` is the prefix of the robot's topics and frames, and is empty for a single robot.
    """

    scope: str
    navigation: GoalTopic
    costs: Any
    plan: Plan | None = None


class PlannerNode(BaseNode):
    """Runs a `Planner` on the tracker's belief, once in each `planner.period`.

    Each decision is published on `plan_costs`, which says whether a goal was sent and, if not, why.
    The node sends no goal while it is paused, while its input is stale, or while an operator has
    control. In lock-step it answers every scan time, because the simulator waits for that.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__("planner", _GROUPS, **options)
        self._planner = Planner(self.config)
        self.follow_map(self._planner.set_map)
        self._lock_step = self.config.node.lock_step
        link = GoalTopic if self._lock_step else Navigation
        scopes, qos = robot_scopes(self.config), self.loop_qos(QoSProfile(depth=10))
        self._robots = [
            _Robot(
                scope,
                link(self, scope),
                self.create_publisher(PlanCosts, scoped(scope, "plan_costs"), qos),
            )
            for scope in scopes
        ]
        poses = pose_source(self, scopes)
        self._bases = Bases(self, poses)
        self._obstacles = Obstacles(self, poses, self._planner.set_obstacles)
        self._markers = MarkerTopic(self, "plan_markers")
        self._schedule = Schedule()
        self._belief: Belief | None = None
        self._mounts: dict[str, list[float]] = {}
        self._paused = False
        Beliefs(self, self._on_belief)
        self.listen(PointStamped, "clicked_point", self._on_click, QoSProfile(depth=10))
        self.offer("~/pause", lambda: self._pause(True))
        self.offer("~/resume", lambda: self._pause(False))
        self.offer("~/stop", self._on_stop)
        self.time_jump_callbacks.append(self._reset)
        if not self._lock_step:
            self.every(0.5, self._check_silence)

    def reconfigure(self, config: Config) -> None:
        self._planner.reconfigure(config.with_values(self._mounts))

    def stop(self) -> None:
        """Cancel Nav2's goals, which nobody would watch any more."""
        for robot in self._robots:
            robot.navigation.stop(None, self.now())

    def _on_belief(self, belief: Belief, message: Density) -> None:
        mismatch, header = self.note_input(belief.time), message.header
        if self._belief is not None and belief.time < self._belief.time:
            self._reset()
        self._belief, self._bases.sensors = belief, message.sensors
        self.health.values["tracks"] = int(belief.reported.sum())
        scanned = sum(sensor.header.stamp == header.stamp for sensor in message.sensors)
        if self._lock_step and scanned < len(self._robots):
            return
        now = belief.time if self._lock_step else self.now()
        stale = staleness("input", belief.time, now, self.config)
        if obstacle := "paused" if self._paused else mismatch or stale:
            self._hold(self._robots, header, obstacle)
        elif self._schedule.is_due(belief.time, self.config.planner.period):
            self._decide(header, belief, now)
        elif self._lock_step:
            for robot in self._robots:
                robot.costs.publish(PlanCosts(header=header, reason="no decision is due"))
        plans = [robot.plan for robot in self._robots if robot.plan]
        self._markers.draw(header, lambda sketch: draw_plans(sketch, plans, belief))

    def _decide(self, header: Header, belief: Belief, now: float) -> None:
        """Plan for all robots that have a fresh pose, and send their goals."""
        start = time.monotonic()
        robots, poses, mounts = {}, {}, dict(self._mounts)
        for robot in self._robots:
            try:
                name, mount, pose = self._bases.locate(robot.scope, now)
            except PoseUnavailable as error:
                self._hold([robot], header, str(error))
                continue
            poses[name], robots[name] = pose, robot
            self._review(robot, pose, now)
            if not np.array_equal(mount, self.config.sensor_for(name).mount):
                mounts[f"sensors.{name}.mount"] = mount.tolist()
        if not poses:
            return
        if mounts != self._mounts:
            self._mounts = mounts
            self.reconfigure(self.config)
        self._obstacles.refresh(belief)
        budget = None if self._lock_step else _PLANNING_SHARE * self.config.planner.period
        try:
            plans = self._planner.plan(
                belief, poses, delay=max(now - belief.time, 0.0), time_budget=budget
            )
        except InputError as error:
            self._hold(list(robots.values()), header, str(error))
            return
        for name, plan in plans.items():
            self._answer(robots[name], header, plan, poses[name], now)
        self.health.note_step(time.monotonic() - start)

    def _review(self, robot: _Robot, pose: FloatArray, now: float) -> None:
        """If the robot's goal has failed, make the planner avoid that place for a while."""
        if (failed := robot.navigation.review(pose, now)) is not None:
            radius = min(
                self.config.goal.avoid_radius, _AVOIDED_SHARE * math.dist(pose[:2], failed)
            )
            self._planner.avoid(failed, radius, now + self.config.goal.avoid_time)

    def _answer(
        self, robot: _Robot, header: Header, plan: Plan, pose: FloatArray, now: float
    ) -> None:
        """Carry out `plan` unless an operator has control, and report it on `plan_costs`."""
        navigation, robot.plan = robot.navigation, plan
        if navigation.operator_has_control():
            sent, reason, state, robot.plan = False, _OPERATOR, f"holding: {_OPERATOR}", None
        elif plan.hold:
            sent, reason, state = navigation.halt(pose, now), plan.reason, f"holding: {plan.reason}"
        else:
            reason = navigation.go(plan.goal, pose, now)
            sent, state = not reason, navigation.state()
        if plan.note:
            self.warn("note", plan.note)
        if plan.stuck:
            self._warn_of_hold(robot, plan.reason)
        self._show(robot, state)
        robot.costs.publish(
            PlanCosts(
                header=header,
                goal_sent=sent,
                reason=reason,
                candidates=[pose_message(candidate) for candidate in plan.candidates],
                costs=plan.costs.astype(float).tolist(),
            )
        )

    def _hold(self, robots: list[_Robot], header: Header, reason: str) -> None:
        """Send `robots` no goal, and report why. A goal that is under way is not withdrawn."""
        for robot in robots:
            robot.plan = None
            self._show(robot, f"holding: {reason}")
            self._warn_of_hold(robot, reason)
            robot.costs.publish(PlanCosts(header=header, reason=reason))

    def _warn_of_hold(self, robot: _Robot, reason: str) -> None:
        self.warn(f"hold {robot.scope}", f"holding {robot.scope}".strip() + f": {reason}")

    def _show(self, robot: _Robot, state: str) -> None:
        self.health.values[scoped(robot.scope, "state")] = state

    def _check_silence(self) -> None:
        """Report that the input is stale when densities have stopped coming."""
        now = self.now()
        if self._belief and (stale := staleness("input", self._belief.time, now, self.config)):
            self._hold(self._robots, header_at(self._belief.time, self.map_frame), stale)

    def _on_click(self, message: PointStamped) -> None:
        self.require_map_frame(message.header.frame_id, "the clicked point")
        point = np.array([message.point.x, message.point.y])
        reach = click_reach(self.config)
        labels = toggled(self.config.planner.targets_of_interest, self._belief, point, reach)
        self.set_parameters([Parameter("planner.targets_of_interest", value=labels or "")])
        self.get_logger().info(f"targets of interest: {labels or 'all'}")

    def _pause(self, paused: bool) -> str:
        self._paused = paused
        for robot in self._robots:
            robot.navigation.forget()
        return "the planner is paused" if paused else "the planner is running"

    def _on_stop(self) -> str:
        self._pause(True)
        for robot in self._robots:
            try:
                pose = self._bases.locate(robot.scope, self.now())[2]
            except PoseUnavailable:
                pose = None
            robot.navigation.stop(pose, self.now())
        return "the planner is paused, and its goals are withdrawn"

    def _reset(self) -> None:
        self._planner.reset()
        self._schedule, self._belief = Schedule(), None
        self._markers.clear()
        for robot in self._robots:
            robot.plan = None
            robot.navigation.stop(None, self.now())


def main() -> int:
    """Run the node as a process."""
    return run(PlannerNode)
