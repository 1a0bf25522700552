"""What is written comes back, stays text in a spreadsheet, and never destroys another file."""

import csv
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import atomic_write, check_outputs
from lmb_sensor_control.files.tables.cells import format_name, format_time, parse_name
from lmb_sensor_control.files.tables.detections import read_detections, write_detections
from lmb_sensor_control.files.tables.tracks import read_tracks, write_tracks
from lmb_sensor_control.files.tables.truth import read_truth, write_truth
from lmb_sensor_control.models.records import Estimates, Scan, Truth

ACTIVE = ["=1+1", "+a", "-2", "@SUM(A1)", "\t=1", "'quoted", "007", "1e5", "1/2", "7.0", ""]
NAMES = [*ACTIVE, "12", "2d_lidar", 'a,"b";c', "two\nlines", "#1", "NA", "雷达"]


def test_names_round_trip_and_stay_text(tmp_path):
    path = tmp_path / "out.csv"
    write_detections(path, [Scan(i, [[1, 2]], sensor_id=name) for i, name in enumerate(NAMES)])
    assert [scan.sensor_id for scan in read_detections(path)] == NAMES
    write_truth(path, [Truth(i, (name,), np.zeros((1, 2))) for i, name in enumerate(NAMES)])
    assert [frame.ids[0] for frame in read_truth(path)] == NAMES
    with path.open(newline="", encoding="utf-8") as file:
        cells = [row["id"] for row in csv.DictReader(file)]
    assert cells == ["'" * (name in ACTIVE) + name for name in NAMES]


@given(st.text(st.characters(exclude_characters="\0")).map(str.rstrip))
def test_any_name_round_trips(name):
    ((cell,),) = csv.reader([format_name(name)])
    assert parse_name(cell) == name
    assert cell[0] not in "=+-@\t\r"


@given(st.floats(-4e9, 4e9))
def test_times_keep_their_digits(time):
    assert abs(float(format_time(time)) - time) <= 1e-9
    assert len(format_time(time).partition(".")[2]) >= 3


def test_tracks_round_trip_at_utm_coordinates_and_epoch_times(tmp_path):
    rng = np.random.default_rng(0)
    roots = rng.normal(size=(2, 4, 4))
    states = rng.normal(size=(2, 4)) + np.array([6e6, 6e6, 0, 0])
    frame = Estimates(
        1700000000.123456, np.array([3, 12]), rng.random(2), states, roots @ roots.swapaxes(1, 2)
    )
    empty = Estimates(1700000001.0, np.zeros(0, int), np.zeros(0), states[:0], roots[:0])
    write_tracks(tmp_path / "t.csv", [frame, empty])
    assert (tmp_path / "t.csv").read_text().startswith("time,label,existence,x,y,vx,vy,cov_x_x,")
    (back,) = read_tracks(tmp_path / "t.csv")
    assert (back.time, back.labels.tolist()) == (frame.time, [3, 12])
    for name in ("existence", "states", "covariances"):
        np.testing.assert_allclose(getattr(back, name), getattr(frame, name), rtol=0, atol=1e-6)


def test_empty_scans_and_empty_truth_round_trip(tmp_path):
    path = tmp_path / "out.csv"
    write_detections(path, [Scan(0.5, [], [1, 2, 3])])
    assert [(s.time, len(s.detections), *s.pose) for s in read_detections(path)] == [
        (0.5, 0, 1, 2, 3)
    ]
    write_truth(path, [Truth(0, (), np.zeros((0, 2))), Truth(1, ("a",), np.ones((1, 2)))])
    assert [(t.time, t.ids, t.positions.shape) for t in read_truth(path)] == [
        (0, (), (0, 2)),
        (1, ("a",), (1, 2)),
    ]


def test_another_trackers_file_can_be_read(tmp_path):
    (tmp_path / "t.csv").write_text("X;Y;Label;Time\n3,5;4;b;1\n1;2;a;1\n5;6;b;0\n")
    first, second = read_tracks(tmp_path / "t.csv")
    assert (first.labels.tolist(), second.labels.tolist()) == ([1], [0, 1])
    assert second.positions.tolist() == [[1, 2], [3.5, 4]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,a,1,1\n1,a,1,1\n0,a,2,2", ":4: id 'a' already has this time on line 2"),
        ("0,a,1,", ":2: y is empty"),
        ("0,a,,", ":2: x is empty"),
        ("0,,1,1", ":2: id is empty"),
        ("0,a,nan,1", ":2: x is 'nan'"),
        ("", "no rows"),
    ],
)
def test_bad_truth_is_named(tmp_path, rows, message):
    (tmp_path / "t.csv").write_text("time,id,x,y\n" + rows)
    with pytest.raises(InputError, match=message):
        read_truth(tmp_path / "t.csv")


def test_an_interrupted_write_leaves_the_earlier_file_whole(tmp_path):
    def scans():
        yield Scan(0, [[1, 1]])
        raise KeyboardInterrupt

    (tmp_path / "d.csv").write_text("earlier")
    with pytest.raises(KeyboardInterrupt):
        write_detections(tmp_path / "d.csv", scans())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("d.csv", "earlier")]


def test_a_link_and_a_mode_survive_a_write(tmp_path):
    (tmp_path / "real").touch(0o600)
    (tmp_path / "link").symlink_to("real")
    with atomic_write(tmp_path / "link") as file:
        file.write("new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"
    assert (tmp_path / "real").stat().st_mode & 0o777 == 0o600


def test_a_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    with atomic_write(tmp_path / "pipe") as file:
        file.write("through")
    assert os.read(reader, 100) == b"through"
    os.close(reader)


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        (["in"], "would overwrite the input"),
        (["soft"], "would overwrite the input"),
        (["hard"], "would overwrite the input"),
        (["folder/../in"], "would overwrite the input"),
        (["absent/../in"], "would overwrite the input"),
        (["new", "folder/../new"], "two outputs"),
        (["folder"], "it is a folder"),
        (["in/new"], "is not a folder"),
    ],
)
def test_unsafe_outputs_are_refused(tmp_path, outputs, message):
    (tmp_path / "folder").mkdir()
    (tmp_path / "in").touch()
    (tmp_path / "soft").symlink_to("in")
    os.link(tmp_path / "in", tmp_path / "hard")
    with pytest.raises(InputError, match=message):
        check_outputs([tmp_path / name for name in outputs], [tmp_path / "in"])
