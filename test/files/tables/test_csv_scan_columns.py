"""The optional columns of a detections file."""

import math

import numpy as np
import pytest

from lmb_sensor_control import InputError, Scan, read_detections, write_detections
from lmb_sensor_control.files.tables.scan_writer import scan_writer
from lmb_sensor_control.models.records import Odometry, View

VIEW = "view_start,view_width,view_min_range,view_max_range"


def described(scan):
    odometry = scan.odometry and (scan.odometry.frame, scan.odometry.origin.tolist())
    arrays = (
        scan.detections,
        scan.pose,
        scan.scores,
        scan.mount,
        scan.slip,
        scan.covariances,
        scan.dopplers,
    )
    lists = [None if array is None else repr(array.tolist()) for array in arrays]
    return scan.time, scan.sensor_id, scan.view, scan.classes, odometry, lists


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "d.csv").write_text(text)
        return read_detections(tmp_path / "d.csv")

    return read


def test_an_exact_file_gives_back_every_field_to_the_last_bit(tmp_path):
    third, odometry = np.array([1, 2, 3]) / 3, Odometry("=a/odom", [1e6 / 7, 2, 9])
    full = {"view": View(-1 / 3, 2), "mount": third, "slip": third / 1e7, "odometry": odometry}
    scans = [
        Scan(0.1 + 0.2, [[1 / 7, 20]], sensor_id="camera"),
        Scan(0.1 + 0.2, [[1, 0]], third, "camera"),
        Scan(1, [[1, 2], [math.pi, 1]], third, "laser", scores=[1 / 3, 0], **full),
        Scan(2, [], third, "laser", scores=[], view=View(0, 1, 0.1, 9)),
        Scan(3, [[math.nan, 0.5]], sensor_id="finder"),
        Scan(
            3,
            [[1, 1], [2, 0], [3, 0]],
            sensor_id="radar",
            classes=["=car, red", "", "007"],
            covariances=[[[1 / 3, 0.1], [0.1, 2]], np.full((2, 2), math.nan), np.eye(2) / 1e9],
            dopplers=[math.nan, -1 / 3, 0],
        ),
    ]
    with scan_writer(tmp_path / "d.csv", exact=True) as add:
        for scan in scans:
            add(scan)
    assert list(map(described, read_detections(tmp_path / "d.csv"))) == list(map(described, scans))


def test_only_the_columns_that_some_scan_needs_are_written(tmp_path):
    head, plain = "time,sensor_id,sensor_x,sensor_y,sensor_yaw,range,bearing", Scan(0, [[1 / 3, 1]])
    write_detections(tmp_path / "d.csv", iter([plain]))
    row = "0.000,sensor,0.000000,0.000000,0.00000000,0.333333,1.00000000"
    assert (tmp_path / "d.csv").read_text() == f"{head}\n{row}\n"
    write_detections(tmp_path / "d.csv", iter([plain, Scan(1, [[1, 1]], scores=[0.5])]))
    assert (tmp_path / "d.csv").read_text().startswith(f"{head},score\n{row},\n")


def test_scores_stay_with_their_detections_in_any_order(read):
    scans = read("time,range,bearing,Score\n2,5,0,0.5\n1,9,0,0.9\n2,4,0,0.4\n1,1,0,0.1\n")
    assert [scan.scores.tolist() for scan in scans] == [[0.1, 0.9], [0.4, 0.5]]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("score", "high"), ("score,Score (raw)", "0.5,0.5")],
)
def test_a_score_column_that_means_something_else_is_ignored_throughout(read, caplog, header, cell):
    scans = read(f"time,range,bearing,{header}\n0,1,0,0\n1,1,0,{cell}\n")
    assert [(len(scan.detections), scan.scores) for scan in scans] == [(1, None), (1, None)]
    assert "ignored" in caplog.text


def test_scores_may_be_on_any_scale(read):
    scans = read("time,range,bearing,score\n0,1,0,87\n1,1,0,-1.5\n")
    assert [scan.scores.tolist() for scan in scans] == [[87], [-1.5]]


def test_a_scan_with_a_blank_score_is_not_graded(read):
    scans = read("time,range,bearing,score\n0,1,0,0.3\n1,1,0,\n1,2,0,0.3\n")
    assert [scan.graded for scan in scans] == [True, False]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("doppler", "approaching"),
        ("Doppler (Hz)", "440"),
        ("doppler", '"1,5"'),
        ("cov_x_x,cov_x_y,cov_y_y", "1,5,1"),
        ("cov_x_x,cov_x_y,cov_y_y", "1,,1"),
        ("class,Class", "a,b"),
        ("x (px),y (px)", "left,top"),
        ("x,X,y", "7,7,7"),
    ],
)
def test_other_columns_with_our_names_leave_the_file_readable(read, header, cells):
    (scan,) = read(f"time,range,bearing,{header}\n0,1.5,0,{cells}\n")
    assert described(scan) == described(Scan(0, [[1.5, 0]]))


def test_x_and_y_and_their_covariance_are_in_the_sensors_frame_or_the_maps(read, tmp_path):
    head = "time,sensor_x,sensor_y,sensor_yaw_deg,x,y,cov_x_x,cov_x_y,cov_y_y,Doppler (km/h),class"
    seen, empty = read(f"{head}\n0,3,0,90,3,4,4,1,9,-36,NA\n1,3,0,90,,,,,,,\n")
    np.testing.assert_allclose(seen.detections, [[5, math.atan2(4, 3)]])
    assert seen.covariances.tolist() == [[[4, 1], [1, 9]]]
    assert (seen.dopplers.tolist(), seen.classes, len(empty.detections)) == ([-10], ("",), 0)
    seen, _ = read_detections(tmp_path / "d.csv", "map")
    np.testing.assert_allclose(seen.detections, [[4, 0]], atol=1e-12)
    np.testing.assert_allclose(seen.covariances, [[[9, -1], [-1, 4]]])
    with pytest.raises(InputError, match="2: y is empty, but the row has an x"):
        read("time,x,y\n0,1,\n")


def test_a_bearing_needs_no_range_unless_another_column_may_be_one(read):
    for text in ("time,bearing\n0,0.5\n1,\n", "time,range,bearing,note\n0,,0.5,a\n1,,,b\n"):
        assert [scan.bearing_only().tolist() for scan in read(text)] == [[True], []]
    with pytest.raises(InputError, match="no column range, unless that is 'distance'"):
        read("time,distance,bearing\n0,4,0.5\n")


def test_half_a_group_is_ignored_with_a_warning(read, caplog):
    assert read("time,range,bearing,mount_x\n0,1,0,left\n")[0].mount is None
    assert "also needs a column mount_y and mount_yaw" in caplog.text


@pytest.mark.parametrize(
    ("header", "rows", "cause"),
    [
        (VIEW, ["0,0,0,9"], "2: view_width is '0'"),
        (VIEW, ["0,1,5,2"], "2: view_max_range is '2'"),
        (VIEW, ["-90,180,0,9"], "name the column view_start_deg"),
        (VIEW, ["0,1,0,9", "0,2,0,9"], "3: the sensor's view.* differs from line 2"),
        ("slip_x,slip_y,slip_yaw", ["0,,0"], "2: slip_y is empty"),
        ("odom_frame,odom_origin_x,odom_origin_y,odom_origin_yaw", [",0,0,0"], "must be a name"),
    ],
)
def test_a_wrong_cell_is_named(read, header, rows, cause):
    with pytest.raises(InputError, match=cause):
        read(f"time,range,bearing,{header}\n" + "".join(f"0,1,0,{row}\n" for row in rows))
