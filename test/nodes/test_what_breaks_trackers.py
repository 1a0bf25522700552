"""Inputs that have broken other trackers and goal planners on robots. See also test_tf.py."""

import math

import numpy as np
import pytest
from lmb_sensor_control.msg import DetectionArray, PlanCosts
from rclpy.qos import qos_profile_sensor_data
from scenes import Scene, positions_of, scan_message, seen, stamp_of
from visualization_msgs.msg import Marker, MarkerArray

from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.simulator.node import SimulatorNode

TARGET = [(12.0, 5.0)]


def test_a_slightly_late_scan_is_used(rig):
    scene = Scene(rig)
    (before,) = scene.establish(TARGET, end=10.0)
    (newest,) = scene.scan(10.10, seen(TARGET))
    (after,) = scene.deliver(scene.detections, scan_message(10.08, seen(TARGET)))
    assert after.label == before.label
    assert after.covariance[0] < newest.covariance[0]
    assert stamp_of(scene.tracks[-1]) == 10.10


@pytest.mark.parametrize(
    ("stamp", "cause"),
    [(9.0, "late scan"), (0.0, "late scan"), (10.0, "repeated stamp"), (1e9, "future stamp")],
)
def test_one_wild_stamp_is_counted_and_tracks_survive(rig, stamp, cause):
    scene = Scene(rig)
    (before,) = scene.establish(TARGET, end=10.0)
    scene.detections.publish(scan_message(stamp, seen(TARGET)))
    assert rig.status("/tracker", lambda s: s["dropped"] == "1")[f"dropped: {cause}"] == "1"
    (after,) = scene.scan(10.1, seen(TARGET))
    assert after.label == before.label


def test_a_looping_clock_resets_filter_goal_and_markers(rig):
    scene = Scene(rig, {"goal.min_interval": 30.0, "goal.retry_interval": 100.0}, planner=True)
    drawings = [rig.record(MarkerArray, topic) for topic in ("track_markers", "plan_markers")]
    (old,) = scene.establish(TARGET, end=58.0)
    scene.decide(60.0, TARGET)
    assert scene.goals
    scene.set_clock(0.0)
    for drawn in drawings:
        rig.until(lambda d=drawn: d and [m.action for m in d[-1].markers] == [Marker.DELETEALL])
    assert scene.scan(0.1, []) == []
    (new,) = scene.establish(TARGET, end=0.6)
    assert new.label != old.label
    scene.decide(2.0, TARGET)
    assert stamp_of(scene.goals[-1]) <= 2.0


def test_a_bag_that_loops_without_a_clock_is_tracked_again(rig):
    scene = Scene(rig, {"use_sim_time": False})
    scene.establish(TARGET, end=60.0)
    for stamp in (0.1, 0.2):
        scene.detections.publish(scan_message(stamp, []))
    tracks = scene.establish([(3.0, -4.0)], end=0.7)
    np.testing.assert_allclose(positions_of(tracks), [(3, -4)], atol=0.1)


def test_a_tracker_on_wall_time_names_the_mismatch_and_still_tracks(rig):
    Scene(rig, {"use_sim_time": False}).establish(TARGET)
    status = rig.status("/tracker", lambda s: "clock mismatch" in s["message"])
    assert status["level"] == 2
    assert "on wall time" in status["message"]
    assert "use_sim_time" in status["message"]


def test_a_planner_on_wall_time_names_the_mismatch_and_holds(rig):
    scene = Scene(rig)
    rig.add(PlannerNode, scene.settings | {"use_sim_time": False})
    scene.establish(TARGET)
    assert rig.status("/planner", lambda s: "clock mismatch" in s["message"])["level"] == 2
    assert any("clock mismatch" in answer.reason for answer in scene.answers)
    assert not scene.goals


def test_a_best_effort_publisher_is_received(rig):
    tracks = Scene(rig, qos=qos_profile_sensor_data).establish(TARGET)
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.1)


def test_bad_detections_are_counted_and_the_rest_are_used(rig):
    scene = Scene(rig)
    bad = [(0.0, 0.3), (math.nan, 0.1), (5.0, math.nan), (math.inf, 0.0), (-2.0, 0.0)]
    for step in range(5):
        tracks = scene.scan(10 + step / 10, [*bad, *seen(TARGET)])
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.1)
    assert rig.status("/tracker", lambda s: s["inputs"] == "5")["dropped: bad detection"] == "25"


def test_zero_noise_is_refused_at_start_up_by_name(rig):
    process = rig.start("tracker", "-p", "sensor.range_std:=0")
    rig.until(lambda: process.poll() is not None)
    assert process.returncode == 2
    (line,) = process.output.splitlines()
    assert "sensor.range_std must be at least" in line


def test_silence_is_no_miss_but_an_empty_scan_is(rig):
    scene = Scene(rig, {"sensor.falloff_rate": 0.0})
    (before,) = scene.establish(TARGET, end=10.0)
    scene.set_clock(12.0)
    assert rig.status("/tracker")["tracks"] == "1"
    (after,) = scene.scan(12.0, seen(TARGET))
    assert after.label == before.label
    # The same two seconds, now with scans that see nothing.
    for step in range(1, 21):
        tracks = scene.scan(12 + step / 10, [])
    assert tracks == []


@pytest.mark.parametrize("bearings", [(3.13, -3.13), (0.01, 2 * math.pi - 0.01)])
def test_bearings_on_both_sides_of_a_wrap_make_one_track(rig, bearings):
    scene = Scene(rig)
    for step in range(12):
        tracks = scene.scan(10 + step / 10, [(5.0, bearings[step % 2])])
    assert {track.label for message in scene.tracks for track in message.tracks} == {1}
    np.testing.assert_allclose(positions_of(tracks), [(5 * math.cos(bearings[0]), 0)], atol=0.1)


def test_a_simulated_target_just_inside_the_range_limit_is_always_detected(rig):
    scans = rig.record(DetectionArray, "detections")
    answers = rig.probe.create_publisher(PlanCosts, "plan_costs", LATCHED)
    rig.probe.create_subscription(
        DetectionArray, "detections", lambda s: answers.publish(PlanCosts(header=s.header)), LATCHED
    )
    settings = {
        "node.lock_step": True,
        "targets.edge.state": [19.99, 0.0, 0.0, 0.0, 0.0],
        "sensor.max_range": 20,
        "sensor.range_std": 0.5,
        "sensor.detection_probability": 1,
        "sensor.clutter_rate": 0,
    }
    rig.add(SimulatorNode, settings)
    rig.until(lambda: len(scans) == 50)
    assert all(len(scan.detections) == 1 for scan in scans)
    assert any(scan.detections[0].range > 20 for scan in scans)


def test_equal_costs_send_no_goal(rig):
    scene = Scene(rig, planner=True)
    answers = [scene.decide(stamp, []) for stamp in (10.0, 11.0, 12.0)]
    assert len(answers[-1].costs) == 17
    assert np.ptp(answers[-1].costs) == 0
    assert "staying" in answers[-1].reason
    assert not any(answer.goal_sent for answer in answers)
    assert not scene.goals


def test_no_goals_while_paused(rig):
    scene = Scene(rig, planner=True)
    assert rig.call("/planner/pause").success
    scene.establish(TARGET, end=10.0)
    assert [scene.decide(stamp, TARGET).reason for stamp in (11.0, 12.0)] == ["paused"] * 2
    assert "paused" in rig.status("/planner")["state"]
    assert not scene.goals
    assert rig.call("/planner/resume").success
    assert scene.decide(13.0, TARGET).goal_sent
