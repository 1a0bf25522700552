"""The planner node's goals, its reasons for sending none, and targets of interest."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, PointStamped, PoseStamped
from lmb_sensor_control.msg import Density, DetectionArray, PlanCosts
from nav_msgs.msg import OccupancyGrid
from scenes import Scene, scan_message, seen, stamp_of, steering
from std_msgs.msg import Header

from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import grid_message
from lmb_sensor_control.perception.messages import pose_of

TARGET = [(12.0, 0.0)]


def test_the_goal_is_the_cheapest_candidate_and_is_sent_once(rig):
    scene = steering(rig)
    answer = scene.decide(11.0, TARGET)
    (goal,) = scene.goals
    assert goal.header.frame_id == "map"
    assert goal.pose == answer.candidates[np.argmin(answer.costs)]
    np.testing.assert_allclose(pose_of(goal.pose), (1, 0, 0), atol=1e-6)
    assert scene.decide(12.0, TARGET).reason == "the goal has not changed"
    assert len(scene.goals) == 1


def test_goals_are_rate_limited(rig):
    scene = steering(rig, {"goal.min_interval": 3.0})
    answers = [scene.decide(11.0 + step, TARGET, (step, 0, 0)) for step in range(4)]
    assert [answer.goal_sent for answer in answers] == [True, False, False, True]
    assert "goal.min_interval" in answers[1].reason


def test_a_listener_that_starts_late_gets_the_goal(rig):
    scene = steering(rig)
    scene.decide(11.0, TARGET)
    late = rig.record(PoseStamped, "goal_pose")
    rig.until(lambda: rig.probe.count_subscribers("goal_pose") == 3)
    scene.decide(12.0, TARGET)
    assert rig.until(lambda: late)[0].pose == scene.goals[0].pose


def test_the_goal_is_for_the_base_of_a_sensor_that_looks_sideways(rig):
    settings = {"sensor.mount": [0.0, 0.5, math.pi / 2], "sensor.field_of_view": 1.0}
    sensor = (0.0, 0.0, 0.0)
    scene = steering(rig, settings, pose=sensor)
    answer = scene.decide(11.0, TARGET, sensor)
    base = np.array([-0.5, 0, -math.pi / 2])
    assert any(np.allclose(pose_of(candidate), base) for candidate in answer.candidates)
    assert pose_of(scene.goals[-1].pose)[2] == pytest.approx(-math.pi / 2, abs=0.5)


def test_a_robot_on_its_way_is_stopped_once_when_staying_becomes_best(rig):
    scene = steering(rig)
    scene.decide(11.0, TARGET)
    assert rig.set("/planner", "planner.objective", "stay").successful
    sent = [scene.decide(stamp, TARGET, (0.2, 0, 0)).goal_sent for stamp in (12.0, 13.0, 14.0)]
    assert sent == [True, False, False]
    np.testing.assert_allclose(pose_of(scene.goals[-1].pose), (0.2, 0, 0))


def test_stale_input_holds_and_says_why(rig):
    scene = steering(rig)
    scene.set_clock(20.0)
    rig.until(lambda: "stale input" in scene.answers[-1].reason)
    scene.deliver(scene.detections, scan_message(11.0, seen(TARGET)))
    rig.until(lambda: stamp_of(scene.answers[-1]) == 11.0)
    assert "stale input" in rig.status("/planner")["message"]
    assert not scene.goals
    assert scene.decide(20.0, TARGET).goal_sent


def test_candidates_keep_to_the_map_the_workspace_and_the_stand_off(rig):
    workspace = [-0.7, -5.0, 5.0, -5.0, 5.0, 5.0, -0.7, 5.0]
    target = [(0.0, -1.6)]
    scene = steering(rig, {"map.workspace": workspace, "platform.radius": 0.2}, target)
    cells = np.zeros((100, 100))
    cells[:, 54:56] = 100
    wall = grid_message(Header(frame_id="map"), cells, 0.1, np.array([-5.0, -5.0, 0.0]))
    rig.publisher(OccupancyGrid, "map", LATCHED).publish(wall)
    rig.status("/planner", lambda s: "map" in s)
    places = np.array([pose_of(pose)[:2] for pose in scene.decide(11.0, target).candidates])
    assert 1 < len(places) < 17
    assert places[:, 0].min() >= -0.7
    assert places[:, 0].max() < 0.3
    assert np.linalg.norm(places - target, axis=1).min() >= 0.99


def test_with_no_safe_candidate_it_holds_and_says_why(rig):
    scene = steering(rig, {"map.workspace": [50.0, 0.0, 60.0, 0.0, 60.0, 9.0]})
    assert scene.decide(11.0, TARGET).reason.startswith("no safe goal")
    assert rig.status("/planner", lambda s: "no safe goal" in s["message"])["level"] >= 1
    assert not scene.goals


def test_a_click_chooses_a_target_of_interest_and_a_second_releases_it(rig):
    targets = [(12.0, 0.0), (-12.0, 0.0)]
    scene = steering(rig, targets=targets)
    labels = {track.position.x > 0: track.label for track in scene.confirmed}
    clicks = rig.publisher(PointStamped, "clicked_point")

    def click(x, expected):
        clicks.publish(PointStamped(header=Header(frame_id="map"), point=Point(x=x, y=0.5)))
        rig.until(lambda: scene.planner.config.planner.targets_of_interest == expected)

    click(-11.5, (labels[False],))
    scene.decide(11.0, targets)
    assert scene.goals[-1].pose.position.x < -0.5
    click(-11.5, ())
    click(0.0, ())
    assert "no track is within" in rig.status("/planner", lambda s: s["dropped"] == "1")["message"]
    assert rig.set("/planner", "planner.targets_of_interest", [labels[True]]).successful
    scene.decide(12.0, targets)
    assert scene.goals[-1].pose.position.x > 0.5


def test_with_no_target_of_interest_left_it_serves_all_and_says_so(rig):
    scene = steering(rig, {"planner.targets_of_interest": [99]})
    assert scene.decide(11.0, TARGET).goal_sent
    rig.status("/planner", lambda s: "no target of interest is left" in s["message"])


def test_a_density_that_does_not_add_up_is_dropped(rig):
    scene = steering(rig)
    broken = Density(header=scene.tracks[-1].header, labels=[1], existence=[0.5, 0.5])
    rig.publisher(Density, "density", LATCHED).publish(broken)
    assert "existence" in rig.status("/planner", lambda s: s["dropped"] == "1")["message"]
    assert scene.decide(11.0, TARGET).goal_sent


def test_when_one_robot_goes_silent_the_other_is_still_steered(rig):
    team = {f"robots.{name}.start": [0.0, 0.0, 0.0] for name in ("left", "right")}
    answers = {name: rig.record(PlanCosts, f"{name}/plan_costs") for name in ("left", "right")}
    scene = Scene(rig, team, planner=True, topic="left/detections")
    right = rig.publisher(DetectionArray, "right/detections")
    scene.establish(TARGET, end=10.0)

    def answers_at(stamp):
        scene.scan(stamp, seen(TARGET))
        rig.until(lambda: all(a and stamp_of(a[-1]) == stamp for a in answers.values()))
        return answers["left"][-1], answers["right"][-1]

    scene.deliver(right, scan_message(10.05, seen(TARGET, (0, 5, 0)), (0, 5, 0)))
    assert all(answer.candidates for answer in answers_at(12.0))
    left, silent = answers_at(16.0)
    assert left.candidates
    assert "stale scan" in silent.reason
    assert not silent.goal_sent
