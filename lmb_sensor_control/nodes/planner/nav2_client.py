"""A client of Nav2's NavigateToPose action, which also notices the goals that others send."""

import enum
import uuid
from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus, GoalStatusArray
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import PoseStamped

from lmb_sensor_control.nodes.common.base import LATCHED, BaseNode
from lmb_sensor_control.nodes.common.poses import scoped

try:
    from nav2_msgs.action import NavigateToPose
except ImportError:
    NavigateToPose = None

_ACTION = "navigate_to_pose"

_OPERATOR_ACTIONS = (_ACTION, "navigate_through_poses", "follow_waypoints")
"""The Nav2 actions by which an operator can take control of the robot."""


class Outcome(enum.Enum):
    """What became of a goal. Each value completes a sentence about the goal in a warning."""

    PENDING = "is under way"
    REJECTED = "was rejected by Nav2"
    ABORTED = "was aborted by Nav2"
    CANCELLED = "was cancelled by someone else"
    SUCCEEDED = "was reached"


_FINAL_OUTCOMES = {
    GoalStatus.STATUS_SUCCEEDED: Outcome.SUCCEEDED,
    GoalStatus.STATUS_ABORTED: Outcome.ABORTED,
    GoalStatus.STATUS_CANCELED: Outcome.CANCELLED,
}


def nav2_client(node: BaseNode, robot: str) -> "Nav2Client | None":
    """Return the client for one robot, or None if `nav2_msgs` is not installed."""
    return NavigateToPose and Nav2Client(node, robot)


class Nav2Client:
    """Sends one goal at a time to Nav2, and follows what becomes of it.

    `outcome` is that of our last goal. It is None once we have cancelled the goal, or someone
    else's goal has replaced it.

    The client uses the action's services and its status topic directly. rclpy's ActionClient would
    also receive Nav2's feedback, which comes 100 times a second, and does not show the goals of
    others.
    """

    def __init__(self, node: BaseNode, robot: str) -> None:
        self.outcome: Outcome | None = None
        self._node = node
        self._ours: set[bytes] = set()
        self._current = b""
        self._accepted = False
        self._other_goals: dict[str, set[bytes]] = {}
        """Each status topic that shows someone else's goal, with the ids of its servers then."""
        prefix = scoped(robot, f"{_ACTION}/_action/")
        self._send = node.create_client(NavigateToPose.Impl.SendGoalService, prefix + "send_goal")
        self._cancel = node.create_client(CancelGoal, prefix + "cancel_goal")
        self._status = node.resolve_topic_name(prefix + "status")
        for action in _OPERATOR_ACTIONS:
            topic = node.resolve_topic_name(scoped(robot, f"{action}/_action/status"))
            node.listen(GoalStatusArray, topic, partial(self._on_status, topic), LATCHED)

    @property
    def ready(self) -> bool:
        """Whether the action has a server. Nav2's server rejects goals until it is active."""
        return bool(self._send.service_is_ready())

    def has_other_goal(self) -> bool:
        """Return whether Nav2 is working on a goal that is not ours.

        A goal whose server has gone counts as ended, because no status message will ever say so.
        """
        for topic, then in list(self._other_goals.items()):
            now = self._servers(topic)
            self._other_goals[topic] = then or now
            if not now & self._other_goals[topic]:
                del self._other_goals[topic]
        return bool(self._other_goals)

    def listens_to(self, topic: str) -> bool:
        """Return whether the server's node also takes goals from `topic`, as Nav2's does.

        A goal that was also published there would reach it twice. An unknown server counts as
        listening.
        """
        servers = self._node.get_publishers_info_by_topic(self._status)
        names = {(one.node_namespace, one.node_name) for one in servers}
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        return not names or any((one.node_namespace, one.node_name) in names for one in listeners)

    def send(self, pose: PoseStamped, on_accepted: Callable[[], None]) -> None:
        """Send a goal in place of our last one, and call `on_accepted` if Nav2 accepts it."""
        identity = self._current = uuid.uuid4().bytes
        self._ours.add(identity)
        self.outcome, self._accepted = Outcome.PENDING, False
        request = NavigateToPose.Impl.SendGoalService.Request()
        request.goal_id.uuid, request.goal.pose = list(identity), pose

        def on_answer(future: Any) -> None:
            accepted = future.result().accepted
            if not accepted:
                self._ours.discard(identity)
            if identity == self._current:
                self._accepted = accepted
                if accepted:
                    on_accepted()
                else:
                    self.outcome = Outcome.REJECTED
            elif accepted and not self._current:
                self._cancel_by_id(identity)

        self._send.call_async(request).add_done_callback(self._node.guarded(on_answer))

    def cancel(self) -> None:
        """Cancel our goal and no other. One that is not yet accepted is cancelled once it is."""
        if self.outcome is Outcome.PENDING and self._accepted:
            self._cancel_by_id(self._current)
        self.outcome, self._current = None, b""

    def _cancel_by_id(self, identity: bytes) -> None:
        request = CancelGoal.Request()
        request.goal_info.goal_id.uuid = list(identity)
        self._cancel.call_async(request)

    def _on_status(self, topic: str, message: GoalStatusArray) -> None:
        states = {bytes(one.goal_info.goal_id.uuid): one.status for one in message.status_list}
        running = {identity for identity, state in states.items() if state not in _FINAL_OUTCOMES}
        if running - self._ours:
            self._other_goals[topic] = self._servers(topic)
            if topic == self._status:
                self.outcome = None
        else:
            self._other_goals.pop(topic, None)
        if self.outcome is Outcome.PENDING and self._current in states:
            self.outcome = _FINAL_OUTCOMES.get(states[self._current], Outcome.PENDING)
        self._ours -= states.keys() - running

    def _servers(self, topic: str) -> set[bytes]:
        return {bytes(one.endpoint_gid) for one in self._node.get_publishers_info_by_topic(topic)}
