"""The shipped parameter files on recorded data."""

import numpy as np
import pytest

import lmb_sensor_control as lmb


def scores(folder, config_file):
    config = lmb.load_config(config_file)
    found = list(lmb.track_scans(lmb.read_detections(folder / "detections.csv"), config))
    return lmb.score(found, lmb.read_truth(folder / "truth.csv"), config.score.cutoff)


@pytest.mark.parametrize(
    ("folder", "published"),
    [
        ("config/examples/harbour", 15.6),
        ("config/examples/robot_team", 0.51),
        ("config/examples/crowd", 0.153),
        ("benchmarks/field5", 9.18),
        ("benchmarks/field50", 17.3),
        ("benchmarks/field500", 22.3),
    ],
)
def test_mean_ospa(recordings, repository, folder, published):
    files = sorted((recordings / folder.split("/")[-1]).rglob("detections.csv"))
    found = np.mean([scores(f.parent, repository / f"{folder}.yaml").mean_ospa for f in files])
    assert found == pytest.approx(published, rel=0.1)
    assert f"**{published:#.3g}**" in (repository / "docs/benchmarks.md").read_text(
        encoding="utf-8"
    )


def test_both_boats_are_followed(recordings, repository):
    found = scores(recordings / "harbour/scenario2", repository / "config/examples/harbour.yaml")
    assert np.mean(found.gospa_missed == 0) > 0.9


@pytest.mark.parametrize("first_scan", [0, 25])
def test_a_boat_at_anchor_is_not_learned_as_clutter(repository, first_scan):
    config = lmb.load_config(repository / "config/examples/harbour.yaml")
    rng = np.random.default_rng(0)
    seen = [step >= first_scan and rng.random() < 0.9 for step in range(120)]
    scans = [
        lmb.Scan(1.7 * step, rng.normal([150, 1], [2, 0.015], (int(hit), 2)))
        for step, hit in enumerate(seen)
    ]
    frames = list(lmb.track_scans(scans, config))
    assert all(frame.labels.tolist() == [1] for frame in frames[first_scan + 15 :])
