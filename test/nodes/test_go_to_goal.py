import math

import pytest
from geometry_msgs.msg import PoseStamped, Twist, TwistStamped
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message
from lmb_sensor_control.nodes.go_to_goal import GoToGoalNode

SETTINGS = {"input.pose_source": "odometry", "use_sim_time": True, "drive.timeout": 1.0}


class Base:
    """A robot that stands at (1, 1), faces north, and has a goal 3 m ahead."""

    def __init__(self, rig, kind=Twist):
        self.rig, self.time, self.range = rig, 100.0, math.inf
        self.commands = rig.record(kind, "cmd_vel")
        self.clock, self.odometry = rig.publisher(Clock, "/clock"), rig.publisher(Odometry, "odom")
        self.scans, self.goals = (
            rig.publisher(LaserScan, "scan"),
            rig.publisher(PoseStamped, "goal_pose"),
        )
        self.send_goal(1, 4)

    def send_goal(self, x, y, frame="map"):
        goal = pose_message((x, y, math.pi / 2))
        self.goals.publish(PoseStamped(header=header_at(self.time, frame), pose=goal))

    def tick(self, odometry=True, scan=True):
        self.time += 0.05
        self.clock.publish(Clock(clock=header_at(self.time, "").stamp))
        if odometry:
            message = Odometry(header=header_at(self.time, "map"))
            message.pose.pose = pose_message((1, 1, math.pi / 2))
            self.odometry.publish(message)
        if scan:
            beams = {"angle_min": -3.1, "angle_increment": 0.1, "ranges": [self.range] * 63}
            self.scans.publish(
                LaserScan(header=header_at(self.time, "laser"), range_max=5.0, **beams)
            )

    def expect(self, speed, meanwhile=None):
        def reached():
            twists = [getattr(command, "twist", command) for command in self.commands[-1:]]
            return twists and (twists[0].linear.x, twists[0].angular.z) == pytest.approx((speed, 0))

        self.commands.clear()
        self.rig.until(reached, meanwhile or self.tick)


def test_it_stops_on_any_stale_input_and_then_drives_on(rig):
    rig.add(GoToGoalNode, SETTINGS)
    base = Base(rig)
    for fault in (lambda: base.tick(scan=False), lambda: base.tick(odometry=False), lambda: None):
        base.expect(0.5)
        base.expect(0, fault)
    base.expect(0.5)
    base.range = math.nan
    base.expect(0)
    rig.status("/go_to_goal", lambda status: "every range is NaN" in status["message"], base.tick)


def test_it_stops_when_blocked_and_for_a_bad_goal_and_when_the_clock_goes_back(rig):
    rig.add(GoToGoalNode, SETTINGS | {"drive.stamped": True})
    base = Base(rig, TwistStamped)
    base.expect(0.5)
    assert base.commands[-1].header.frame_id == "base_link"
    base.range = 0.45
    rig.status("/go_to_goal", lambda status: status.get("state") == "blocked", base.tick)
    base.expect(0)
    base.range = math.inf
    base.expect(0.5)
    base.send_goal(1, 4, "moon")
    base.expect(0)
    base.send_goal(1, 4)
    base.expect(0.5)
    base.time = 1.0
    rig.status("/go_to_goal", lambda status: status["state"] == "idle", base.tick)
    assert base.commands[-1].twist.linear.x == 0


def test_ctrl_c_stops_the_robot(rig):
    settings = SETTINGS | {"drive.timeout": 60}
    process = rig.start(
        "go_to_goal", *(w for k, v in settings.items() for w in ("-p", f"{k}:={v}"))
    )
    base = Base(rig)
    base.expect(0.5, lambda: (base.send_goal(1, 4), base.tick()))
    assert process.interrupt() == 0
    rig.until(lambda: base.commands[-1].linear.x == 0)


def test_it_needs_a_source_of_poses(rig):
    with pytest.raises(InputError, match="'tf' or 'odometry'"):
        rig.add(GoToGoalNode, {"input.pose_source": "message"})


@pytest.mark.parametrize(("start_time", "dropped"), [(60.0, False), (0.1, True)])
def test_scans_before_the_first_pose_count_as_dropped_only_if_it_is_late(rig, start_time, dropped):
    rig.add(GoToGoalNode, SETTINGS | {"node.start_time": start_time, "input.pose_timeout": 0.0})
    base = Base(rig)
    rig.status("/go_to_goal", lambda s: int(s["inputs"]) > 8, lambda: base.tick(odometry=False))
    rig.until(lambda: base.commands and base.commands[-1].linear.x, lambda: base.tick())
    assert (int(rig.status("/go_to_goal").get("dropped: no pose", 0)) > 8) == dropped
