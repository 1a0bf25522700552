import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.files.bags.storage import BagStorage
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import header_at
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.perception.messages import stamp_seconds
from lmb_sensor_control.tracking.tracker import track_scans

from lmb_sensor_control.msg import DetectionArray, TrackArray  # isort: skip

BY_MAP = {"detector.background": "map", "input.pose_source": "message"}


def person_before_a_wall(time):
    bearings = np.arange(-0.8, 0.8, 0.01)
    ranges = np.where(np.abs(bearings - 0.5) < 0.05, 2, 4 / np.cos(bearings))
    return LaserScan(
        header=header_at(time, "laser"),
        angle_min=-0.8,
        angle_increment=0.01,
        range_max=9.0,
        ranges=ranges.tolist(),
    )


def test_it_waits_for_the_map_and_survives_a_bad_scan(rig):
    node = rig.add(DetectorNode, BY_MAP)
    heard, scans = rig.record(DetectionArray, "detections"), rig.publisher(LaserScan, "scan")

    def send():
        scans.publish(person_before_a_wall(node.now()))

    rig.status("/detector", lambda status: "there is no map" in status["message"], send)
    assert not heard
    bad = LaserScan(header=header_at(node.now(), "laser"))
    rig.status("/detector", lambda s: "beams, not 0" in s["message"], lambda: scans.publish(bad))

    wall = OccupancyGrid(header=header_at(0, "map"), data=[100] * 12)
    wall.info.width, wall.info.height, wall.info.resolution = 1, 12, 1.0
    wall.info.origin.position.x, wall.info.origin.position.y = 4.0, -6.0
    rig.publisher(OccupancyGrid, "map", LATCHED).publish(wall)
    (person,) = rig.until(lambda: heard, send)[0].detections
    assert (person.range, person.bearing) == pytest.approx((2.07, 0.5), abs=0.02)

    assert rig.set("/detector", "detector.min_width", 0.5).successful
    rig.until(lambda: not heard[-1].detections, send)


def test_an_upside_down_laser_in_tf_puts_the_track_on_the_right_side(rig):
    tf2_ros = pytest.importorskip("tf2_ros")
    from lmb_sensor_control.nodes.tracker.node import TrackerNode

    mount = tf2_ros.TransformStamped(header=header_at(0, "map"), child_frame_id="laser")
    mount.transform.translation.x = 1.0
    mount.transform.rotation.x, mount.transform.rotation.w = 1.0, 0.0
    broadcaster = tf2_ros.StaticTransformBroadcaster(rig.probe)
    broadcaster.sendTransform(mount)
    node = rig.add(DetectorNode, {"detector.background": "map", "map.boxes": [5, -6, 6, 6]})
    rig.add(TrackerNode)
    heard, scans = rig.record(TrackArray, "tracks"), rig.publisher(LaserScan, "scan")
    (track,) = rig.until(
        lambda: heard and heard[-1].tracks, lambda: scans.publish(person_before_a_wall(node.now()))
    )
    assert (track.position.x, track.position.y) == pytest.approx((2.82, -0.99), abs=0.03)


def test_a_recording_gives_the_same_tracks_live_as_offline(rig, repository, recordings):
    pytest.importorskip("rosbags")
    bag = recordings / "people_laser" / "demo_stationary_simple_environment.bag"
    example = repository / "config" / "examples" / "people_laser.yaml"
    for name in ("detector", "tracker"):
        rig.start(name, "--params-file", example)
    heard, scans = rig.record(TrackArray, "tracks"), rig.publisher(LaserScan, "scan")
    with BagStorage(bag) as storage:
        recorded = [message for _, message in storage.messages(["/scan"])][:200]

    def send(message, time):
        fields = ("angle_min", "angle_increment", "time_increment", "range_min", "range_max")
        values = {field: getattr(message, field) for field in fields}
        scans.publish(LaserScan(header=header_at(time, "laser"), ranges=message.ranges, **values))

    # The first scan goes round until both nodes are linked up. It comes out once, and that may be
    # before this test is linked up, so the tracker's complaint about the repeats counts too.
    def arrived():
        return heard or "repeated stamp" in rig.processes[-1].output

    start = stamp_seconds(recorded[0].header.stamp)
    rig.until(arrived, lambda: send(recorded[0], start))
    rig.until(lambda: rig.probe.count_publishers("tracks"))
    rig.status("/tracker")
    for message in recorded[1:]:
        time = stamp_seconds(message.header.stamp)
        send(message, time)
        rig.until(lambda time=time: heard and stamp_seconds(heard[-1].header.stamp) > time - 0.01)

    config = load_config(example)
    offline = next(e for e in track_scans(read_bag(bag, config), config) if e.time > time - 0.01)
    live = [(track.position.x, track.position.y) for track in heard[-1].tracks]
    assert len(live) == 3
    np.testing.assert_allclose(sorted(live), sorted(offline.positions.tolist()), atol=0.01)
