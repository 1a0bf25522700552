"""What travels beside the released messages: full scans, views, and warnings of the models."""

from dataclasses import astuple

import numpy as np
import pytest
from lmb_sensor_control.msg import DetectionArray, FullScan, SensorViews, TrackArray
from scenes import ORIGIN, Scene, positions_of, scan_message, seen, stamp_of
from scipy.spatial.transform import Rotation
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import MarkerArray

from lmb_sensor_control.models.records import Odometry, Scan, View
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import full_scan_message, header_at
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.message_types import scan_of
from lmb_sensor_control.perception.messages import pose_of
from lmb_sensor_control.perception.own_messages import stated_placement
from lmb_sensor_control.perception.placement import Placement

TARGET, DECOY = [(12.0, 0.0)], [(5.0, 5.0)]
STAMPS = (10 + np.arange(6) / 10).round(1)


def full_message(stamp, targets=TARGET, pose=ORIGIN, **fields):
    scan = Scan(stamp, seen(targets, pose), pose, **fields)
    return full_scan_message(header_at(stamp, "laser"), scan, Placement(scan.pose), "map")


def laser_message(stamp, frame="laser"):
    values = {"angle_min": -1.0, "angle_increment": 0.1, "range_max": 9.0, "ranges": [5.0] * 20}
    return LaserScan(header=header_at(stamp, frame), **values)


@pytest.mark.parametrize("tilt", [(0, 0), (180, 0), (0, 40), (-25, 30), (150, -20)])
def test_a_scan_comes_out_of_its_message_as_it_went_in(tilt):
    fields = {"scores": [0.3], "mount": [1, 0, 2], "slip": [0, 1, 0], "dopplers": [0.7]}
    fields |= {"covariances": [[[2, 1], [1, 3]]], "odometry": Odometry("odom", [3, 2, 1])}
    sent = Scan(3.0, [[2, 1]], [1, 2, 3], view=View(-0.5, 2, 1, 9), **fields)
    sensor = Placement(sent.pose, 1.5, Rotation.from_euler("xy", tilt, degrees=True).as_matrix())
    message = full_scan_message(header_at(3, "eye"), sent, sensor, "map")
    got = scan_of(message, stated_placement(message, ORIGIN, "ada"), "ada", InputParameters())
    for name in ("detections", "pose", "scores", "mount", "slip", "dopplers", "covariances"):
        np.testing.assert_allclose(getattr(got, name), getattr(sent, name))
    np.testing.assert_allclose(astuple(got.view), astuple(sent.view))
    assert (got.odometry.frame, got.odometry.origin.tolist()) == ("ada/odom", [3, 2, 1])


@pytest.mark.parametrize("plain_first", [False, True])
def test_each_scan_is_taken_once_and_in_full_whichever_comes_first(rig, monkeypatch, plain_first):
    monkeypatch.setattr("lmb_sensor_control.nodes.tracker.full_scans._GRACE", 60.0)
    scene = Scene(rig)
    full = rig.publisher(FullScan, "detections/full")
    rig.until(lambda: scene.tracker.count_publishers("detections/full"))
    heard = rig.record(DetectionArray, "detections")
    for count, stamp in enumerate(STAMPS, start=1):
        if not plain_first:
            scene.deliver(full, full_message(stamp))
        scene.detections.publish(scan_message(stamp, seen(DECOY)))
        rig.until(lambda count=count: len(heard) == count)
        if plain_first:
            scene.deliver(full, full_message(stamp))
    np.testing.assert_allclose(positions_of(scene.tracks[-1].tracks), TARGET, atol=0.05)
    status = rig.status("/tracker")
    assert (status["inputs"], status["dropped"]) == ("6", "0")


def test_detections_serve_when_their_full_scan_is_late_or_lost(rig):
    scene = Scene(rig)
    full = rig.publisher(FullScan, "detections/full")
    scene.establish(TARGET, end=10.0)
    full.publish(full_message(10.0))
    scene.deliver(full, full_message(10.1))
    scene.scan(10.2, seen(TARGET))
    assert [stamp_of(tracks) for tracks in scene.tracks[-3:]] == [10.0, 10.1, 10.2]
    assert rig.status("/tracker")["dropped"] == "0"


def test_a_bad_full_scan_is_dropped_with_its_cause(rig):
    Scene(rig)
    full = rig.publisher(FullScan, "detections/full")
    for field in ("scores", "dopplers", "view", "slip", "mount", "assumed_mount"):
        message = full_message(10.0)
        setattr(message, field, [0.5, 0.5])
        full.publish(message)
    rig.status("/tracker", lambda status: status.get("dropped: bad message") == "6")


