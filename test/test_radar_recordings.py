"""The example for a radar, on real recordings of one walker each."""

import itertools
import runpy

import numpy as np
import pytest

import lmb_sensor_control as lmb


@pytest.fixture
def benchmark(repository):
    return runpy.run_path(str(repository / "benchmarks/radar.py"))


@pytest.fixture
def walks(recordings):
    files = sorted((recordings / "radar").glob("*.csv"))
    if not files:
        pytest.skip("LMB_DATA has no radar recordings")
    return [list(lmb.read_detections(file)) for file in files]


def test_one_walker_has_one_track(walks, benchmark):
    config = lmb.load_config(benchmark["CONFIG"])
    labels, _, right, _ = np.transpose([benchmark["figures"](walk, config, 1) for walk in walks])
    assert labels.mean() <= 2
    assert right.min() >= 0.9


def test_two_walkers_have_two_tracks(walks, benchmark):
    config = lmb.load_config(benchmark["CONFIG"])
    for first, second in itertools.combinations(walks, 2):
        scans = benchmark["overlaid"](first, second, 1.0)
        assert benchmark["figures"](scans, config, 2)[2] >= 0.85
