"""A bag gives the same detections and tracks offline as when it is played to the nodes."""

from dataclasses import astuple

import numpy as np
import pytest
from bag_recording import MOUNT, TIMES, Recording, base, cloud, passing_person, pose
from lmb_sensor_control.msg import TrackArray
from rclpy.serialization import deserialize_message
from scenes import stamp_of
from scipy.spatial.transform import Rotation

from lmb_sensor_control import Config, Tracker, load_map, track_scans
from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.files.bags.storage import BagStorage, message_types
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.perception.message_types import MESSAGE_TYPES

pytest.importorskip("tf2_ros", reason="tf2_ros is not installed; the ROS wheels do not have it")

SETTINGS = {
    "detector.background": "map",
    "map.boxes": [4.3, -9.0, 5.0, 9.0],
    "input.pose_timeout": 60.0,
    "sensor.time_offset": -0.03,
}


TILT = Rotation.from_euler("xyz", [0.2, 0.5, -0.3])


def live_type(name):
    package, _, kind = name.split("/")
    return getattr(pytest.importorskip(f"{package}.msg"), kind)


def play(rig, path, settings, times):
    """The tracks of the nodes after each scan that is stamped with one of `times`."""
    heard, publishers = rig.record(TrackArray, "tracks"), {}
    with BagStorage(path) as bag:
        types = {topic: live_type(name) for topic, name in bag.topics.items()}
        tracker = rig.add(TrackerNode, settings)
        if "/scan" in types:
            rig.add(DetectorNode, settings)
            rig.status("/tracker", lambda _: tracker.count_publishers("detections/full"))
        for topic, kind in types.items():
            publishers[topic] = rig.publisher(kind, topic, LATCHED if "static" in topic else 1000)
        # The poses go first, because each scan is waited for.
        is_scan = {topic: name in MESSAGE_TYPES for topic, name in bag.topics.items()}
        for topic, message in sorted(bag.messages(types), key=lambda row: is_scan[row[0]]):
            data = bytes(message_types(False).serialize_cdr(message, bag.topics[topic]))
            live, count = deserialize_message(data, types[topic]), len(heard)
            if not is_scan[topic]:
                publishers[topic].publish(live)
                rig.executor.spin_once(timeout_sec=0.01)
            elif stamp_of(live) in times:
                publishers[topic].publish(live)
                rig.until(lambda count=count: len(heard) > count)
    return heard


def assert_same_scans(rig, monkeypatch, path, settings):
    """The tracker node's filter gets the scans that the bag reader yields. Returns those."""
    settings = {"input.pose_timeout": 60.0} | settings
    offline, live, update = list(read_bag(path, Config(settings))), [], Tracker.update
    monkeypatch.setattr(Tracker, "update", lambda self, s: live.append(s) or update(self, s))
    play(rig, path, settings, {round(scan.time, 6) for scan in offline})
    assert len(offline[-1].detections)
    for got, expected in zip(live, offline, strict=True):
        assert (got.sensor_id, got.classes) == (expected.sensor_id, expected.classes)
        for name in ("time", "detections", "pose", "mount", "scores", "covariances", "dopplers"):
            ours, theirs = getattr(got, name), getattr(expected, name)
            assert (ours is None) == (theirs is None), name
            if ours is not None:
                np.testing.assert_allclose(ours, theirs, atol=1e-6, err_msg=name)
        if expected.view:
            np.testing.assert_allclose(astuple(got.view), astuple(expected.view), atol=1e-6)
    return offline


HYPOTHESIS = {
    "hypothesis": {"class_id": "person", "score": 0.8},
    "pose": {"pose": pose((3, 1, 2)), "covariance": np.diag([1.0, 2, 3, 0, 0, 0]).ravel()},
}
CONTENTS = {
    "lmb_sensor_control/DetectionArray": {"detections": [{"range": 3, "bearing": 0.4}]},
    "geometry_msgs/PoseArray": {"poses": [pose((3, 1, 2))]},
    "radar_msgs/RadarScan": {
        "returns": [{"range": 3, "azimuth": 0.4, "elevation": 0.2, "doppler_velocity": 1}]
    },
    "vision_msgs/Detection3DArray": {"detections": [{"results": [HYPOTHESIS]}]},
    "sensor_msgs/PointCloud2": cloud(x=[3], y=[1], z=[2], doppler=[1], snr=[9]),
}


def detector_settings(kind):
    parameter = MESSAGE_TYPES[kind.replace("/", "/msg/")].topics_parameter
    return {"input.detection_topics": ["unused"], f"input.{parameter}": ["found"]}


def test_every_type_that_the_tracker_node_takes_is_compared():
    taken = {name for name, kind in MESSAGE_TYPES.items() if kind.topics_parameter}
    assert taken == {kind.replace("/", "/msg/") for kind in CONTENTS}


@pytest.mark.parametrize(
    ("kind", "frame", "sensor_frame"),
    [
        *((kind, "eye", "") for kind in CONTENTS),
        ("vision_msgs/Detection3DArray", "eye_optical", ""),
        ("sensor_msgs/PointCloud2", "base_link", "eye"),
        ("sensor_msgs/PointCloud2", "map", "eye"),
        ("sensor_msgs/PointCloud2", "map", ""),
    ],
)
def test_a_tilted_sensor_gives_the_same_detections(
    rig, monkeypatch, tmp_path, kind, frame, sensor_frame
):
    bag = Recording(tmp_path)
    bag.drive_by_tf("map")
    name = frame if frame.startswith("eye") else "eye"
    bag.tf("/tf_static", 100, "base_link", name, MOUNT, TILT)
    for time in TIMES:
        bag.add("/found", kind, time, frame, **CONTENTS[kind])
    settings = {"input.sensor_frame": sensor_frame, "sensor.mount": [0.1, 0.2, 0.3]}
    assert_same_scans(rig, monkeypatch, bag.write(), detector_settings(kind) | settings)


def test_odometry_on_a_slope_gives_the_same_detections(rig, monkeypatch, tmp_path):
    bag, kind = Recording(tmp_path), "radar_msgs/RadarScan"
    for time in (100, 101, 102):
        position, turn = base(time)
        values = {"child_frame_id": "base_link", "pose": {"pose": pose(position, turn * TILT)}}
        bag.add("/odom", "nav_msgs/Odometry", time, "map", **values)
    for time in TIMES:
        bag.add("/found", kind, time, "eye", **CONTENTS[kind])
    settings = {"input.pose_source": "odometry", "sensor.mount": [0.1, 0.2, 0.3]}
    assert_same_scans(rig, monkeypatch, bag.write(), detector_settings(kind) | settings)


def test_a_tilted_laser_gives_the_same_detections(rig, monkeypatch, tmp_path):
    path = passing_person(tmp_path, Rotation.from_euler("xy", [3.0, 0.3])).write()
    assert_same_scans(rig, monkeypatch, path, SETTINGS)


def test_the_tracks_agree_while_the_localisation_drifts(rig, tmp_path):
    path, config = passing_person(tmp_path).write(), Config(SETTINGS)
    offline = list(track_scans(read_bag(path, config), config, load_map(config)))
    live = play(rig, path, SETTINGS, {round(found.time, 6) for found in offline})
    assert len(offline[-1].labels) == 1
    for message, found in zip(live, offline, strict=True):
        states = [(t.position.x, t.position.y, t.velocity.x, t.velocity.y) for t in message.tracks]
        assert [track.label for track in message.tracks] == found.labels.tolist()
        np.testing.assert_allclose(np.reshape(states, (-1, 4)), found.states, atol=1e-6)
