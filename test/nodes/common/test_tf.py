"""Poses from the real tf2."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, PoseArray, Quaternion, TransformStamped
from lmb_sensor_control.msg import FullScan
from scenes import Scene, positions_of, scan_message, seen, stamp_of
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import header_at, placement_message, pose_message
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.perception.messages import pose_of
from lmb_sensor_control.perception.placement import Placement

pytest.importorskip("tf2_ros", reason="tf2_ros is not installed; the ROS wheels do not have it")
TFMessage = pytest.importorskip("tf2_msgs.msg").TFMessage

TARGET = [(12.0, 3.0)]
BASE = (2.0, 1.0, 0.0)
STAMPS = 10 + np.arange(5) / 10


def link(stamp, parent, child, pose):
    message = TransformStamped(header=header_at(stamp, parent), child_frame_id=child)
    translation = message.transform.translation
    translation.x, translation.y = pose.position.x, pose.position.y
    message.transform.rotation = pose.orientation
    return TFMessage(transforms=[message])


class TfScene(Scene):
    """A base in the map, with the frame `child` fixed on it."""

    def __init__(self, rig, mount, settings=None, child="laser", **options):
        defaults = {"input.pose_source": "tf", "input.pose_timeout": 60.0}
        super().__init__(rig, defaults | (settings or {}), **options)
        self.tf = rig.publisher(TFMessage, "/tf")
        rig.publisher(TFMessage, "/tf_static", LATCHED).publish(link(0, "base_link", child, mount))

    def move(self, stamp, base=BASE):
        self.tf.publish(link(stamp, "map", "base_link", pose_message(base)))


@pytest.mark.parametrize("upside_down", [False, True])
def test_scans_wait_for_tf_that_is_50_ms_behind(rig, upside_down):
    tilt = np.diag([1, -1, -1]) if upside_down else np.eye(3)
    scene = TfScene(rig, placement_message(Placement((0.5, 0, math.pi / 2), tilt=tilt)))
    for count, stamp in enumerate(STAMPS):
        scene.set_clock(stamp)
        scene.move(stamp - 0.05, (stamp - 10.05, 0, 0))
        detections = seen(TARGET, (stamp - 9.5, 0, math.pi / 2)) * [1, -1 if upside_down else 1]
        scene.detections.publish(scan_message(stamp, detections, frame="/laser"))
        rig.until(lambda n=count: scene.tracker.health.figures(0)["inputs"] == str(n + 1))
    scene.move(10.45, (0.45, 0, 0))
    rig.until(lambda: len(scene.tracks) == 5)
    np.testing.assert_allclose(positions_of(scene.tracks[-1].tracks), TARGET, atol=0.01)
    assert rig.status("/tracker")["dropped"] == "0"


@pytest.mark.parametrize(
    ("frame", "text"), [("laser", "from 'laser' to 'map'"), ("", "frame_id is empty")]
)
def test_a_missing_frame_gets_one_warning_that_names_the_frames(rig, capfd, frame, text):
    scene = TfScene(rig, Pose(), {"input.pose_timeout": 0.05})
    for stamp in STAMPS:
        scene.detections.publish(scan_message(stamp, seen(TARGET), frame=frame))
    assert text in rig.status("/tracker", lambda s: s.get("dropped: no pose") == "5")["message"]
    assert capfd.readouterr().err.count(text) == 1
    assert not scene.tracks


def test_tf_starts_afresh_when_the_clock_loops(rig):
    scene = TfScene(rig, Pose())
    for end, base in ((60.0, BASE), (1.0, (-3.0, 0.0, 1.0))):
        for stamp in end - STAMPS[::-1] + 10:
            scene.set_clock(stamp)
            scene.move(stamp, base)
            tracks = scene.scan(stamp, seen(TARGET, base))
        np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.05)


def test_a_pose_array_from_an_optical_frame(rig):
    optical = Pose(orientation=Quaternion(x=-0.5, y=0.5, z=-0.5, w=0.5))
    settings = {"input.pose_array_topics": ["people"], "sensor.field_of_view": 1.0}
    scene = TfScene(rig, optical, settings, child="camera_optical_frame")
    people = rig.publisher(PoseArray, "people")
    for stamp in STAMPS:
        scene.move(stamp)
        message = PoseArray(header=header_at(stamp, "camera_optical_frame"))
        message.poses = [Pose(position=Point(x=-2.0, y=0.4, z=10.0))]
        tracks = scene.deliver(people, message)
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.05)


def test_the_planner_takes_the_base_and_the_mount_from_tf(rig):
    """The laser looks backwards, so the base must keep its back to the target."""
    base, sensor, target = (0.0, 0.0, math.pi), (0.5, 0.0, 0.0), [(12.0, 0.0)]
    mount = pose_message((-0.5, 0, math.pi))
    scene = TfScene(rig, mount, {"sensor.field_of_view": 1.0}, planner=True)
    for stamp in np.arange(10.0, 16.0):
        scene.move(stamp, base)
        scene.decide(stamp, target, sensor)
    x, _, yaw = pose_of(scene.goals[-1].pose)
    assert x > 0.4
    assert math.cos(yaw) < -0.8


def test_a_jump_of_the_localisation_changes_no_label_and_gives_no_speed(rig):
    scene = TfScene(rig, Pose())
    for step, stamp in enumerate(10 + np.arange(10) / 10):
        origin = (2.0, -1.0, 0.3) if step > 5 else (0.0, 0.0, 0.0)
        scene.tf.publish(link(stamp, "map", "odom", pose_message(origin)))
        scene.tf.publish(link(stamp, "odom", "base_link", pose_message(BASE)))
        (track,) = scene.scan(stamp, seen(TARGET, BASE)) or [None]
    moved = np.add((2, -1), np.dot([[0.955336, -0.29552], [0.29552, 0.955336]], TARGET[0]))
    np.testing.assert_allclose(positions_of([track]), [moved], atol=0.05)
    assert track.label == 1
    assert math.hypot(track.velocity.x, track.velocity.y) < 0.02


def test_the_pose_is_that_of_the_stamp_plus_the_offset(rig):
    scene = TfScene(rig, Pose(), {"sensors.laser.time_offset": 0.25})
    for stamp in (9.0, 11.0):
        scene.move(stamp, (0, 0, stamp - 10))
    for stamp in STAMPS:
        tracks = scene.scan(stamp, seen(TARGET, (0, 0, stamp - 9.75)))
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.01)
    assert stamp_of(scene.tracks[-1]) == STAMPS[-1]


@pytest.mark.parametrize("parent", ["odom", "map"])
def test_the_detector_names_the_odometry_of_its_own_tf_and_the_mount(rig, parent):
    own_tf = ["--ros-args", "-r", "/tf:=tf", "-r", "/tf_static:=tf_static"]
    node = rig.add(DetectorNode, namespace="ada", cli_args=own_tf)
    links = [("base_link", "laser", (0.5, 0, 1)), (parent, "base_link", BASE)]
    links += [("map", "odom", (1, 2, 0.5))]
    transforms = [link(0, *frames, pose_message(pose)).transforms[0] for *frames, pose in links]
    rig.publisher(TFMessage, "ada/tf_static", LATCHED).publish(TFMessage(transforms=transforms))
    heard, scans = rig.record(FullScan, "ada/detections/full"), rig.publisher(LaserScan, "ada/scan")
    laser = {"angle_increment": 0.1, "range_max": 9.0, "ranges": [5.0] * 20}
    full = rig.until(
        lambda: heard,
        lambda: scans.publish(LaserScan(header=header_at(node.now(), "laser"), **laser)),
    )[0]
    np.testing.assert_allclose(full.mount, (0.5, 0, 1), atol=1e-9)
    frame, origin = ("ada/odom", [1, 2, 0.5]) if parent == "odom" else ("", [])
    assert (full.map_frame, full.odometry_frame) == ("map", frame)
    np.testing.assert_allclose(full.odometry_origin, origin)
