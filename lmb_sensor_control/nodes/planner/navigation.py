"""One robot's link to whatever drives it: goals out, and what became of them."""

import math
from collections import deque

from geometry_msgs.msg import PoseStamped
from rclpy.qos import QoSProfile

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message
from lmb_sensor_control.nodes.common.poses import scoped
from lmb_sensor_control.nodes.planner.goal_gate import GoalGate, Standstill
from lmb_sensor_control.nodes.planner.nav2_client import Outcome, nav2_client
from lmb_sensor_control.parameters.nodes import GoalParameters
from lmb_sensor_control.perception.messages import frame_name, pose_of

_PATIENCE = 2
"""Times `goal.retry_interval` without progress, after which a goal is given up."""

_SUCCESS_SLACK = 2
"""Times `platform.position_tolerance` within which a reported success is believed."""


class GoalTopic:
    """Sends each change of goal on `goal_pose`, to a simulator that carries out them all."""

    def __init__(self, node: BaseNode, robot: str) -> None:
        self._node, self._robot = node, robot
        self._topic = scoped(robot, "goal_pose")
        qos = node.loop_qos(QoSProfile(depth=10))
        self._goals = node.create_publisher(PoseStamped, self._topic, qos)
        self._gate = GoalGate()

    def review(self, pose: FloatArray, now: float) -> FloatArray | None:
        """Call before each decision. Returns the place (2,) of a goal that has failed."""
        return None

    def operator_has_control(self) -> bool:
        """Whether the robot is on its way to someone else's goal, as of the last review."""
        return False

    def state(self) -> str:
        """What diagnostics show while the robot has a goal."""
        return "steering"

    def go(self, goal: FloatArray, pose: FloatArray, now: float) -> str:
        """Send `goal` to the robot at `pose`. Returns why not, or nothing if it went out."""
        refusal = self._gate.refusal(goal, pose, now, self._listeners(), self._limits())
        if not refusal:
            self._send(goal, now)
            self._gate.note_sent(goal, now)
        return refusal

    def halt(self, pose: FloatArray, now: float) -> bool:
        """Stop a robot on its way. Returns whether that took a goal, which is its own pose."""
        under_way = self._gate.is_under_way(pose, self._limits())
        if not under_way or GoalTopic.go(self, pose, pose, now):
            return False
        self._gate.note_sent(None, now)
        return True

    def stop(self, pose: FloatArray | None, now: float) -> None:
        """Stop the robot at once, if it is on its way to a goal of ours."""
        self.forget()

    def forget(self) -> None:
        """Start afresh: the next goal goes out whatever the last one was."""
        self._gate.forget()

    def _limits(self) -> GoalParameters:
        return GoalParameters(min_distance=0, min_turn=0, min_interval=0)

    def _listeners(self) -> int:
        return int(self._goals.get_subscription_count())

    def _send(self, goal: FloatArray, now: float) -> None:
        self._goals.publish(self._message(goal, now))

    def _message(self, goal: FloatArray, now: float) -> PoseStamped:
        return PoseStamped(header=header_at(now, self._node.map_frame), pose=pose_message(goal))


