"""A faster sensor whose errors last for half a second gives tracks that are no worse."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import lmb_sensor_control as lmb

ROOT = Path(__file__).parents[2]
BENCHMARK = runpy.run_path(str(ROOT / "benchmarks" / "scan_rate.py"))
Detector, measure, one_walk = (BENCHMARK[name] for name in ("Detector", "measure", "one_walk"))


@pytest.fixture(scope="module")
def config():
    return lmb.load_config(ROOT / "config" / "robot.yaml")


@pytest.mark.parametrize("detector", [Detector(), Detector(noise=0.2, missed=0.2)])
def test_one_walk_keeps_its_label_and_its_error(config, detector):
    run = one_walk(detector, seed=0, seconds=12)
    labels, _, errors = np.transpose([measure(*run, rate, config) for rate in BENCHMARK["RATES"]])
    assert labels.tolist() == [1, 1, 1, 1]
    # The slowest rate is scored just after each of its updates, which favours it a little.
    assert errors[1:].max() < 1.1 * errors[0]


def existence_after(config, rate, seen, missed):
    """The existence of a track after so many seconds of detections, and then of misses."""
    tracker = lmb.Tracker(config)
    for step in range(round(rate * (seen + missed)) + 1):
        tracker.update(lmb.Scan(step / rate, [[3, 0]] * (step <= rate * seen)))
    return tracker.belief().tracks.existence.sum()


def test_a_run_of_misses_costs_what_the_hidden_markov_model_says():
    """The target is hidden, exposed or gone. An exposed one is missed with (1 − pD)^(Δt/T)."""
    values = {"hidden_fraction": 0.1, "hidden_time": 0.5, "correlation_time": 0.2}
    config = lmb.Config(
        {f"sensor.{name}": value for name, value in values.items()}
        | {"motion.survival_probability": 0.9, "motion.acceleration_std": 0.1}
    )
    for rate in (5, 15, 60):
        alive = existence_after(config, rate, 2, 0)
        exposed, hidden, gone, dt = alive, 0.0, 1 - alive, 1 / rate
        for _ in range(2 * rate):
            flow = (0.1 * exposed - 0.9 * hidden) * -np.expm1(-dt / (0.9 * 0.5))
            gone += (exposed + hidden) * (1 - 0.9**dt)
            exposed, hidden = (
                (exposed - flow) * 0.9**dt * 0.1 ** (dt / 0.2),
                (hidden + flow) * 0.9**dt,
            )
        expected = (exposed + hidden) / (exposed + hidden + gone)
        assert existence_after(config, rate, 2, 2) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("rate", [15, 60])
def test_the_scans_of_one_look_share_its_births(config, rate):
    def born(rate):
        tracker = lmb.Tracker(config)
        for step in range(4 * rate + 1):
            tracker.update(lmb.Scan(step / rate, [[3, 0]] * (step == 4 * rate)))
        return tracker.belief().tracks.existence.sum()

    assert rate * born(rate) == pytest.approx(5 * born(5), rel=0.1)
