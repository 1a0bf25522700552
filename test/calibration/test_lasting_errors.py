"""Calibration on simulated walks whose errors last for a known time, at several scan rates."""

import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from lmb_sensor_control import Config
from lmb_sensor_control.calibration.calibrate import calibrate
from lmb_sensor_control.calibration.lasting_errors import _VAGUE, _Pieces
from lmb_sensor_control.calibration.own_tracks import _stride
from lmb_sensor_control.calibration.sightings import Path as Walk
from lmb_sensor_control.calibration.targets import turning_acceleration
from lmb_sensor_control.models.motion.pedestrian import STRAIGHTEN_RATE, TURNING_RATE
from lmb_sensor_control.models.sensor import Sensor

SIMULATION = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "scan_rate.py"))
Detector, record = SIMULATION["Detector"], SIMULATION["record"]
STARTS = np.array([[200, 0], [0, 200], [-200, 0], [0, -200]])


def wandering(seconds=30):
    """Paths (steps, 4, 2) at 60 Hz with a random acceleration of 0.2 m/s²."""
    rng = np.random.default_rng(0)
    pushes = rng.normal(0, 0.2 / 60**0.5, (60 * seconds, 4, 2))
    return STARTS + (rng.normal(0, 0.3, (4, 2)) + pushes.cumsum(axis=0)).cumsum(axis=0) / 60


