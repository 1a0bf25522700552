import numpy as np
import pytest
from bag_recording import MOUNT, TARGET, TIMES, Recording, assert_on_target, base, pose
from scipy.spatial.transform import Rotation

from lmb_sensor_control.errors import InputError


@pytest.fixture
def bag(tmp_path):
    return Recording(tmp_path)


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
@pytest.mark.parametrize(
    "kind", ["PoseArray", "RadarScan", "DetectionArray", "PointCloud2", "Detection3DArray"]
)
def test_each_type_in_each_storage_is_placed_by_tf(tmp_path, storage, kind):
    bag = Recording(tmp_path, storage)
    bag.tf("/tf", 50, "map", "odom", (10, 0, 0), Rotation.from_euler("z", np.pi / 2))
    bag.drive_by_tf()
    bag.mount(tilt=(np.pi, 0, 0.4))
    bag.detect(kind, tilt=(np.pi, 0, 0.4))
    scans = bag.read()
    assert_on_target(scans, (7, 4))
    assert scans[0].sensor_id == "eye"


@pytest.mark.parametrize("source", ["drive_by_tf", "drive_by_odometry"])
def test_the_mount_comes_from_tf_or_else_from_the_parameter(tmp_path, source, caplog):
    with_tf, without = Recording(tmp_path), Recording(tmp_path, "ros1")
    with_tf.mount("eye_optical", (-np.pi / 2, 0, -np.pi / 2))
    with_tf.detect(tilt=(-np.pi / 2, 0, -np.pi / 2), frame="eye_optical")
    without.detect(tilt=(0, 0, 1))
    for bag in (with_tf, without):
        getattr(bag, source)()
    assert_on_target(scans := with_tf.read())
    assert scans[0].pose[2] == pytest.approx(2.75)
    assert not caplog.text
    assert_on_target(without.read(sensor__mount=[0.3, 0.1, 1]))
    assert "taking sensor.mount on 'base_link'" in caplog.text


@pytest.mark.parametrize("source", ["drive_by_tf", "drive_by_odometry"])
def test_poses_in_the_fixed_frame_are_seen_from_the_robot(bag, source):
    getattr(bag, source)()
    bag.mount()
    for time in TIMES:
        bag.add("/people", "geometry_msgs/PoseArray", time, "odom", poses=[pose(TARGET)])
    for values, offset in (({}, np.zeros(3)), ({"input__sensor_frame": "eye"}, MOUNT)):
        assert_on_target(scans := bag.read(**values))
        position, turn = base(TIMES[0])
        np.testing.assert_allclose(scans[0].pose[:2], (position + turn.apply(offset))[:2])


def test_without_tf_the_pose_is_the_messages_or_else_fixed(bag):
    values = {"sensor_id": "a", "sensor_pose": pose((5, 6, 0))}
    bag.add("/ours", "lmb_sensor_control/DetectionArray", 2, "eye", **values)
    bag.add("/theirs", "geometry_msgs/PoseArray", 1, "cam", recorded=3)
    scans = bag.read(bag__topics="ours, /theirs", sensor__mount=[1, 2, 0])
    assert [(s.sensor_id, *s.pose) for s in scans] == [("cam", 1, 2, 0), ("a", 5, 6, 0)]


def test_an_upside_down_laser_finds_a_person_beside_a_mapped_wall(bag):
    bag.tf("/tf_static", 1, "map", "laser", (1, 0, 0), Rotation.from_euler("x", np.pi))
    bearings = np.arange(-0.8, 0.8, 0.01)
    ranges = np.where(np.abs(bearings + 0.5) < 0.05, 2, 4 / np.cos(bearings))
    values = {"angle_min": -0.8, "angle_increment": 0.01, "range_max": 9, "ranges": ranges}
    bag.add("/scan", "sensor_msgs/LaserScan", 1, "laser", **values)
    (scan,) = bag.read(detector__background="map", map__boxes=[5, -6, 6, 6])
    np.testing.assert_allclose(scan.detections, [[2.07, 0.5]], atol=0.02)
    with pytest.raises(InputError, match=r"none of its 1 scans .* there is no map"):
        bag.read(detector__background="map")


def test_scans_without_a_pose_or_far_out_of_order_are_skipped_and_counted(bag, caplog):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    bag.add("/people", "geometry_msgs/PoseArray", 109, "eye")
    bag.add("/people", "geometry_msgs/PoseArray", 90, "eye", recorded=110)
    assert_on_target(bag.read())
    assert "skipped 2 of 6 scans" in caplog.text
    assert "covers 100.000 to 102.000 s" in caplog.text
    assert len(bag.read(bag__pose_source="message")) == 5
    assert "skipped 1 scans whose stamps go back" in caplog.text


def test_an_ambiguous_choice_names_the_topics_and_the_parameter(bag):
    bag.detect(topic="/a")
    bag.detect(topic="/b")
    bag.drive_by_odometry("/wheels")
    bag.drive_by_odometry("/fused")
    with pytest.raises(InputError, match=r"run: .* /a, /b; set bag.topics"):
        bag.read()
    with pytest.raises(InputError, match=r"names 'c', but the choice is: /a, /b"):
        bag.read(bag__topics="c")
    with pytest.raises(InputError, match=r"/fused, /wheels; set bag.odometry_topic"):
        bag.read(bag__topics="a")
    with pytest.raises(InputError, match="tf has neither the frame 'eye' nor 'base_link'"):
        bag.read(bag__topics="a", bag__pose_source="tf")
    assert_on_target(
        bag.read(bag__topics="a", bag__odometry_topic="fused", sensor__mount=[0.3, 0.1, 0])
    )


@pytest.mark.parametrize(
    ("parent", "child", "cause"), [("map", "base_link", "one parent"), ("eye", "odom", "a loop")]
)
def test_a_broken_tf_tree_is_refused(bag, parent, child, cause):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    bag.tf("/tf", 101, parent, child, *base(101))
    with pytest.raises(InputError, match=cause):
        bag.read()


def test_a_map_without_its_frame_gets_a_warning(bag, caplog):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    assert_on_target(bag.read(map__boxes=[8, 8, 9, 9]))
    assert "taking the map to be in 'odom'" in caplog.text


def test_a_bag_without_scans_lists_its_topics(bag):
    bag.drive_by_odometry()
    with pytest.raises(InputError, match=r"no DetectionArray or .* its topics are: /odom"):
        bag.read()


def test_unstamped_scans_are_refused(bag):
    for recorded in (1, 2):
        bag.add("/people", "geometry_msgs/PoseArray", 0, "eye", recorded=recorded)
    with pytest.raises(InputError, match="stamped 0"):
        bag.read()
