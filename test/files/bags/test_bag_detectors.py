"""What the messages of depth cameras and radars say besides positions."""

import math

import numpy as np
import pytest
from bag_recording import Recording, cloud, pose
from scipy.spatial.transform import Rotation

from lmb_sensor_control.errors import InputError

CLOUD, OBJECTS = "sensor_msgs/PointCloud2", "vision_msgs/Detection3DArray"


@pytest.fixture
def bag(tmp_path):
    return Recording(tmp_path)


def result(name, score, position=(0, 0, 0), variances=(0, 0, 0), xz=0):
    covariance = np.diag([*variances, 0, 0, 0.0])
    covariance[0, 2] = covariance[2, 0] = xz
    placed = {"pose": pose(position), "covariance": covariance.ravel()}
    both = {"id": len(name), "score": score, "hypothesis": {"class_id": name, "score": score}}
    return both | {"pose": placed}


@pytest.mark.parametrize(("storage", "classes"), [("mcap", ("dog", "")), ("ros1", ("3", ""))])
def test_the_best_hypothesis_of_a_camera_is_taken_from_its_optical_frame(
    tmp_path, storage, classes
):
    bag, pixels = Recording(tmp_path, storage), {"center": pose((320, 240, 0))}
    results = [result("person", 0.2, (9, 9, 9)), result("dog", 0.7, (3, 1, 4), (1, 2, 9), xz=0.5)]
    found = [{"results": results, "bbox": pixels}, {"bbox": {"center": pose((0, 0, 2))}}]
    bag.add("/objects", OBJECTS, 1, "camera_optical_frame", detections=found)
    (scan,) = bag.read(sensor__mount=[5, 6, 1])
    np.testing.assert_allclose(scan.detections, [[5, -math.atan2(3, 4)], [2, 0]], atol=1e-12)
    np.testing.assert_allclose(scan.scores, [0.7, math.nan])
    np.testing.assert_allclose(scan.covariances, [[[9, -0.5], [-0.5, 1]], np.full((2, 2), np.nan)])
    assert scan.classes == classes


def test_a_covariance_in_the_map_is_turned_to_the_sensor(bag):
    found = [{"results": [result("", 0, (0, 4, 0), (1, 9, 1))]}]
    bag.add("/objects", OBJECTS, 1, "map", detections=found)
    (scan,) = bag.read(sensor__mount=[0, 0, math.pi / 2])
    np.testing.assert_allclose(scan.covariances, [[[9, 0], [0, 1]]], atol=1e-12)
    assert (scan.scores, scan.classes) == (None, None)


@pytest.mark.parametrize("kind", ["<f4", ">f8", "<i2"])
@pytest.mark.parametrize(
    ("doppler", "score"),
    [("velocity", "intensity"), ("radial_speed", "SNR"), ("v_doppler_mps", "snr_db")],
)
def test_a_clouds_doppler_and_score_are_found_by_name(bag, kind, doppler, score):
    columns = {"x": [3, 0], "y": [0, 2], "z": [4, 0], doppler: [3, -1], score: [20, 7]}
    bag.add("/radar", CLOUD, 1, "radar", **cloud(kind, **columns))
    (scan,) = bag.read()
    np.testing.assert_allclose(scan.detections, [[3, 0], [2, math.pi / 2]])
    # At 5 m/s along the ground, a slant range of 5 m over 3 m of ground grows by 3 m/s.
    np.testing.assert_allclose(scan.dopplers, [5, -1])
    assert scan.scores.tolist() == [20, 7]
    (scan,) = bag.read(input__doppler_positive="toward", input__score_fields="")
    np.testing.assert_allclose(scan.dopplers, [-5, 1])
    assert scan.scores is None


def test_rows_of_a_cloud_may_be_padded_and_it_may_be_empty_or_hold_nan(bag):
    rows = cloud(x=[1, 9, math.nan, 9], y=[0] * 4, intensity=[0] * 4)
    bag.add("/radar", CLOUD, 1, "radar", **rows | {"height": 2, "width": 1, "row_step": 42})
    bag.add("/radar", CLOUD, 2, "radar")
    first, second = bag.read()
    assert (first.usable().tolist(), first.bearing_only().any()) == ([True, False], False)
    assert (first.scores, len(second.detections)) == (None, 0)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"width": 2}, "does not fit its 14 bytes"),
        ({"point_step": 8}, "'y' at byte 7"),
        ({"width": 640, "height": 480}, "307200 points is past the limit"),
        ({"fields": [{"name": "range"}]}, "needs the fields x and y; it has range"),
        ({"fields": [{"name": "x", "datatype": 99}]}, "unknown type 99"),
    ],
)
def test_a_bad_cloud_is_named(bag, change, cause):
    bag.add("/radar", CLOUD, 1, "radar", **cloud(x=[1], y=[1]) | change)
    with pytest.raises(InputError, match=cause):
        bag.read()


def test_a_radar_scan_gives_doppler_and_on_request_its_amplitude(bag):
    bag.tf("/tf_static", 1, "map", "radar", (0, 0, 3), Rotation.from_euler("x", math.pi))
    echo = {"range": 8, "elevation": math.pi / 3, "doppler_velocity": -1, "amplitude": 12}
    bag.add("/radar", "radar_msgs/RadarScan", 1, "radar", returns=[echo, echo | {"elevation": 1.5}])
    (scan,) = bag.read()
    np.testing.assert_allclose(scan.dopplers, [-2, math.nan], rtol=1e-6)
    assert scan.scores is None
    (scan,) = bag.read(input__score_fields="amplitude", input__doppler_fields="")
    assert (scan.scores.tolist(), scan.dopplers) == ([12, 12], None)


@pytest.mark.parametrize("first", ["RadarScan", "Detection3DArray"])
def test_a_cloud_or_our_own_output_beside_the_detections_forces_no_choice(bag, first):
    bag.types.register(
        {"lmb_sensor_control/msg/TrackArray": bag.types.fielddefs["std_msgs/msg/Empty"]}
    )
    bag.add("/tracks", "lmb_sensor_control/TrackArray", 100, "map")
    bag.detect("PoseArray", frame="map", topic="/tracks/poses")
    bag.detect("PointCloud2", frame="depth", topic="/points")
    bag.detect(first)
    assert {scan.sensor_id for scan in bag.read()} == {"eye"}
    assert {scan.sensor_id for scan in bag.read(bag__topics="points")} == {"depth"}
