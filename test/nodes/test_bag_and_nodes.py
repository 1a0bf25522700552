"""A bag gives the same tracks offline as when it is played to the nodes."""

import numpy as np
import pytest
from bag_recording import passing_person
from lmb_sensor_control.msg import TrackArray
from rclpy.serialization import deserialize_message
from scenes import stamp_of
from sensor_msgs.msg import LaserScan

from lmb_sensor_control import Config, load_map, track_scans
from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.files.bags.storage import BagStorage, message_types
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode

pytest.importorskip("tf2_ros", reason="tf2_ros is not installed; the ROS wheels do not have it")
TFMessage = pytest.importorskip("tf2_msgs.msg").TFMessage

SETTINGS = {
    "detector.background": "map",
    "map.boxes": [4.3, -9.0, 5.0, 9.0],
    "input.pose_timeout": 60.0,
    "sensor.time_offset": -0.03,
}


def play(rig, path, settings, times):
    """The tracks of the nodes after each scan that is stamped with one of `times`."""
    rig.add(DetectorNode, settings)
    tracker = rig.add(TrackerNode, settings)
    heard, publishers = rig.record(TrackArray, "tracks"), {}
    for topic, qos in (("/tf", 1000), ("/tf_static", LATCHED)):
        publishers[topic] = rig.publisher(TFMessage, topic, qos)
    publishers["/scan"] = rig.publisher(LaserScan, "/scan")
    rig.status("/tracker", lambda _: tracker.count_publishers("detections/full"))
    with BagStorage(path) as bag:
        for topic, message in bag.messages(publishers):
            data = bytes(message_types(False).serialize_cdr(message, bag.topics[topic]))
            live = deserialize_message(data, publishers[topic].msg_type)
            if topic != "/scan":
                publishers[topic].publish(live)
            elif stamp_of(live) in times:
                count = len(heard)
                publishers[topic].publish(live)
                rig.until(lambda count=count: len(heard) > count)
    return heard


def test_the_tracks_agree_while_the_localisation_drifts(rig, tmp_path):
    path, config = passing_person(tmp_path).write(), Config(SETTINGS)
    offline = list(track_scans(read_bag(path, config), config, load_map(config)))
    live = play(rig, path, SETTINGS, {round(found.time, 6) for found in offline})
    assert len(offline[-1].labels) == 1
    for message, found in zip(live, offline, strict=True):
        states = [(t.position.x, t.position.y, t.velocity.x, t.velocity.y) for t in message.tracks]
        assert [track.label for track in message.tracks] == found.labels.tolist()
        np.testing.assert_allclose(np.reshape(states, (-1, 4)), found.states, atol=1e-6)
