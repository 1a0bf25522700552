"""Tilted, rolled and upside-down sensors, against geometry that is worked out in the map."""

import math

import numpy as np
import pytest
from bag_recording import Recording, cloud, pose
from scipy.spatial.transform import Rotation

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import to_positions, wrap_angle
from lmb_sensor_control.perception.messages import laser_of
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.projection import placed_sweep

ORIGIN = np.array([1.0, -2.0, 2.5])
TARGET, VELOCITY = np.array([4.0, 0.5, 1.0]), np.array([0.6, -1.1, 0.0])
COVARIANCE = np.array([[0.09, 0.02, 0.01], [0.02, 0.04, -0.01], [0.01, -0.01, 0.25]])
OPTICAL = Rotation.from_matrix([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])

PLANES = {
    "level": (0, 0, 30),
    "pitched": (0, 45, 30),
    "rolled": (35, 0, 30),
    "upside down": (180, 0, 30),
    "upside down and askew": (160, -25, 170),
}
MOUNTS = PLANES | {"on its side": (90, 10, 30), "straight down": (0, 90, 30)}


def mounts(table):
    turns = [Rotation.from_euler("xyz", angles, degrees=True) for angles in table.values()]
    return pytest.mark.parametrize("turn", turns, ids=list(table))


def scan_from(folder, turn, kind, values, frame="eye", **settings):
    bag = Recording(folder)
    bag.tf("/tf_static", 1, "map", "eye" if frame == "map" else frame, ORIGIN, turn)
    bag.add("/found", kind, 1, frame, **values)
    (scan,) = bag.read(**settings)
    return scan


def range_rate(target):
    """What a radar at ORIGIN measures of VELOCITY, and what one at the target's height would."""
    offset = target - ORIGIN
    return [VELOCITY @ offset / np.linalg.norm(part) for part in (offset, offset[:2])]


def in_the_map(scan):
    heading = Rotation.from_euler("z", scan.pose[2]).as_matrix()[:2, :2]
    return heading @ scan.covariances[0] @ heading.T


@mounts(MOUNTS)
@pytest.mark.parametrize("kind", ["RadarScan", "PointCloud2", "PointCloud2 in the map"])
def test_a_radar_gives_the_place_and_the_horizontal_doppler(tmp_path, turn, kind):
    x, y, z = turn.inv().apply(TARGET - ORIGIN)
    slant, horizontal = range_rate(TARGET)
    if kind == "RadarScan":
        angles = {"azimuth": math.atan2(y, x), "elevation": math.atan2(z, math.hypot(x, y))}
        echo = {"range": math.hypot(x, y, z), "doppler_velocity": slant, **angles}
        scan = scan_from(tmp_path, turn, "radar_msgs/RadarScan", {"returns": [echo]})
    else:
        frame, (x, y, z) = ("map", TARGET) if "map" in kind else ("eye", (x, y, z))
        values = cloud(x=[x], y=[y], z=[z], doppler=[slant])
        scan = scan_from(
            tmp_path, turn, "sensor_msgs/PointCloud2", values, frame, input__sensor_frame="eye"
        )
    np.testing.assert_allclose(to_positions(scan.pose, scan.detections), [TARGET[:2]], atol=1e-5)
    np.testing.assert_allclose(scan.dopplers, [horizontal], atol=1e-5)


@mounts(MOUNTS)
@pytest.mark.parametrize("frame", ["eye", "eye_optical"])
def test_a_camera_gives_the_place_and_the_horizontal_covariance(tmp_path, turn, frame):
    turn = turn * OPTICAL if "optical" in frame else turn
    covariance = np.zeros((6, 6))
    covariance[:3, :3] = turn.as_matrix().T @ COVARIANCE @ turn.as_matrix()
    placed = {"pose": pose(turn.inv().apply(TARGET - ORIGIN)), "covariance": covariance.ravel()}
    values = {"detections": [{"results": [{"pose": placed}]}]}
    scan = scan_from(tmp_path, turn, "vision_msgs/Detection3DArray", values, frame)
    np.testing.assert_allclose(to_positions(scan.pose, scan.detections), [TARGET[:2]], atol=1e-9)
    np.testing.assert_allclose(in_the_map(scan), COVARIANCE[:2, :2], atol=1e-9)


@mounts({"down": (0, 90, 30), "up": (0, -90, 30)})
def test_a_vertical_sensor_has_the_heading_that_it_was_pitched_from(tmp_path, turn):
    scan = scan_from(tmp_path, turn, "geometry_msgs/PoseArray", {})
    assert scan.pose[2] == pytest.approx(math.radians(30))


