"""The optional columns of a tracks file: class, seconds unseen and the probability of standing."""

from dataclasses import replace

import numpy as np
import pytest

from lmb_sensor_control import Estimates, read_tracks, write_tracks

PLAIN = Estimates(
    0.0, np.array([1, 2]), np.ones(2), np.zeros((2, 4)), np.tile(np.eye(4), (2, 1, 1))
)
DETAILS = {
    "classes": ('=car, "red";\nüber', ""),
    "unseen_time": np.array([0, 12.5]),
    "standing": np.array([0.25, np.nan]),
}


def read(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    return read_tracks(tmp_path / "t.csv")


@pytest.mark.parametrize("first", DETAILS)
def test_each_column_comes_back_whichever_appears_first(tmp_path, first):
    frames = [replace(PLAIN, **{first: DETAILS[first]}), replace(PLAIN, time=1.0, **DETAILS)]
    write_tracks(tmp_path / "t.csv", iter([*frames, replace(PLAIN, time=2.0)]))
    header = (tmp_path / "t.csv").read_text().partition("\n")[0]
    assert header.endswith("cov_vy_vy,class,unseen_time,standing")
    early, full, late = read_tracks(tmp_path / "t.csv")
    np.testing.assert_equal(getattr(early, first), DETAILS[first])
    np.testing.assert_equal({name: getattr(full, name) for name in DETAILS}, DETAILS)
    assert full.only_predicted.tolist() == [False, True]
    assert (late.classes, late.only_predicted.any()) == (("", ""), False)
    assert np.isnan([late.unseen_time, late.standing]).all()


@pytest.mark.parametrize(
    "text", ["time,label,x,y\n0,1,2,3", "time,label,x,y,class,standing\n0,1,2,3,,"]
)
def test_a_file_without_them_gives_none(tmp_path, text):
    (frame,) = read(tmp_path, text)
    assert (frame.classes, frame.unseen_time, frame.standing) == (None, None, None)


def test_a_spreadsheet_s_spelling_is_understood(tmp_path):
    text = "Time;Label;X;Y;Unseen time (ms);Standing;Class\n0;1;2;3;1500;0,5;N/A\n0;2;2;3;0;1;dog"
    (frame,) = read(tmp_path, text)
    assert (frame.unseen_time.tolist(), frame.standing.tolist()) == ([1.5, 0], [0.5, 1])
    assert frame.classes == ("", "dog")


@pytest.mark.parametrize("cell", ["yes", "17"])
def test_another_program_s_column_of_that_name_is_ignored_with_a_warning(tmp_path, caplog, cell):
    rows = "".join(f"{time},1,2,3,1,0\n" for time in range(12_000))
    frames = read(tmp_path, f"time,label,x,y,standing,unseen_time\n{rows}-1,1,2,3,{cell},0\n")
    assert all(frame.standing is None and frame.unseen_time == 0 for frame in frames)
    assert "standing: ignored, as on line 12002" in caplog.text
