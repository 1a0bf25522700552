"""Bags with several robots or sensors, with corrections of the pose, and with full scans."""

import itertools

import numpy as np
import pytest
from bag_recording import MOUNT, TARGET, TIMES, Recording, assert_on_target, base, pose
from scipy.spatial.transform import Rotation

from lmb_sensor_control import Config, InputError, track_scans
from lmb_sensor_control.models.records import View
from lmb_sensor_control.perception.laser.detector import LaserDetector

LEVEL = Rotation.identity()
LASER = {"angle_min": -1, "angle_increment": 0.1, "range_max": 9, "ranges": np.full(20, 5)}
SHIFTS = {"/a": 10, "/b": 20}


@pytest.fixture
def bag(tmp_path):
    return Recording(tmp_path)


def add_robot(bag, space, shift=None, topic="people"):
    """A robot with the usual frame names, whose odom frame lies `shift` along the map's x."""
    if shift is not None:
        bag.tf(f"{space}/tf", 100, "map", "odom", (shift, 0, 0), LEVEL)
    for time in (100, 101, 102):
        bag.tf(f"{space}/tf", time, "odom", "base_link", *base(time))
    bag.tf(f"{space}/tf_static", 100, "base_link", "eye", MOUNT, LEVEL)
    bag.detect(topic=f"{space}/{topic}")


@pytest.mark.parametrize("shifts", [SHIFTS, {"": 10, "/b": 20}, {"/x/a": 10, "/x/ab": 20}])
def test_each_robot_is_placed_by_the_tf_of_its_namespace(bag, shifts, caplog):
    for space, shift in shifts.items():
        add_robot(bag, space, shift, "camera/people")
    topics = [f"{space}/camera/people" for space in shifts]
    together = bag.read(bag__topics=topics)
    for (space, shift), topic in zip(shifts.items(), topics, strict=True):
        assert_on_target(bag.read(bag__topics=topic), (4 + shift, 3))
        own = [scan for scan in together if scan.sensor_id == f"{space}/eye".lstrip("/")]
        assert_on_target(own, (4 + shift, 3))
        assert {scan.odometry.frame for scan in own} == {f"{space}/odom".lstrip("/")}
    assert not caplog.text


def test_a_configured_team_has_the_sensor_ids_of_the_nodes(bag):
    for space, shift in SHIFTS.items():
        add_robot(bag, space, shift)
    team = {"robots__a__start": [0, 0, 0], "robots__b__start": [0, 0, 0]}
    assert {s.sensor_id for s in bag.read(bag__topics="a/people, b/people", **team)} == {"a", "b"}


def test_a_robot_does_not_borrow_the_localisation_of_another(bag, caplog):
    add_robot(bag, "/a", 10)
    add_robot(bag, "/b")
    bag.detect(topic="/c/people")
    assert_on_target(bag.read(bag__topics="b/people"))
    assert not np.any([scan.pose for scan in bag.read(bag__topics="c/people")])
    bag.read(bag__topics="a/people, b/people, c/people")
    assert "/a/people in 'map', /b/people in 'b/odom', /c/people in no frame" in caplog.text


def test_tf_from_another_namespace_serves_only_if_it_has_no_rival(tmp_path):
    one, two = Recording(tmp_path), Recording(tmp_path, "ros1")
    for bag, spaces in ((one, ["/a"]), (two, ["/a", "/b"])):
        for space in spaces:
            add_robot(bag, space, 10, "unrelated")
        bag.detect()
    assert_on_target(one.read(bag__topics="people"), (14, 3))
    with pytest.raises(InputError, match="'a' and 'b' place the same frames"):
        two.read(bag__topics="people")


def test_each_robot_is_placed_by_the_odometry_of_its_namespace(bag):
    bag.drive_by_odometry("/a/wheels/odom")
    bag.add(
        "/b/odom",
        "nav_msgs/Odometry",
        100,
        "odom",
        child_frame_id="base_link",
        pose={"pose": pose()},
    )
    for space in SHIFTS:
        bag.detect(topic=f"{space}/people")
    assert_on_target(bag.read(bag__topics="a/people", sensor__mount=[0.3, 0.1, 0]))
    assert not np.any([scan.pose for scan in bag.read(bag__topics="b/people")])


@pytest.mark.parametrize("kind", ["PoseArray", "RadarScan", "DetectionArray"])
@pytest.mark.parametrize("odom", ["odom", "smooth"])
def test_a_jump_of_the_localisation_moves_a_track_and_gives_it_no_speed(bag, kind, odom):
    turn = Rotation.from_euler("z", 0.3)
    for time in 100 + np.arange(61) / 10:
        jumped = time > 104.05
        bag.tf("/tf", time, "map", odom, (2 * jumped, 0, 0), turn if jumped else LEVEL)
        bag.tf("/tf", time, odom, "base_link", *base(time))
    bag.mount()
    bag.detect(kind, times=100.02 + np.arange(59) / 10)
    scans = bag.read()
    np.testing.assert_allclose(scans[0].mount, [0.3, 0.1, 0], atol=1e-9)
    estimates = list(track_scans(scans, Config()))[10:]
    assert {tuple(found.labels) for found in estimates} == {(1,)}
    assert max(np.abs(found.states[0, 2:]).max() for found in estimates) < 0.05
    np.testing.assert_allclose(
        estimates[-1].positions[0], np.add(turn.apply(TARGET)[:2], (2, 0)), atol=0.02
    )