@pytest.mark.parametrize("team", [False, True])
def test_the_detector_grades_for_the_tracker_and_sifts_for_others(rig, monkeypatch, team):
    """Its topic is remapped, or in a robot's namespace."""

    def detect(_, sweep, pose, sensor_id, odometry):
        return Scan(sweep.time, [[2, 0], [4, 0]], pose, sensor_id, [0.5, 0.49], View(-1, 2))

    monkeypatch.setattr(LaserDetector, "detect", detect)
    monkeypatch.setattr(LaserDetector, "time_offset", -0.12)
    settings, space = {"input.pose_source": "message", "birth.min_score": 0.0}, "/ada" * team
    remap = {} if team else {"cli_args": ["--ros-args", "-r", "detections:=people"]}
    if team:
        settings |= {"robots.ada.start": ORIGIN, "robots.bob.start": ORIGIN}
    node = rig.add(DetectorNode, settings, namespace=space, **remap)
    rig.add(TrackerNode, settings, **remap)
    plain = rig.record(DetectionArray, "ada/detections" if team else "people")
    tracks, views = (
        rig.record(TrackArray, "tracks"),
        rig.record(SensorViews, "density/views", LATCHED),
    )
    scans = rig.publisher(LaserScan, f"{space}/scan")
    rig.until(
        lambda: plain and tracks and len(tracks[-1].tracks) == 2 and views and views[-1].sensor_ids,
        lambda: scans.publish(laser_message(node.now())),
    )
    assert [one.range for one in plain[-1].detections] == [2]
    assert list(views[-1].sensor_ids) == ["ada" if team else "laser"]
    assert "dropped: repeated stamp" not in rig.status("/tracker")
    assert "set sensor.time_offset to -0.12" in rig.status(f"{space}/detector")["message"]


def test_two_lasers_without_mounts_are_reported_until_they_get_some(rig):
    settings = {"input.pose_source": "message"}
    node = rig.add(DetectorNode, settings)
    rig.add(TrackerNode, settings)
    scans = rig.publisher(LaserScan, "scan")

    def send():
        for frame in ("front", "rear"):
            scans.publish(laser_message(node.now(), frame))

    advice = "set sensors.front.mount and sensors.rear.mount"
    assert rig.status("/tracker", lambda status: advice in status["message"], send)["level"] == 1
    assert rig.set("/detector", "sensors.rear.mount", [-0.3, 0.0, 3.14]).successful
    rig.status("/tracker", lambda status: "stacked" not in status["message"], send)


def test_the_planner_and_the_outline_follow_the_view_of_the_scans(rig):
    """The sensor looks to its left, so the robot must keep the target there."""
    scene = Scene(rig, planner=True)
    full, view = rig.publisher(FullScan, "detections/full"), View(1.2, 0.7, 0.0, 15.0)
    drawn = rig.record(MarkerArray, "track_markers")
    for stamp in np.arange(10.0, 16.0):
        scene.set_clock(stamp)
        scene.deliver(full, full_message(stamp, pose=(0, 0, -1.55), view=view))
        rig.until(lambda stamp=stamp: scene.answers and stamp_of(scene.answers[-1]) == stamp)
    answer = scene.answers[-1]
    x, y, yaw = pose_of(answer.candidates[np.argmin(answer.costs)])
    assert x > 0.1
    assert 1.2 < seen(TARGET, (x, y, yaw))[0, 1] < 1.9
    (outline,) = [m for m in rig.until(lambda: drawn)[-1].markers if m.ns == "field_of_view"]
    points = seen([(point.x, point.y) for point in outline.points], (0, 0, -1.55))
    arc = points[points[:, 0] > 1]
    np.testing.assert_allclose([arc.min(axis=0), arc.max(axis=0)], [[15, 1.2], [15, 1.9]])


def test_a_warning_of_the_model_shows_until_its_cause_is_gone(rig):
    scene = Scene(rig, {"sensor.max_range": 5.0})
    scene.scan(10.0, seen(TARGET))
    assert "check sensor.min_range, sensor.max_range" in rig.status("/tracker")["message"]
    assert rig.set("/tracker", "sensor.max_range", 20.0).successful
    assert rig.set("/tracker", "zones.door.corners", [0.0, 0.0, 1.0, 0.0, 1.0, 1.0]).successful
    scene.scan(10.1, seen(TARGET))
    assert rig.status("/tracker", lambda status: status["inputs"] == "2")["level"] == 0
