"""benchmarks/convert_originals.py gives the recordings that the published figures come from."""

import runpy

import numpy as np
import pytest

from lmb_sensor_control.files.tables.detections import read_detections
from lmb_sensor_control.files.tables.truth import read_truth


@pytest.fixture(scope="module")
def sets(repository):
    return runpy.run_path(str(repository / "benchmarks" / "convert_originals.py"))["SETS"]


def table(frames):
    return np.array(
        [(frame.time, *xy) for frame in frames for xy in sorted(frame.positions.round(3).tolist())]
    )


def scan_table(scans):
    scans = sorted(scans, key=lambda scan: (scan.time, scan.sensor_id))
    return np.array(
        [(s.time, *s.pose, len(s.detections), *s.detections.sum(axis=0)) for s in scans]
    )


@pytest.mark.parametrize("chosen", ["harbour", "robot_team", "crowd"])
def test_the_originals_give_the_recordings(sets, recordings, chosen):
    converted = list(sets[chosen](recordings / "originals", np.random.default_rng(0)))
    assert converted
    for name, scans, truth in converted:
        expected = read_truth(recordings / name / "truth.csv")
        np.testing.assert_allclose(table(truth), table(expected), atol=2e-3)
        ours, theirs = (
            scan_table(scans),
            scan_table(read_detections(recordings / name / "detections.csv")),
        )
        if chosen == "crowd":
            np.testing.assert_allclose(
                ours[:, :6].mean(axis=0), theirs[:, :6].mean(axis=0), rtol=0.03
            )
        else:
            np.testing.assert_allclose(ours, theirs, atol=2e-3)


def test_a_field_follows_its_description(sets):
    ((_, scans, truth),) = sets["field50"](None, np.random.default_rng(0))
    paths = np.array([frame.positions for frame in truth[19:]])
    assert paths.shape == (81, 50, 2)
    assert np.diff(paths, 2, axis=0).std() == pytest.approx(0.2 / np.sqrt(2), rel=0.05)
    assert np.mean([len(scan.detections) for scan in scans[19:]]) == pytest.approx(95, abs=3)
