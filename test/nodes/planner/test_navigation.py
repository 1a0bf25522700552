"""What the planner does about the fate of its goals, on `goal_pose` and with an action server."""

import importlib.util
import itertools

import numpy as np
import pytest
import rclpy
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.action import ActionClient, ActionServer, CancelResponse, GoalResponse
from scenes import steering
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header

from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import grid_message, header_at, pose_message
from lmb_sensor_control.perception.messages import pose_of

TARGET = [(12.0, 0.0)]
SETTINGS = {"goal.retry_interval": 2.0, "goal.avoid_radius": 0.6}
AHEAD = (1.0, 0.0, 0.0)
MAP = Header(frame_id="map")

with_nav2 = pytest.mark.skipif(not importlib.util.find_spec("nav2_msgs"), reason="needs nav2_msgs")


class Navigator:
    """An action server that, like Nav2's, also takes `goal_pose`, and aborts a replaced goal."""

    def __init__(self, rig, takes_topic=True):
        from nav2_msgs.action import NavigateToPose

        self.rig, self.active, self.requests, self.handles = rig, True, [], []
        self.action = NavigateToPose
        self.node = rclpy.create_node("navigator", context=rig.context)
        rig.executor.add_node(self.node)
        self.server = ActionServer(
            self.node,
            NavigateToPose,
            "navigate_to_pose",
            self._execute,
            goal_callback=self._on_request,
            handle_accepted_callback=self._on_accepted,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self.client = ActionClient(self.node, NavigateToPose, "navigate_to_pose")
        rig.cleanups += [self.client.destroy, self.server.destroy]
        if takes_topic:
            self.node.create_subscription(PoseStamped, "goal_pose", self.send, 10)

    def send(self, pose):
        self.client.send_goal_async(self.action.Goal(pose=pose))

    def _on_request(self, request):
        self.requests.append(pose_of(request.pose.pose))
        return GoalResponse.ACCEPT if self.active else GoalResponse.REJECT

    def _on_accepted(self, handle):
        for old in self.handles:
            if old.is_active:
                old.abort()
        self.handles.append(handle)
        handle.execute()

    async def _execute(self, _):
        """The test ends each goal by hand."""
        await rclpy.Future()


class Drive:
    """A planner that wants to go 1 m ahead, and decides once a second."""

    def __init__(self, rig, settings=None, nav2=False, **options):
        self.rig, self._stamps = rig, itertools.count(11.0)
        self.nav2 = Navigator(rig, **options) if nav2 else None
        self.scene = steering(rig, SETTINGS | (settings or {}), TARGET)
        self.goals = self.scene.goals
        if nav2:
            rig.until(lambda: self.scene.planner._robots[0].navigation._has_server())

    def decide(self, pose=(0.0, 0.0, 0.0)):
        self.settle()
        answer = self.scene.decide(next(self._stamps), TARGET, pose, await_goal=not self.nav2)
        self.settle()
        return answer

    def settle(self):
        for _ in range(15):
            self.rig.executor.spin_once(timeout_sec=0.005)

    def send(self, pose=(0.0, 0.0, 0.0)):
        """Decide, and return the goal that the server is then asked for."""
        count = len(self.nav2.requests)
        assert self.decide(pose).goal_sent
        self.rig.until(lambda: len(self.nav2.requests) > count)
        self.settle()
        return self.nav2.requests[-1]

    @property
    def said(self):
        return self.rig.status("/planner")["message"]


def operators_goal():
    return PoseStamped(header=header_at(1.0, "map"), pose=pose_message((-3.0, 0.0, 0.0)))


def test_a_goal_that_brings_the_robot_nowhere_is_repeated_given_up_and_avoided_for_a_while(rig):
    drive = Drive(rig, {"goal.avoid_time": 2.5})
    for _ in range(9):
        drive.decide()
    gaps = [np.hypot(*(pose_of(goal.pose) - AHEAD)[:2]) for goal in drive.goals]
    assert gaps[:2] == pytest.approx([0, 0], abs=1e-6)
    assert gaps[2] > 0.6
    assert min(gaps[3:]) < 1e-6
    assert "which brought the robot nowhere" in drive.said


def test_it_says_when_nobody_listens_and_gives_nothing_up(rig):
    drive = Drive(rig)
    (ours,) = (one for one in rig.probe.subscriptions if one.topic_name == "/goal_pose")
    rig.probe.destroy_subscription(ours)
    drive.nav2 = True
    rig.until(lambda: rig.probe.count_subscribers("goal_pose") == 1)
    for _ in range(6):
        drive.decide()
    status = rig.status("/planner")
    assert status["state"].startswith("waiting: nobody listens")
    assert status["level"] == 1
    assert "goals given up" not in status


def test_an_operators_goal_on_the_topic_stands_until_it_is_reached(rig):
    drive = Drive(rig)
    drive.decide()
    rig.publisher(PoseStamped, "goal_pose").publish(operators_goal())
    rig.until(lambda: len(drive.goals) == 2)
    rig.call("/planner/stop")
    rig.call("/planner/resume")
    assert all("operator" in drive.decide((x, 0, 0)).reason for x in (-0.7, -1.4, -2.1, -2.9))
    assert len(drive.goals) == 2
    assert drive.decide((-3, 0, 0)).goal_sent


def test_without_an_action_the_stop_is_the_robots_own_pose(rig):
    drive = Drive(rig)
    drive.decide()
    drive.decide((0.1, 0, 0))
    rig.call("/planner/stop")
    assert drive.decide((0.1, 0, 0)).reason == "paused"
    np.testing.assert_allclose([pose_of(goal.pose) for goal in drive.goals], [AHEAD, (0.1, 0, 0)])


@with_nav2
@pytest.mark.parametrize("takes_topic", [True, False])
def test_the_server_gets_each_goal_once(rig, takes_topic):
    drive = Drive(rig, nav2=True, takes_topic=takes_topic)
    np.testing.assert_allclose(drive.send(), AHEAD, atol=1e-6)
    assert not drive.decide().goal_sent
    assert len(drive.nav2.requests) == 1
    assert len(drive.goals) == (not takes_topic)


@with_nav2
def test_a_rejected_goal_is_sent_again_until_nav2_is_active_or_patience_ends(rig):
    drive = Drive(rig, nav2=True)
    drive.nav2.active = False
    first = drive.send()
    np.testing.assert_array_equal(drive.send(), first)
    assert "Nav2 rejects goals" in drive.said
    drive.nav2.active = True
    np.testing.assert_array_equal(drive.send(), first)
    assert len(drive.nav2.handles) == 1
    drive.decide()
    drive.nav2.active = False
    for _ in range(5):
        drive.decide()
    assert np.hypot(*(drive.nav2.requests[-1] - first)[:2]) > 0.6


@with_nav2
def test_an_aborted_goal_is_given_up_but_a_replaced_one_is_not(rig):
    drive = Drive(rig, nav2=True)
    drive.send()
    second = drive.send((0.6, 0, 0))
    assert not drive.decide((0.6, 0, 0)).goal_sent
    drive.nav2.handles[-1].abort()
    assert np.hypot(*(drive.send((0.6, 0, 0)) - second)[:2]) > 0.6
    status = rig.status("/planner")
    assert "gave up the goal at (1.6, 0.0), which was aborted" in status["message"]
    assert (status["level"], status["goals given up"]) == (1, "1")


@with_nav2
def test_a_false_success_is_sent_again_and_a_second_one_is_given_up(rig):
    drive = Drive(rig, nav2=True)
    first = drive.send()
    drive.nav2.handles[-1].succeed()
    np.testing.assert_array_equal(drive.send(), first)
    drive.nav2.handles[-1].succeed()
    assert np.hypot(*(drive.send() - first)[:2]) > 0.6
    assert "reported as reached, from 1.0 m away" in drive.said


@with_nav2
@pytest.mark.parametrize("by", ["plan", "service"])
def test_it_stops_by_cancelling(rig, by):
    drive = Drive(rig, nav2=True)
    drive.send()
    if by == "plan":
        assert rig.set("/planner", "planner.objective", "stay").successful
    else:
        rig.call("/planner/stop")
    assert not drive.decide((0.2, 0, 0)).goal_sent
    rig.until(lambda: drive.nav2.handles[0].is_cancel_requested)
    assert len(drive.nav2.requests) == 1


@with_nav2
@pytest.mark.parametrize("by", ["action", "topic"])
def test_an_operators_goal_is_neither_cancelled_nor_replaced(rig, by):
    drive = Drive(rig, nav2=True)
    first = drive.send()
    send = drive.nav2.send if by == "action" else rig.publisher(PoseStamped, "goal_pose").publish
    send(operators_goal())
    rig.until(lambda: len(drive.nav2.handles) == 2)
    assert all("operator" in drive.decide().reason for _ in range(6))
    rig.call("/planner/stop")
    rig.call("/planner/resume")
    drive.settle()
    assert len(drive.nav2.requests) == 2
    assert not drive.nav2.handles[1].is_cancel_requested
    drive.nav2.handles[1].succeed()
    np.testing.assert_array_equal(drive.send(), first)


def farthest_ahead(answer):
    return max(pose.position.x for pose in answer.candidates)


def test_goals_keep_to_the_costmap_and_its_updates(rig):
    update = pytest.importorskip("map_msgs.msg").OccupancyGridUpdate
    drive = Drive(rig)
    costmap = grid_message(MAP, np.zeros((100, 100)), 0.1, np.array([-5.0, -5.0, 0.0]))
    rig.publisher(OccupancyGrid, "global_costmap/costmap", LATCHED).publish(costmap)
    updates = rig.publisher(update, "global_costmap/costmap_updates")
    assert farthest_ahead(drive.decide()) == pytest.approx(1)
    updates.publish(update(header=MAP, x=99, y=0, width=2, height=100, data=[100] * 200))
    updates.publish(update(header=MAP, x=56, y=0, width=2, height=100, data=[100] * 200))
    drive.decide()
    assert farthest_ahead(drive.decide()) <= 0.3
    status = rig.status("/planner")
    assert (status["obstacles"], status["dropped"]) == ("costmap", "1")


def test_with_no_map_goals_keep_clear_of_what_the_laser_sees(rig):
    odometry = rig.probe.create_publisher(Odometry, "odom", 10)
    tick = itertools.count(9.0, 0.5)

    def stand():
        odometry.publish(Odometry(header=header_at(min(next(tick), 12.0), "map")))

    scene = steering(rig, {"input.pose_source": "odometry"}, TARGET, meanwhile=stand)
    bearings = np.linspace(-1.2, 1.2, 121)
    wall = LaserScan(header=header_at(10.5, "laser"), angle_min=-1.2, angle_increment=0.02)
    wall.range_max, wall.ranges = 5.0, (0.9 / np.cos(bearings)).tolist()
    rig.publisher(LaserScan, "scan").publish(wall)
    rig.status("/planner")
    assert farthest_ahead(scene.decide(11.0, TARGET)) <= 0.4