@mounts(PLANES)
@pytest.mark.parametrize("source", ["tf", "message"])
def test_ranges_and_bearings_lie_in_the_sensors_own_plane(tmp_path, turn, source):
    target = ORIGIN + turn.apply([3 * math.cos(0.7), 3 * math.sin(0.7), 0])
    slant, horizontal = range_rate(target)
    values = {
        "sensor_pose": pose(ORIGIN, turn) if source == "message" else pose(),
        "detections": [{"range": 3, "bearing": 0.7}, {"range": math.nan, "bearing": 0.7}],
        "covariances": [0.09, 0.02, 0.02, 0.04] * 2,
        "dopplers": [slant] * 2,
    }
    scan = scan_from(tmp_path, turn, "lmb_sensor_control/FullScan", values, bag__pose_source=source)
    np.testing.assert_allclose(to_positions(scan.pose, scan.detections[0]), target[:2], atol=1e-9)
    assert scan.bearing_only().tolist() == [False, True]
    assert scan.detections[1, 1] == scan.detections[0, 1]
    np.testing.assert_allclose(scan.dopplers, horizontal)
    axes = turn.as_matrix()[:2, :2]
    np.testing.assert_allclose(in_the_map(scan), axes @ COVARIANCE[:2, :2] @ axes.T, atol=1e-9)


@mounts(PLANES)
@pytest.mark.parametrize(("start", "width"), [(-0.6, 1.5), (2.0, 4.0), (-math.pi, 2 * math.pi)])
def test_a_view_just_holds_all_that_the_sensor_can_see(tmp_path, turn, start, width):
    azimuths = start + np.linspace(1e-6, width - 1e-6, 500)
    rim = [{"range": r, "bearing": azimuth} for r in (1, 9) for azimuth in azimuths]
    values = {"sensor_pose": pose(), "detections": rim, "view": [start, width, 1, 9]}
    scan = scan_from(tmp_path, turn, "lmb_sensor_control/FullScan", values)
    ranges, across = scan.detections[:, 0], (scan.detections[:, 1] - scan.view.start) % (2 * np.pi)
    np.testing.assert_allclose(
        [ranges.min(), ranges.max(), across.min(), across.max()],
        [scan.view.min_range, scan.view.max_range, 0, scan.view.width],
        atol=1e-3,
    )


def test_a_bad_return_of_a_tilted_radar_stays_bad(tmp_path):
    returns = [{"range": -3}, {"range": 0}, {"range": 3, "azimuth": math.inf}, {"range": 3}]
    turn = Rotation.from_euler("y", 0.5)
    scan = scan_from(tmp_path, turn, "radar_msgs/RadarScan", {"returns": returns})
    assert scan.usable().tolist() == [False, False, False, True]


def laser_in_a_round_room(folder, turn, span):
    """A LaserScan of a wall 5 m away, and of a post 2 m away in the direction 0.9 rad."""
    step = span / 720
    azimuths = step * np.arange(720) - span / 2
    rays = turn.apply(np.column_stack([np.cos(azimuths), np.sin(azimuths), np.zeros(720)]))
    post = np.abs(np.arctan2(rays[:, 1], rays[:, 0]) - 0.9) < 0.05
    ranges = np.where(post, 2, 5) / np.hypot(rays[:, 0], rays[:, 1])
    values = {"angle_min": -span / 2, "angle_increment": step, "ranges": ranges}
    values |= {"range_max": 30, "time_increment": 1e-4}
    transform = np.eye(4)
    transform[:3, :3] = turn.as_matrix()
    message = Recording(folder).build("sensor_msgs/msg/LaserScan", values)
    return message, Placement.of_frame("laser", transform)


@mounts(PLANES)
@pytest.mark.parametrize("span", [4.7, 2 * math.pi])
def test_a_lasers_beams_are_seen_from_above(tmp_path, turn, span):
    message, laser = laser_in_a_round_room(tmp_path, turn, span)
    sweep = placed_sweep(message, laser)
    off_the_post = np.abs(wrap_angle(sweep.bearings + laser.pose[2] - 0.9))
    assert (off_the_post < 0.04).sum() > 5
    np.testing.assert_allclose(sweep.ranges[off_the_post < 0.04], 2, atol=1e-5)
    np.testing.assert_allclose(sweep.ranges[off_the_post > 0.06], 5, atol=1e-5)
    assert (sweep.beam_times[0] > sweep.beam_times[1]) == laser.upside_down
    if span > 6:
        assert sweep.view().width == pytest.approx(span)


def test_a_nearly_level_laser_keeps_its_beams_and_a_vertical_one_is_refused(tmp_path):
    message, laser = laser_in_a_round_room(tmp_path, Rotation.from_euler("y", 0.07), 3)
    assert placed_sweep(message, laser).ranges.tolist() == laser_of(message).ranges.tolist()
    with pytest.raises(InputError, match="tilted by 86°"):
        placed_sweep(*laser_in_a_round_room(tmp_path, Rotation.from_euler("x", 1.5), 3))
