"""The messages of other packages, into the tracker node and out of it."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseArray
from lmb_sensor_control.msg import TrackSources, TrackStatus
from scenes import Scene, positions_of, seen, stamp_of
from sensor_msgs.msg import PointCloud2, PointField

from lmb_sensor_control import Scan
from lmb_sensor_control.nodes.common.conversions import full_scan_message, header_at
from lmb_sensor_control.nodes.tracker import track_outputs
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.message_types import scan_of
from lmb_sensor_control.perception.placement import Placement

STAMPS = 10 + np.arange(15) / 10


def listen(rig, scene, kind, topic):
    heard = rig.record(kind, topic)
    (publisher,) = (p for p in scene.tracker.publishers if p.topic_name == f"/{topic}")
    rig.until(publisher.get_subscription_count)
    rig.until(lambda: rig.probe.count_publishers(topic))
    return heard


def last(rig, heard):
    rig.until(lambda: heard and stamp_of(heard[-1]) == round(STAMPS[-1], 6))
    return heard[-1]


def test_a_radars_cloud_gives_poses_a_predicted_path_and_sources(rig):
    scene = Scene(rig, {"input.point_cloud_topics": ["radar"], "node.prediction_time": 2.0})
    kinds = {
        "poses": PoseArray,
        "predicted": PointCloud2,
        "clearing": PointCloud2,
        "sources": TrackSources,
    }
    heard = [listen(rig, scene, kind, f"tracks/{name}") for name, kind in kinds.items()]
    radar, names = rig.publisher(PointCloud2, "radar"), ["x", "y", "z", "velocity"]
    fields = [PointField(name=n, offset=4 * k, datatype=7, count=1) for k, n in enumerate(names)]
    speeds = []
    for stamp in STAMPS:
        points = np.array([[math.nan] * 4, [0, stamp - 5, 0, 1]], "<f4")
        cloud = PointCloud2(header=header_at(stamp, "radar"), height=1, width=2, fields=fields)
        cloud.point_step, cloud.row_step, cloud.data = 16, 32, points.tobytes()
        scene.set_clock(stamp)
        speeds += [track.velocity.y for track in scene.deliver(radar, cloud)]
    assert speeds[1] == pytest.approx(1, abs=0.15)
    poses, predicted, clearing, sources = (last(rig, each) for each in heard)
    (pose,) = poses.poses
    assert (pose.position.y, pose.orientation.z) == pytest.approx((6.4, 0.5**0.5), abs=0.05)
    assert [field.name for field in predicted.fields] == ["x", "y", "z", "time", "label"]
    path = np.frombuffer(predicted.data, "<f4").reshape(-1, 5)
    np.testing.assert_allclose(path[[0, -1], :4], [[0, 6.4, 0, 0], [0, 8.4, 0, 2]], atol=0.05)
    assert np.diff(path[:, 1]).max() <= 0.1
    assert set(path[:, 4].view("<u4")) == {1}
    assert (clearing.header.frame_id, clearing.width) == ("map", 2048)
    assert (sources.header, sources.topic, sources.sensor_id) == (cloud.header, "/radar", "radar")
    assert (list(sources.labels), list(sources.detections)) == ([1], [1])


def test_a_walker_out_of_view_is_marked_as_predicted_and_leaves_the_costmap(rig):
    values = {"motion.model": "pedestrian", "sensor.field_of_view": 2.0, "sensor.max_range": 8.0}
    scene = Scene(rig, values | {"sensor.falloff_rate": 0.0, "input.timeout": 60.0})
    statuses = listen(rig, scene, TrackStatus, "tracks/status")
    clouds = listen(rig, scene, PointCloud2, "tracks/predicted")

    def outputs(stamp):
        rig.until(lambda: all(each and stamp_of(each[-1]) == stamp for each in (statuses, clouds)))
        return statuses[-1], np.frombuffer(clouds[-1].data, "<f4").reshape(-1, 5)

    for stamp in 10 + np.arange(21) / 5:
        tracks = scene.scan(stamp, seen([(3, -1), (stamp - 8, 1)]))
    status, points = outputs(14)
    assert list(status.labels) == [track.label for track in tracks] == [1, 2]
    assert (list(status.unseen_time), list(status.only_predicted)) == ([0, 0], [False, False])
    assert list(status.standing) == pytest.approx(1.0 * (positions_of(tracks)[:, 1] < 0), abs=0.1)
    assert set(points[:, 4].view("<u4")) == {1, 2}
    for stamp in range(15, 25):
        tracks = scene.scan(stamp, [], (0, 0, math.pi))
    status, points = outputs(24)
    assert list(status.unseen_time) == pytest.approx([10, 10])
    assert list(status.only_predicted) == [True, True]
    np.testing.assert_allclose(np.unique(points[:, :2], axis=0), [(3, -1)], atol=0.05)


def test_a_cameras_objects_come_back_with_ids(rig):
    vision = pytest.importorskip("vision_msgs.msg", reason="vision_msgs is not installed")
    scene = Scene(rig, {"input.detection_3d_topics": ["objects"]})
    heard = listen(rig, scene, vision.Detection3DArray, "tracks/objects")
    camera, result = (
        rig.publisher(vision.Detection3DArray, "objects"),
        vision.ObjectHypothesisWithPose(),
    )
    result.hypothesis.class_id, result.hypothesis.score = "person", 0.9
    result.pose.pose.position.x, result.pose.pose.position.z = 1.0, 4.0
    for stamp in STAMPS:
        message = vision.Detection3DArray(header=header_at(stamp, "camera_optical_frame"))
        message.detections = [vision.Detection3D(results=[result])]
        scene.set_clock(stamp)
        tracks = scene.deliver(camera, message)
    np.testing.assert_allclose(positions_of(tracks), [(4, -1)], atol=0.03)
    (found,) = last(rig, heard).detections
    (track,), (best,) = tracks, found.results
    assert (found.id, best.hypothesis.class_id, best.hypothesis.score) == (
        "1",
        "person",
        track.existence,
    )
    assert found.bbox.center.position == best.pose.pose.position == track.position
    assert best.pose.covariance[[0, 1, 6, 7]].tolist() == track.covariance[[0, 1, 4, 5]].tolist()
    assert best.pose.covariance[35] == pytest.approx(math.pi**2 / 3)


def test_nothing_is_made_without_a_subscriber_and_a_reset_empties_all(rig, monkeypatch):
    made = []
    monkeypatch.setattr(track_outputs, "marked_paths", made.append)
    monkeypatch.setattr(track_outputs, "_cloud", made.append)
    scene = Scene(rig)
    poses = listen(rig, scene, PoseArray, "tracks/poses")
    scene.establish([(6.0, 2.0)])
    rig.until(lambda: poses and poses[-1].poses)
    rig.call("tracker/reset")
    rig.until(lambda: not poses[-1].poses)
    assert not made


def test_a_cap_that_drops_tracks_is_logged_once(rig, capfd):
    scene = Scene(rig, {"filter.max_tracks": 1, "birth.initial_count": 10.0})
    for stamps in (STAMPS[:10], STAMPS[10:]):
        for stamp in stamps:
            scene.scan(stamp, seen([(6, 2), (3, -4), (-5, 1)]))
        rig.status("/tracker", lambda status: "filter.max_tracks" in status["message"])
    assert capfd.readouterr().err.count("filter.max_tracks") == 1


def test_a_full_scan_of_an_upside_down_sensor_keeps_all_that_its_detections_have():
    details = {"classes": ["a", ""], "dopplers": [1, math.nan]}
    covariances = [[[2, 1], [1, 3]], np.full((2, 2), math.nan)]
    scan = Scan(1, [*seen([(1, 2)]), [math.nan, 1]], [1, 2, 3], covariances=covariances, **details)
    sensor = Placement(scan.pose, tilt=np.diag([1, -1, -1]))
    message = full_scan_message(header_at(1, "eye"), scan, sensor, "map")
    assert list(message.covariances[:4]) == [2, -1, -1, 3]
    back = scan_of(message, sensor, "eye", InputParameters())
    for name in ("detections", "covariances", "dopplers"):
        np.testing.assert_allclose(getattr(back, name), getattr(scan, name))
    assert back.classes == ("a", "")
