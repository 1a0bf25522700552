"""A range that is of something else starts no track, and a real target on that bearing does."""

import numpy as np
import pytest

from lmb_sensor_control import RangeBearing, Scan, Tracker, load_config, track_scans

CAMERA = {
    "sensor.range_outlier_probability": 0.05,
    "sensor.field_of_view": 1.2,
    "sensor.range_std": 0.15,
    "filter.particles": 2000,
}
OFF = {"sensor.range_outlier_probability": 0}
PARTICLES = {"filter.type": "lmb"}


@pytest.fixture
def camera(repository, monkeypatch):
    monkeypatch.syspath_prepend(repository / "test/release/56e0a7b")
    return lambda values=(): load_config(repository / "config/robot.yaml", CAMERA | dict(values))


def scan_of(time, points, rng):
    x, y = rng.normal(np.reshape(points, (-1, 2)), 0.04).T
    return Scan(time, np.c_[np.hypot(x, y), np.arctan2(y, x)], scores=[0.85] * len(x))


def walk(rate, run, surface):
    """Scans of a walker whose range is that of `surface` for `run` seconds of every two."""
    rng, times = np.random.default_rng(0), np.arange(6 * rate) / rate
    places = np.c_[np.full(len(times), 3.5), 1.5 * np.sin(times / 1.5)]
    seen = places * np.where(times % 2 > 2 - run - 1e-6, surface / 3.5, 1)[:, None]
    return [scan_of(time, point, rng) for time, point in zip(times, seen, strict=True)], places


def labels_of(estimates):
    return {label for found in estimates for label in found.labels}


@pytest.mark.parametrize("values", [{}, PARTICLES], ids=["gaussians", "particles"])
@pytest.mark.parametrize(("rate", "run", "surface"), [(15, 0.4, 6.5), (5, 0.6, 6), (30, 0.4, 1.5)])
def test_a_run_of_outliers_updates_the_walker_by_the_bearing(camera, values, rate, run, surface):
    scans, places = walk(rate, run, surface)
    estimates = list(track_scans(scans, camera(values)))
    assert labels_of(estimates) == {1}
    assert all(found.sources[0].rows.tolist() == [0] for found in estimates[-2:])
    errors = np.array([found.positions[0] for found in estimates[rate:]]) - places[rate:]
    assert np.hypot(*errors.T).max() < 0.4
    assert len(labels_of(track_scans(scans, camera(values | OFF)))) > 1


@pytest.mark.parametrize(
    "values",
    [
        {"filter.density": "parts_56e0a7b:Samples"},
        {"sensor.model": f"{__name__}:Wrapped"},
        {"filter.type": "parts_56e0a7b:IndependentTracks"},
        {"filter.type": "cbmember"},
    ],
    ids=["density", "measurement model", "filter", "cbmember"],
)
def test_other_parts_take_outliers_too(camera, values):
    assert labels_of(track_scans(walk(15, 0.3, 6.5)[0], camera(values))) == {1}


class Wrapped:
    """A measurement model that is of no built-in class."""

    def __init__(self, parameters):
        self._model = RangeBearing(parameters)

    def __getattr__(self, name):
        return getattr(self._model, name)


@pytest.mark.parametrize("second", [1.3, 6.0], ids=["in front", "behind"])
@pytest.mark.parametrize(("hidden", "delay"), [(0, 0.3), (1.5, 1.0), (9, 1.0)])
def test_a_second_person_on_the_same_bearing_gets_a_track(camera, second, hidden, delay):
    rng, tracker = np.random.default_rng(1), Tracker(camera())
    for time in np.arange(75) / 15:
        first = not 2 <= time < 2 + hidden
        tracker.update(scan_of(time, [(3.5, 0)] * first + [(second, 0)] * bool(time >= 2), rng))
        found = tracker.estimates()
        if time >= 2 + delay:
            assert found.labels[abs(found.positions[:, 0] - second) < 0.3].tolist() == [2]
        if time >= 1 and first and not 0 <= time - 2 - hidden < 0.5:
            assert found.labels[abs(found.positions[:, 0] - 3.5) < 0.3].tolist() == [1]


def test_outliers_are_of_one_sensor_alone(camera):
    scans = walk(15, 0.4, 6.5)[0]
    name = scans[0].sensor_id
    for other, count in (name, 1), ("other", len(labels_of(track_scans(scans, camera(OFF))))):
        config = camera(OFF | {f"sensors.{other}.range_outlier_probability": 0.05})
        assert len(labels_of(track_scans(scans, config))) == count