def calibrated(paths, detector, rate, with_truth, given=None):
    scans, truth = (
        rows[:: 60 // rate] for rows in record(paths, detector, np.random.default_rng(1))
    )
    found = calibrate(scans, truth if with_truth else None, given)
    return Config({name: value for name, (value, _) in found.items()})


def noise_of(config):
    """Metres along and across the line of sight, at the targets' range."""
    radial, angular = Sensor(config.sensor).measurement.variances(np.array(200.0))
    return float(radial**0.5), float(200 * angular**0.5)


@pytest.mark.parametrize("with_truth", [True, False])
@pytest.mark.parametrize("rate", [5, 15, 60])
def test_lasting_errors_give_the_same_estimates_at_each_rate(rate, with_truth):
    # A slow sensor needs longer to tell a lasting error from motion.
    paths, detector = wandering(90 if rate == 5 else 30), Detector(missed=0.2, false=0.5)
    config = calibrated(paths, detector, rate, with_truth)
    sensor, scans = config.sensor, record(paths, detector, np.random.default_rng(1))[0]
    false = np.mean([np.count_nonzero(scan.detections[:, 0] < 9) for scan in scans])
    assert noise_of(config) == pytest.approx((0.1, 0.1), rel=0.25)
    assert sensor.correlation_time == pytest.approx(2 * 0.5, rel=0.4)
    assert config.motion.acceleration_std == pytest.approx(0.2, rel=0.25)
    assert sensor.detection_probability > 0.95
    assert (sensor.hidden_fraction, sensor.hidden_time) == pytest.approx((0.2, 0.5), rel=0.35)
    assert sensor.clutter_rate == pytest.approx(false, rel=0.25)
    assert config.birth.initial_count >= 3  # One may be hidden at the start.
    assert sensor.target_radius == 0


@pytest.mark.parametrize("with_truth", [True, False])
@pytest.mark.parametrize("rate", [5, 60])
def test_independent_errors_have_no_correlation_time(rate, with_truth):
    config = calibrated(wandering(20), Detector(missed=0.1, false=1, lasting=0), rate, with_truth)
    sensor = config.sensor
    assert (sensor.correlation_time, sensor.hidden_fraction) == (0, 0)
    assert noise_of(config) == pytest.approx((0.1, 0.1), rel=0.1)
    assert config.motion.acceleration_std == pytest.approx(0.2, rel=0.25)
    assert sensor.detection_probability == pytest.approx(0.9, abs=0.03)
    assert sensor.clutter_rate == pytest.approx(1, rel=0.25)


def test_a_constant_bias_is_no_correlation_and_lasting_clutter_alone_is():
    paths, rng = wandering(), np.random.default_rng(1)
    scans, truth = (rows[::4] for rows in record(paths, Detector(lasting=0), rng))
    shifted = [replace(frame, positions=frame.positions + 0.1) for frame in truth]
    assert calibrate(scans, shifted)["sensor.correlation_time"][0] == 0
    runs = record(paths[:, :0], Detector(false=2, lasting=0.25), rng)[0][::4]
    both = [
        replace(scan, detections=np.r_[scan.detections, run.detections])
        for scan, run in zip(scans, runs, strict=True)
    ]
    assert calibrate(both, truth)["sensor.correlation_time"][0] == pytest.approx(0.5, rel=0.3)


def test_data_without_noise_gives_valid_parameters():
    paths, detector = wandering(8) / 20, Detector(noise=0, false=3, lasting=0)
    config = calibrated(paths, detector, 60, with_truth=True)
    assert (config.clutter.learn, config.clutter.cell_size) == (True, 1e-3)


def test_the_filter_gives_the_likelihood_of_the_gaussian_process():
    rng, (white, lasting, seconds, acceleration) = np.random.default_rng(0), (0.5, 1.5, 0.4, 0.3)
    times, stds = np.cumsum(rng.uniform(0.05, 0.3, 12)), rng.uniform(0.05, 0.2, 12)
    early, late = (f.outer(times, times) - times[0] for f in (np.minimum, np.maximum))
    errors = lasting**2 * np.exp((early - late) / seconds) + white**2 * np.eye(12)
    covariance = acceleration**2 * early**2 * (3 * late - early) / 6 + np.outer(stds, stds) * errors
    covariance += _VAGUE * stds[0] ** 2 * (1 + early * late)
    # Without residuals, the cost is half the log determinant, given the first two points.
    expected = multivariate_normal(cov=covariance[:2, :2]).logpdf(np.zeros(2))
    expected += np.linalg.slogdet(covariance)[1] / 2 + np.log(2 * np.pi)
    variances = np.column_stack([stds, stds]) ** 2
    pieces = _Pieces.of(np.zeros(12, int), times, np.zeros((12, 2)), variances, 0.2)
    (cost,) = pieces.costs(np.log([[white, lasting, seconds, acceleration]]))
    assert cost == pytest.approx(2 * expected, abs=0.01)


@pytest.mark.parametrize("with_truth", [True, False])
def test_the_pedestrian_model_and_the_report_settings_are_kept(with_truth):
    kept = {
        "motion.model": "pedestrian",
        "motion.stay_time": 30.0,
        "filter.lost_std": 6.0,
        "report.cutoff": 2.0,
        "report.confirm_existence": 0.8,
    }
    times = np.arange(60 * 20)[:, None, None] / 60
    paths = STARTS + times * [[1, 0], [0, 0], [0, 0], [0, 0]]
    given = Config(kept | {"motion.survival_probability": 0.5})
    config = calibrated(paths, Detector(noise=0.05), 10, with_truth, given)
    assert {name: config.values[name] for name in kept} == kept
    # One of four people walks for 20 s. Nobody leaves, for which half a count stands.
    assert config.motion.survival_probability == pytest.approx(np.exp(-0.5 / 20), abs=0.005)


def test_the_acceleration_of_people_is_that_of_their_turns():
    rng, share = np.random.default_rng(0), TURNING_RATE / (TURNING_RATE + STRAIGHTEN_RATE)
    motion, times = Config({"motion.model": "pedestrian"}).motion, np.arange(0, 3000, 0.5)
    pushes = np.where(rng.random(len(times)) < share, 1.5, motion.steady_acceleration_std)
    walker = Walk(times, np.column_stack([times, 0 * times]))
    stander = Walk(times, np.zeros((len(times), 2)))
    mean = float(np.mean(np.r_[pushes, 0 * pushes] ** 2)) ** 0.5
    assert turning_acceleration([walker, stander], mean, motion) == pytest.approx(1.5, rel=0.1)
    assert turning_acceleration([stander], 0.0, motion) == motion.acceleration_std


def test_fast_targets_that_are_close_together_are_not_thinned_out_of_reach():
    def stride(speed):
        times, lanes = np.arange(600)[:, None, None] / 60, np.c_[np.zeros(3), 20 + np.arange(3)]
        paths = lanes + times * [speed, 0]
        return _stride(record(paths, Detector(noise=0.01), np.random.default_rng(0))[0])

    assert (stride(1), stride(12)) == (6, 1)
