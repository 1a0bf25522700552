"""Files that a release wrote or shipped still open, and mean the same."""

import csv
import logging
import shutil

import numpy as np
import pytest
import released
from released import command, each_file, each_release

import lmb_sensor_control as lmb


def rows_of(path):
    """The rows of a CSV file, read by the standard library as an oracle."""
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def columns(path, *wanted):
    """The numbers in the `wanted` columns, sorted. Rows with an empty cell there are left out."""
    rows = [[row[key] for key in wanted] for row in rows_of(path)]
    return np.array(sorted([*map(float, row)] for row in rows if all(row)))


def assert_starts_with_the_same_columns(old, new):
    before, now = (list(rows_of(path)[0]) for path in (old, new))
    assert now[: len(before)] == before


def assert_ends_on_the_targets(tracks, files):
    last, truth = lmb.read_tracks(tracks)[-1], lmb.read_truth(files / "truth.csv")[-1]
    assert last.time == truth.time
    assert lmb.ospa(last.positions, truth.positions, 2).total < 0.2


@each_release
def test_parameter_files_give_the_same_values_and_no_warning(release, caplog):
    for name, values in release.manifest["values"].items():
        found = lmb.load_config(release.files / name).values
        assert {key: released.plain(value) for key, value in found.items()} == values, name
    assert [record for record in caplog.records if record.levelno >= logging.WARNING] == []


@each_file("detections*.csv")
def test_detections(path):
    scans = lmb.read_detections(path)
    rows = [[scan.time, *scan.pose, *one] for scan in scans for one in scan.detections]
    names = ("time", "sensor_x", "sensor_y", "sensor_yaw", "range", "bearing")
    assert np.array(sorted(rows)) == pytest.approx(columns(path, *names))


@each_file("detections_*.csv")
def test_optional_columns_of_detections(path):
    scans = lmb.read_detections(path)
    rows = [row for row in rows_of(path) if row["range"]]
    found = [
        [scan.scores[k], scan.dopplers[k], *scan.covariances[k][np.triu_indices(2)]]
        for scan in scans
        for k in range(len(scan.detections))
    ]
    names = ("score", "doppler", "cov_x_x", "cov_x_y", "cov_y_y")
    stored = [[float(row[name] or "nan") for name in names] for row in rows]
    assert np.array(found) == pytest.approx(np.array(stored), nan_ok=True)
    assert [name for scan in scans for name in scan.classes or ()] == [row["class"] for row in rows]


@each_file("detections_full.csv")
def test_optional_columns_survive_reading_and_writing(path, tmp_path):
    lmb.write_detections(tmp_path / "new.csv", lmb.read_detections(path))
    for before, now in zip(rows_of(path), rows_of(tmp_path / "new.csv"), strict=True):
        assert {name: now[name] for name in before} == before


@each_file("detections_saved.csv")
def test_two_scans_of_one_time_stay_apart(path):
    *_, first, second = lmb.read_detections(path)
    assert first.time == second.time
    assert len(first.detections) > len(second.detections) == 0


@each_file("truth.csv")
def test_truth(path):
    truth = lmb.read_truth(path)
    rows = [[frame.time, *position] for frame in truth for position in frame.positions]
    assert np.array(sorted(rows)) == pytest.approx(columns(path, "time", "x", "y"))
    assert set(truth[0].ids) == {"anna", "ben"}


@each_file("tracks*.csv")
def test_tracks(path):
    rows = [
        [found.time, label, existence, *state, covariance[0, 1], covariance[3, 2]]
        for found in lmb.read_tracks(path)
        for label, existence, state, covariance in zip(
            found.labels, found.existence, found.states, found.covariances, strict=True
        )
    ]
    names = ("time", "label", "existence", "x", "y", "vx", "vy", "cov_x_y", "cov_vx_vy")
    assert np.array(sorted(rows)) == pytest.approx(columns(path, *names))


@each_file("detections.csv", "detections_full.csv", "truth.csv", "tracks.csv")
def test_written_files_start_with_the_same_columns(path, tmp_path):
    kind, new = path.stem.partition("_")[0], tmp_path / "new.csv"
    getattr(lmb, f"write_{kind}")(new, getattr(lmb, f"read_{kind}")(path))
    assert_starts_with_the_same_columns(path, new)


@each_file("sources.csv")
def test_track_writes_classes_and_sources_in_the_same_columns(path, tmp_path):
    command(
        "track {files}/detections_full.csv --config {files}/scenario.yaml"
        " --out {out}/tracks_full.csv --sources {out}/sources.csv",
        path.parent,
        tmp_path,
    )
    for name in ("tracks_full.csv", "sources.csv"):
        assert_starts_with_the_same_columns(path.with_name(name), tmp_path / name)
    for folder in (path.parent, tmp_path):
        assert rows_of(folder / "tracks_full.csv")[-1]["class"] == "person"


@each_file("detections*.csv", "*bag")
def test_recordings_are_tracked(path, tmp_path):
    if path.is_dir():
        pytest.importorskip("rosbags")
    out = tmp_path / "tracks.csv"
    line = f"track {{files}}/{path.name} --config {{files}}/scenario.yaml --out {{out}}"
    command(line, path.parent, out)
    assert_ends_on_the_targets(out, path.parent)


@each_file("calibrated*.yaml")
def test_calibrated_parameters_track_their_recording(path, tmp_path):
    recording, out = path.stem.replace("calibrated", "detections"), tmp_path / "tracks.csv"
    line = f"track {{files}}/{recording}.csv --config {{files}}/{path.name} --out {{out}}"
    command(line, path.parent, out)
    assert_ends_on_the_targets(out, path.parent)


@each_release
def test_a_study_is_resumed_without_a_new_run(release, tmp_path):
    shutil.copytree(release.files / "runs", tmp_path / "runs")
    command(released.STUDY, release.files, tmp_path)
    before, now = (
        {path.relative_to(top): path.read_bytes() for path in top.rglob("seed-*.json")}
        for top in (release.files, tmp_path)
    )
    assert len(before) == 2
    assert now == before
