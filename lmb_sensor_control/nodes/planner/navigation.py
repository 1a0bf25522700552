"""Sending one robot its goals, and finding out whether they were reached or have failed.

Poses and goals are (3,): x, y and yaw in the map frame. `now` is the ROS time in seconds.
"""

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

_GIVE_UP_INTERVALS = 2
"""A goal is given up after this many times `goal.retry_interval` without progress. It is sent again
after one interval, so 2 gives that second attempt as long as the first.
"""

_SUCCESS_TOLERANCES = 2
"""Nav2's report of success is believed within this many times `platform.position_tolerance` of the
goal. A smaller factor repeats goals that were reached, and a larger one accepts a robot that
stopped well short.
"""


class GoalTopic:
    """Publishes every change of goal on `goal_pose`, and assumes that no goal fails.

    This suits the simulator in lock-step. `Navigation` extends it for a real robot.
    """

    def __init__(self, node: BaseNode, robot: str) -> None:
        self._node, self._robot = node, robot
        self._topic = scoped(robot, "goal_pose")
        qos = node.loop_qos(QoSProfile(depth=10))
        self._goals = node.create_publisher(PoseStamped, self._topic, qos)
        self._gate = GoalGate()

    def review(self, pose: FloatArray, now: float) -> FloatArray | None:
        """Check on the current goal, and return its position (2,) if it has failed.

        Call this before each decision.
        """
        return None

    def operator_has_control(self) -> bool:
        """Return whether the robot is on its way to someone else's goal, as of the last review."""
        return False

    def state(self) -> str:
        """Return the text that diagnostics show while the robot has a goal."""
        return "steering"

    def go(self, goal: FloatArray, pose: FloatArray, now: float) -> str:
        """Send `goal` to the robot at `pose`. Return why it was held back, or "" if it was sent."""
        refusal = self._gate.refusal(goal, pose, now, self._listeners(), self._limits())
        if not refusal:
            self._send(goal, now)
            self._gate.note_sent(goal, now)
        return refusal

    def halt(self, pose: FloatArray, now: float) -> bool:
        """Stop the robot because the plan is to hold still. Return whether a goal was sent.

        On a topic, the only way to stop a robot is to send it its own `pose` as the goal.
        """
        under_way = self._gate.is_under_way(pose, self._limits())
        if not under_way or GoalTopic.go(self, pose, pose, now):
            return False
        self._gate.note_sent(None, now)
        return True

    def stop(self, pose: FloatArray | None, now: float) -> None:
        """Forget our goal. `Navigation` also stops the robot, whose `pose` is None if unknown."""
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
    """Sends goals by Nav2's action while that has a server, and otherwise on `goal_pose`.

    A goal fails if Nav2 aborts it, if someone cancels it, if Nav2 twice reports success from too
    far away, or if the robot makes no progress. A goal that anyone else sends is taken as an
    operator's, and has priority until it ends.
    """

    def __init__(self, node: BaseNode, robot: str) -> None:
        super().__init__(node, robot)
        self._nav2 = nav2_client(node, robot) if node.config.goal.use_action else None
        self._goal: FloatArray | None = None
        self._by_action = self._fell_short = self._operator = False
        self._operators_goal: PoseStamped | None = None
        self._standstill = Standstill()
        self._own_goals: deque[PoseStamped] = deque(maxlen=10)
        self._waiting_reason = ""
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
        distance = math.dist(pose[:2], goal[:2])
        near = distance <= _SUCCESS_TOLERANCES * config.platform.position_tolerance
        if outcome is None or (near and outcome is Outcome.SUCCEEDED):
            self._goal, self._waiting_reason = None, ""
            self._standstill.restart(pose, now)
        elif outcome in (Outcome.ABORTED, Outcome.CANCELLED):
            return self._give_up(goal, outcome.value)
        elif outcome is Outcome.SUCCEEDED and self._fell_short:
            return self._give_up(goal, f"was twice reported as reached, from {distance:.1f} m away")
        elif outcome is Outcome.PENDING and (near or self._waiting_reason):
            self._standstill.restart(pose, now)
        elif still >= _GIVE_UP_INTERVALS * config.goal.retry_interval:
            cause = f"brought the robot nowhere in {still:.0f} s"
            return self._give_up(goal, outcome.value if outcome is Outcome.REJECTED else cause)
        elif outcome is not Outcome.PENDING:
            self._fell_short = outcome is Outcome.SUCCEEDED
            self._gate.forget()
        rejected = outcome is Outcome.REJECTED
        self._waiting_reason = (
            "Nav2 rejects goals, as it does until it is active" if rejected else ""
        )
        return None

    def operator_has_control(self) -> bool:
        return self._operator

    def state(self) -> str:
        reason = self._waiting_reason
        if not self._listeners():
            reason = f"nobody listens to {self._topic!r}, and there is no Nav2 action server"
        if not reason:
            return "steering"
        self._node.warn(f"unheard {self._robot}", reason)
        return f"waiting: {reason}"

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
        """Stop the robot at once: cancel Nav2's goal, or else send it its own `pose`, if known."""
        if self._nav2 and self._by_action:
            self._nav2.cancel()
        elif self._goal is not None and pose is not None:
            self._publish(self._message(pose, now))
        self._goal, self._waiting_reason = None, ""
        self.forget()

    def forget(self) -> None:
        super().forget()
        self._standstill = Standstill()

    def _review_operator(self, pose: FloatArray, still: float) -> None:
        """Decide whether an operator has control. The robot has stood for `still` seconds.

        Nav2's status tells when an operator's goal ends. Without Nav2, the goal counts as ended
        when the robot has arrived, or has stood still for `goal.retry_interval`.
        """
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
        """Report that `goal` has failed, cancel it in Nav2, and return its position (2,)."""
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
        """Take a message on `goal_pose` as an operator's goal, unless it is one that we sent."""
        if message not in self._own_goals:
            pose_of(message.pose)  # This raises an InputError if the pose is not valid.
            self._operators_goal, self._operator, self._goal = message, True, None
            self.forget()

    def _has_server(self) -> bool:
        return self._nav2 is not None and self._nav2.ready

    def _limits(self) -> GoalParameters:
        return self._node.config.goal

    def _listeners(self) -> int:
        """Return how many would receive a goal. Our own subscription to the topic is left out."""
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
        self._own_goals.append(message)
        self._goals.publish(message)