@pytest.mark.parametrize("frames", [["base_link"], ["footprint", "base_link"], ["mocap_body"]])
def test_a_frame_on_the_robot_is_not_taken_for_odometry(bag, frames):
    for time in (100, 101, 102):
        bag.tf("/tf", time, "map", frames[0], *base(time))
        for parent, child in itertools.pairwise(frames):
            bag.tf("/tf", time, parent, child, (0, 0, 0), LEVEL)
        bag.tf("/tf", time, frames[-1], "eye", MOUNT, LEVEL)
    bag.detect()
    assert_on_target(scans := bag.read())
    assert [scan.odometry for scan in scans] == [None] * len(TIMES)


@pytest.mark.parametrize("source", ["drive_by_tf", "drive_by_odometry"])
@pytest.mark.parametrize("name", ["sensor__time_offset", "sensors__eye__time_offset"])
def test_the_pose_is_that_of_the_stamp_plus_the_offset(bag, source, name):
    getattr(bag, source)()
    bag.mount()
    bag.detect(offset=-0.2)
    assert_on_target(bag.read(**{name: -0.2}))


@pytest.mark.parametrize("source", [None, "drive_by_tf", "drive_by_odometry"])
@pytest.mark.parametrize("frames", [("front", "rear"), ("laser", "laser")])
def test_two_lasers_without_mounts_get_a_warning_that_can_be_heeded(bag, source, frames, caplog):
    if source:
        getattr(bag, source)()
    for topic, frame in zip(("/front_scan", "/rear_scan"), frames, strict=True):
        bag.add(topic, "sensor_msgs/LaserScan", 101, frame, **LASER)
    front, rear = (scan.sensor_id for scan in bag.read(bag__topics="front_scan, rear_scan"))
    assert f"set sensors.{front}.mount and sensors.{rear}.mount" in caplog.text
    caplog.clear()
    mounts = {f"sensors.{front}.mount": [1, 0, 0], f"sensors.{rear}.mount": [-1, 0, 3]}
    first, second = bag.read(bag__topics="front_scan, rear_scan", **mounts)
    assert np.hypot(*(first.pose - second.pose)[:2]) == pytest.approx(2)
    assert "stacked" not in caplog.text


@pytest.mark.parametrize(("estimate", "advice"), [(0.12, "sensor.time_offset to 0.07"), (0.01, "")])
def test_the_advice_adds_the_estimate_to_the_set_offset(bag, monkeypatch, caplog, estimate, advice):
    monkeypatch.setattr(LaserDetector, "time_offset", estimate)
    bag.add("/scan", "sensor_msgs/LaserScan", 101, "laser", **LASER)
    bag.read(sensor__time_offset=-0.05)
    assert caplog.text.strip().rpartition("; set ")[2] == advice


def add_full_scan(bag, map_frame):
    detections = [{"range": 2, "bearing": 0.5}, {"range": 3, "bearing": 0.1}]
    plain = {"sensor_pose": pose((5, 6, 0)), "detections": detections[:1]}
    bag.add("/detections", "lmb_sensor_control/DetectionArray", 101, "eye", **plain)
    rest = {"scores": [0.9, 0.2], "view": [0, 1, 0.1, 9], "slip": [0.1, 0, 0], "mount": [1, 0, 0]}
    rest |= {"map_frame": map_frame, "odometry_frame": "odom", "odometry_origin": [1, 2, 3]}
    full = plain | rest | {"detections": detections}
    bag.add("/detections/full", "lmb_sensor_control/FullScan", 101, "eye", **full)


@pytest.mark.parametrize(
    "topics", ["", "detections", "detections/full", "detections,detections/full"]
)
def test_a_scan_that_is_there_in_full_is_read_once_and_in_full(bag, topics):
    bag.drive_by_tf("map")
    add_full_scan(bag, "map")
    (scan,) = bag.read(bag__topics=topics)
    assert (scan.scores.tolist(), scan.view) == ([0.9, 0.2], View(0, 1, 0.1, 9))
    poses = [scan.pose, scan.slip, scan.mount, scan.odometry.origin]
    np.testing.assert_allclose(poses, [[5, 6, 0], [0.1, 0, 0], [1, 0, 0], [1, 2, 3]])


def test_a_full_scan_from_a_detector_without_poses_is_placed_by_tf(bag):
    bag.tf("/tf_static", 100, "map", "eye", (1, 1, 0), Rotation.from_euler("x", np.pi))
    add_full_scan(bag, "")
    (scan,) = bag.read()
    np.testing.assert_allclose(scan.pose, [1, 1, 0], atol=1e-9)
    assert (scan.detections[0, 1], scan.view, scan.slip) == (-0.5, View(-1, 1, 0.1, 9), None)