class Navigation(GoalTopic):
    """Sends goals by Nav2's action while it has a server, and else on the topic.

    A goal fails when Nav2 says so, or when the robot gets nowhere. An operator's goal comes first.
    """

    def __init__(self, node: BaseNode, robot: str) -> None:
        super().__init__(node, robot)
        self._nav2 = nav2_client(node, robot) if node.config.goal.use_action else None
        self._goal: FloatArray | None = None
        self._by_action = self._fell_short = self._operator = False
        self._operators_goal: PoseStamped | None = None
        self._standstill = Standstill()
        self._echoes: deque[PoseStamped] = deque(maxlen=10)
        self._trouble = ""
        self._failures = 0
        node.listen(PoseStamped, self._topic, self._on_goal, QoSProfile(depth=10))

    def review(self, pose: FloatArray, now: float) -> FloatArray | None:
        config = self._node.config
        still = self._standstill.seconds(pose, now, config.platform, config.goal.retry_interval)
        self._review_operator(pose, still)
        goal = self._goal
        if goal is None or not self._listeners():
            if not self._operator:
                self._standstill.restart(pose, now)
            return None
        outcome = self._nav2.outcome if self._nav2 and self._by_action else Outcome.PENDING
        short = math.dist(pose[:2], goal[:2])
        near = short <= _SUCCESS_SLACK * config.platform.position_tolerance
        if outcome is None or (near and outcome is Outcome.SUCCEEDED):
            self._goal, self._trouble = None, ""
            self._standstill.restart(pose, now)
        elif outcome in (Outcome.ABORTED, Outcome.CANCELLED):
            return self._give_up(goal, outcome.value)
        elif outcome is Outcome.SUCCEEDED and self._fell_short:
            return self._give_up(goal, f"was twice reported as reached, from {short:.1f} m away")
        elif outcome is Outcome.PENDING and (near or self._trouble):
            self._standstill.restart(pose, now)
        elif still >= _PATIENCE * config.goal.retry_interval:
            cause = f"brought the robot nowhere in {still:.0f} s"
            return self._give_up(goal, outcome.value if outcome is Outcome.REJECTED else cause)
        elif outcome is not Outcome.PENDING:
            self._fell_short = outcome is Outcome.SUCCEEDED
            self._gate.forget()
        rejected = outcome is Outcome.REJECTED
        self._trouble = "Nav2 rejects goals, as it does until it is active" if rejected else ""
        return None

    def operator_has_control(self) -> bool:
        return self._operator

    def state(self) -> str:
        trouble = self._trouble
        if not self._listeners():
            trouble = f"nobody listens to {self._topic!r}, and there is no Nav2 action server"
        if not trouble:
            return "steering"
        self._node.warn(f"unheard {self._robot}", trouble)
        return f"waiting: {trouble}"

    def go(self, goal: FloatArray, pose: FloatArray, now: float) -> str:
        if self._goal is not None and self._by_action != self._has_server():
            self._gate.forget()
        return super().go(goal, pose, now)

    def halt(self, pose: FloatArray, now: float) -> bool:
        if self._by_action or self._has_server():
            if self._goal is not None:
                self.stop(pose, now)
                self._gate.note_sent(None, now)
            return False
        sent = super().halt(pose, now)
        if not self._gate.is_under_way(pose, self._limits()):
            self._goal = None
        return sent

    def stop(self, pose: FloatArray | None, now: float) -> None:
        if self._nav2 and self._by_action:
            self._nav2.cancel()
        elif self._goal is not None and pose is not None:
            self._publish(self._message(pose, now))
        self._goal, self._trouble = None, ""
        self.forget()

    def forget(self) -> None:
        super().forget()
        self._standstill = Standstill()

    def _review_operator(self, pose: FloatArray, still: float) -> None:
        """Nav2 tells when an operator's goal ends. Else it ends on arrival, or in a standstill."""
        config, heard = self._node.config, self._operators_goal
        with_nav2 = self._nav2 is not None and self._nav2.has_other_goal()
        if heard is not None:
            place = heard.pose.position.x, heard.pose.position.y
            comparable = frame_name(heard.header.frame_id) == self._node.map_frame
            there = comparable and math.dist(pose[:2], place) <= config.platform.position_tolerance
            if with_nav2 or (there and still > 0) or still >= config.goal.retry_interval:
                self._operators_goal = None
        self._operator = with_nav2 or self._operators_goal is not None
        if self._operator:
            self._goal = None
            self._gate.forget()

    def _give_up(self, goal: FloatArray, cause: str) -> FloatArray:
        self._failures += 1
        self._node.health.values[scoped(self._robot, "goals given up")] = self._failures
        text = f"gave up the goal at ({goal[0]:.1f}, {goal[1]:.1f}), which {cause}"
        lifetime = self._node.config.goal.avoid_time
        self._node.warn(f"gave up {self._robot}", text, lifetime=lifetime)
        self._fell_short = False
        self.stop(None, 0.0)
        self._goal = None if self._by_action else goal
        self._gate.note_sent(self._goal, -math.inf)
        return goal[:2]

    def _on_goal(self, message: PoseStamped) -> None:
        if message not in self._echoes:
            pose_of(message.pose)
            self._operators_goal, self._operator, self._goal = message, True, None
            self.forget()

    def _has_server(self) -> bool:
        return self._nav2 is not None and self._nav2.ready

    def _limits(self) -> GoalParameters:
        return self._node.config.goal

    def _listeners(self) -> int:
        """One subscription to the topic is our own."""
        return 1 if self._has_server() else max(super()._listeners() - 1, 0)

    def _send(self, goal: FloatArray, now: float) -> None:
        if self._goal is None or math.dist(goal[:2], self._goal[:2]) > 0:
            self._fell_short = False
        self._goal, self._by_action = goal, self._has_server()
        message, nav2 = self._message(goal, now), self._nav2
        if nav2 is None or not self._by_action:
            self._publish(message)
            return

        def tell_other_listeners() -> None:
            if not nav2.listens_to(self._goals.topic_name):
                self._publish(message)

        nav2.send(message, tell_other_listeners)

    def _publish(self, message: PoseStamped) -> None:
        self._echoes.append(message)
        self._goals.publish(message)
