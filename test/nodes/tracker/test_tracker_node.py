"""The tracker node's inputs, outputs and diagnostics."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, PoseArray
from lmb_sensor_control.msg import DetectionArray
from nav_msgs.msg import OccupancyGrid, Odometry
from scenes import Scene, positions_of, scan_message, seen, stamp_of
from std_msgs.msg import Header

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_DETECTIONS
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import grid_message, header_at, pose_message
from lmb_sensor_control.nodes.tracker.node import TrackerNode

TARGET = [(6.0, 2.0)]
STAMPS = 10 + np.arange(5) / 10


def odometry(stamp, pose, frame="map"):
    message = Odometry(header=header_at(stamp, frame))
    message.pose.pose = pose_message(pose)
    return message


def room(wall_x=None, frame="map"):
    cells = np.zeros((100, 200))
    if wall_x is not None:
        cells[:, int((wall_x + 5) * 10)] = 100
    return grid_message(Header(frame_id=frame), cells, 0.1, np.array([-5.0, -5.0, 0.0]))


def test_tracks_are_in_the_map_frame_with_their_velocity(rig):
    scene, pose = Scene(rig), (100.0, -50.0, 2.0)
    for step in range(20):
        tracks = scene.scan(10 + step / 10, seen([(105 + step / 10, -48.0)], pose), pose)
    (track,) = tracks
    assert scene.tracks[-1].header.frame_id == "map"
    np.testing.assert_allclose(positions_of(tracks), [(106.9, -48)], atol=0.05)
    assert (track.velocity.x, track.velocity.y) == pytest.approx((1, 0), abs=0.1)
    assert track.existence > 0.99
    assert np.linalg.eigvalsh(track.covariance.reshape(4, 4)).min() > 0


def test_diagnostics_are_ok_only_while_input_comes(rig):
    scene = Scene(rig, {"input.timeout": 60.0})
    status = rig.status("/tracker")
    assert (status["level"], status["message"]) == (1, "no input yet")
    scene.establish(TARGET)
    status = rig.status("/tracker", lambda s: s["inputs"] == "5")
    assert (status["level"], status["tracks"], status["dropped"]) == (0, "1", "0")
    assert float(status["delay (s)"]) == 0
    assert all(float(status[k]) > 0 for k in ("input rate (Hz)", "input age (s)", "step time (ms)"))
    assert rig.set("/tracker", "input.timeout", 0.01).successful
    assert rig.status("/tracker", lambda s: "stale" in s["message"])["level"] == 2


def test_odometry_is_interpolated_and_the_mount_added_even_if_it_comes_late(rig):
    settings = {"input.pose_source": "odometry", "input.pose_timeout": 60}
    scene = Scene(rig, settings | {"sensor.mount": [0.5, 0.0, math.pi / 2]})
    poses = rig.publisher(Odometry, "odom")
    # The base faces -x, with a yaw on either side of the wrap, and drives along y.
    poses.publish(odometry(9.95, (0, 0.95, 3.1)))
    for step, stamp in enumerate(STAMPS):
        scene.set_clock(stamp)
        sensor = (-0.5, stamp - 9, -math.pi / 2)
        scene.detections.publish(scan_message(stamp, seen(TARGET, sensor)))
        rig.until(lambda n=step: scene.tracker.health.figures(0)["inputs"] == str(n + 1))
        yaw = 3.1 if step % 2 else -3.1
        tracks = scene.deliver(poses, odometry(stamp + 0.05, (0, stamp - 8.95, yaw)))
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.01)


def test_odometry_is_read_at_the_stamp_plus_the_offset(rig):
    settings = {"input.pose_source": "odometry", "input.pose_timeout": 60}
    scene = Scene(rig, settings | {"sensor.time_offset": -0.25})
    poses = rig.publisher(Odometry, "odom")
    for stamp in (9.0, 11.0):
        poses.publish(odometry(stamp, (0, 0, stamp - 10)))
    for stamp in STAMPS:
        tracks = scene.scan(stamp, seen(TARGET, (0, 0, stamp - 10.25)))
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.01)


def test_odometry_in_another_frame_is_refused_by_name(rig):
    scene = Scene(rig, {"input.pose_source": "odometry"})
    rig.publisher(Odometry, "odom").publish(odometry(10, (0, 0, 0), frame="odom"))
    scene.detections.publish(scan_message(10, seen(TARGET)))
    status = rig.status("/tracker", lambda s: "dropped: no pose" in s)
    assert "odometry is in the frame 'odom', but node.map_frame is 'map'" in status["message"]
    assert not scene.tracks


@pytest.mark.parametrize(
    ("frame", "point"),
    [("camera", (1, -5, 0)), ("map", (6, 2, 0)), ("camera_optical_frame", (5, 0.3, 1))],
)
def test_a_pose_array_and_detections_feed_one_track(rig, frame, point):
    settings = {"input.pose_array_topics": ["people"], "sensor.mount": [1.0, 1.0, math.pi / 2]}
    scene = Scene(rig, settings)
    people = rig.publisher(PoseArray, "people")
    x, y, z = map(float, point)
    for stamp in STAMPS:
        message = PoseArray(header=header_at(stamp, frame))
        message.poses = [Pose(position=Point(x=x, y=y, z=z))]
        tracks = scene.deliver(people, message)
    np.testing.assert_allclose(positions_of(tracks), TARGET, atol=0.05)
    (track,) = scene.scan(10.5, seen(TARGET))
    assert track.label == tracks[0].label


def test_radar_returns_are_projected_onto_the_ground(rig):
    radar_msgs = pytest.importorskip("radar_msgs.msg", reason="radar_msgs is not installed")
    scene = Scene(rig, {"input.radar_topics": ["radar"]})
    radar = rig.publisher(radar_msgs.RadarScan, "radar")
    echo = radar_msgs.RadarReturn(range=10.0, azimuth=math.pi / 2, elevation=math.pi / 3)
    for stamp in STAMPS:
        message = radar_msgs.RadarScan(header=header_at(stamp, "radar"), returns=[echo])
        tracks = scene.deliver(radar, message)
    np.testing.assert_allclose(positions_of(tracks), [(0, 5)], atol=0.05)


def test_a_topic_named_twice_is_refused(rig):
    settings = {"input.pose_source": "message", "input.pose_array_topics": ["detections"]}
    with pytest.raises(InputError, match="none twice"):
        rig.add(TrackerNode, settings)


def test_under_overload_the_newest_scans_win_and_the_rest_are_counted(rig):
    scene = Scene(rig, {"input.queue_size": 3})
    scene.establish(TARGET, end=10.0)
    for step in range(1, 41):
        scene.detections.publish(scan_message(10 + step / 100, seen(TARGET)))
    rig.until(lambda: stamp_of(scene.tracks[-1]) == 10.4)
    assert [stamp_of(message) for message in scene.tracks[5:]] == [10.38, 10.39, 10.4]
    assert rig.status("/tracker", lambda s: s["inputs"] == "45")["dropped: queue full"] == "37"


def test_unusable_messages_are_counted_and_cost_no_track(rig):
    scene = Scene(rig)
    (before,) = scene.establish(TARGET, end=10.0)
    scene.detections.publish(scan_message(10.1, seen(TARGET), pose=(math.nan, 0, 0)))
    scene.detections.publish(scan_message(10.2, np.ones((MAX_DETECTIONS + 1, 2))))
    broken = room()
    broken.info.width += 1
    maps = rig.publisher(OccupancyGrid, "map", LATCHED)
    maps.publish(broken)
    rig.status("/tracker", lambda s: s.get("dropped: bad message") == "3")
    maps.publish(room(frame="world"))
    assert "'world'" in rig.status("/tracker", lambda s: s["dropped"] == "4")["message"]
    (after,) = scene.scan(10.3, seen(TARGET))
    assert after.label == before.label


def test_the_reset_service_forgets_the_tracks(rig):
    scene = Scene(rig)
    scene.establish(TARGET, end=10.0)
    assert rig.call("/tracker/reset").success
    rig.until(lambda: not scene.tracks[-1].tracks)
    tracks = scene.establish([(-3.0, 1.0)], end=5.0)
    np.testing.assert_allclose(positions_of(tracks), [(-3, 1)], atol=0.1)


def test_a_map_gives_a_search_grid_and_hides_what_is_behind_a_wall(rig):
    scene = Scene(rig, {"search.enabled": True, "sensor.falloff_rate": 0.0})
    grids = rig.record(OccupancyGrid, "search_grid")
    (before,) = scene.establish(TARGET, end=10.0)
    rig.publisher(OccupancyGrid, "map", LATCHED).publish(room(wall_x=3.0))
    rig.status("/tracker", lambda s: s.get("map") == "200 × 100 cells")
    for step in range(1, 11):
        tracks = scene.scan(10 + step / 10, [])
    assert [track.label for track in tracks] == [before.label]
    info = rig.until(lambda: grids)[-1].info
    assert (info.width * info.resolution, info.origin.position.x) == pytest.approx((20, -5), 0.05)
    cells = np.reshape(grids[-1].data, (info.height, info.width))
    assert cells[:, :14].max() < 10
    assert cells[:, 24:].min() > 80


def test_each_robot_of_a_team_has_its_own_topic_and_sensor(rig):
    team = {f"robots.{name}.start": [0.0, 0.0, 0.0] for name in ("left", "right")}
    # An empty scan from `right` is no miss for a target beyond its own short range.
    scene = Scene(rig, team | {"sensors.right.max_range": 2}, topic="left/detections")
    right = rig.publisher(DetectionArray, "right/detections")
    (before,) = scene.establish(TARGET, end=10.0)
    for step in range(1, 11):
        tracks = scene.deliver(right, scan_message(10 + step / 100, []))
    assert [track.label for track in tracks] == [before.label]
