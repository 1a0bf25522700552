"""Three people stand, walk about for two minutes, and return to where each of them began."""

import dataclasses

import numpy as np
import pytest

from lmb_sensor_control import Config
from lmb_sensor_control.calibration.calibrate import calibrate
from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.files.bags.storage import BagStorage
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.messages import laser_of
from lmb_sensor_control.tracking.tracker import track_scans

pytest.importorskip("rosbags")


@pytest.fixture
def bag(recordings):
    return recordings / "people_laser" / "demo_stationary_simple_environment.bag"


@pytest.fixture
def config(repository):
    return load_config(repository / "config" / "examples" / "people_laser.yaml")


def assert_three_walkers(estimates, share):
    positions = np.concatenate([estimate.positions for estimate in estimates])
    assert np.mean([len(estimate.labels) == 3 for estimate in estimates]) > share
    assert (np.abs(positions - [2.2, 0]) < [1.85, 3.7]).all(), "the walls begin outside this box"


def test_each_walker_keeps_one_label_from_start_to_end(bag, config):
    estimates = list(track_scans(read_bag(bag, config), config))
    assert_three_walkers(estimates[80:], 0.97)
    assert len({label for estimate in estimates for label in estimate.labels}) == 3
    first = {
        label: position
        for estimate in reversed(estimates)
        for label, position in zip(estimate.labels, estimate.positions, strict=True)
    }
    for label, position in zip(estimates[-1].labels, estimates[-1].positions, strict=True):
        assert np.linalg.norm(position - first[label]) < 1.5


def test_calibrating_without_truth_keeps_one_label_for_each(bag, config):
    scans = list(read_bag(bag, config))
    fitted = Config({name: value for name, (value, _) in calibrate(scans, None, config).items()})
    estimates = list(track_scans(scans, fitted))
    assert np.mean([len(estimate.labels) == 3 for estimate in estimates[90:]]) > 0.97
    assert len({label for estimate in estimates for label in estimate.labels}) <= 4


def test_a_coarse_slow_laser_that_starts_among_walkers_does_as_well(bag, config):
    with BagStorage(bag) as storage:
        sweeps = [laser_of(message) for _, message in storage.messages(["/scan"])][400:900:2]
    detector = LaserDetector(config.detector)
    scans = (
        detector.detect(dataclasses.replace(s, step=3 * s.step, ranges=s.ranges[::3]), np.zeros(3))
        for s in sweeps
    )
    assert_three_walkers(list(track_scans(scans, config))[15:], 0.9)
