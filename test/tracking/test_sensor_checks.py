"""A wrong Doppler sign or span is named, and so is an offset between two sensors."""

import numpy as np
import pytest

from lmb_sensor_control import Config, Scan, Tracker
from lmb_sensor_control.models.geometry import range_and_bearing

NOISE = {"sensor.range_std": 0.1, "sensor.lateral_std": 0.1, "sensor.bearing_std": 0.005}


def walker(time, phase=0.0):
    return np.array([5 + 3 * np.sin(time / 2 + phase), 1.5 * np.cos(time / 3 + phase) + phase])


def doppler_warnings(sign=1, span=9.0, values=None, own=0.0, pace=1.0, clutter=4, seed=0):
    """A radar that drives at `own`, and one walker with speeds of up to 1.5 m/s times `pace`."""
    rng, tracker = np.random.default_rng(seed), Tracker(Config(NOISE | (values or {})))
    for time in np.arange(250) / 10:
        now, soon = (walker(pace * t) - [own * t, 0] for t in (time, time + 1e-3))
        seen = np.column_stack(range_and_bearing(np.zeros(3), rng.normal(now, 0.1, (1, 2))))
        false = rng.uniform((0.5, -1), (15, 1), (rng.poisson(clutter), 2))
        rates = np.r_[(np.hypot(*soon) - np.hypot(*now)) / 1e-3, np.zeros(len(false))]
        dopplers = (sign * rng.normal(rates, 0.2) + span) % (2 * span) - span
        tracker.update(Scan(time, np.r_[seen, false], [own * time, 0, 0], dopplers=dopplers))
    return [line for line in tracker.warnings() if "doppler" in line.lower()]


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"pace": 0.0},
        {"own": -0.5},
        {"clutter": 30},
        {"values": {"sensor.range_std": 0.03}, "pace": 0.2},
        {"span": 1.0, "values": {"sensor.doppler_span": 1.0}},
        {"values": {"sensor.doppler_span": 9.0}},
        {"sign": -1, "values": {"sensor.doppler_std": 0.0}},
    ],
    ids=str,
)
def test_right_doppler_gives_no_warning(case):
    assert doppler_warnings(**case) == []


@pytest.mark.parametrize(
    ("case", "named"),
    [
        ({"sign": -1}, ["sign"]),
        ({"sign": -1, "pace": 0.0, "own": -0.6}, ["sign"]),
        ({"sign": -1, "span": 1.0, "values": {"sensor.doppler_span": 1.0}}, ["sign"]),
        ({"span": 1.0}, ["m/s, but sensor.doppler_span is 0"]),
        ({"span": 1.0, "values": {"sensor.doppler_span": 2.0}}, ["folded into"]),
        ({"values": {"sensor.doppler_span": 1.0}}, ["sensor.doppler_span is 1, but"]),
        ({"sign": -1, "span": 1.0}, ["sign", "folded"]),
    ],
    ids=str,
)
def test_wrong_doppler_is_named(case, named):
    lines = doppler_warnings(**case)
    assert len(lines) == len(named)
    assert all(words in line for words, line in zip(named, lines, strict=True))


def two_sensors(error=(0, 0, 0), late=0.0, values=None, people=None):
    """The second sensor states its pose with that `error`, and its stamps are `late`."""
    rng, tracker = np.random.default_rng(0), Tracker(Config(NOISE | (values or {})))
    for step in range(300):
        time, second = step / 10, step % 2
        pose = np.array([[0, -2, 0.3], [10, 4, -2.5]][second])
        true = [walker(time - late * second, phase) for phase in (0, 2.5)]
        places = rng.normal(people[second] if people else true, 0.1)
        seen = np.column_stack(range_and_bearing(pose, places))[rng.random(len(places)) < 0.9]
        seen = np.r_[seen, rng.uniform((0, -3), (20, 3), (rng.poisson(1), 2))]
        tracker.update(Scan(time, seen, pose + np.multiply(error, second), "ab"[second]))
    return [line for line in tracker.warnings() if "disagree" in line]


@pytest.mark.parametrize("model", ["constant-velocity", "pedestrian"])
@pytest.mark.parametrize(
    ("case", "named"),
    [
        ({"error": (0.3, -0.2, 0)}, "fits a position offset of 0.3"),
        ({"error": (0, 1.05, 0)}, "fits a position offset of 1"),
        ({"error": (0, 0, 0.08)}, "rad in b"),
        ({"late": 0.4}, "fits a time offset, with the stamps of b 0."),
        ({"late": -0.4}, "fits a time offset, with the stamps of a 0."),
        ({"late": 0.4, "error": (0.4, 0, 0)}, "together"),
    ],
    ids=str,
)
def test_an_offset_between_two_sensors_is_named(model, case, named):
    (line,) = two_sensors(**case, values={"motion.model": model})
    assert named in line


@pytest.mark.parametrize(
    "case",
    [
        {},
        {"values": {"motion.model": "pedestrian", "sensor.correlation_time": 0.4}},
        {"values": {"sensor.range_std": 0.04, "sensor.lateral_std": 0.04}},
        {"error": (0.05, 0, 0.005)},
        {"people": [[(4, 1)], [(5, 1)]]},
    ],
    ids=str,
)
def test_sensors_that_agree_or_see_different_people_give_no_warning(case):
    assert two_sensors(**case) == []
