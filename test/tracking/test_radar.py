"""The example for a radar, on made-up returns: their numbers, echoes and fixed reflectors."""

import numpy as np
import pytest
from scipy.stats import geom, poisson

import lmb_sensor_control as lmb
from lmb_sensor_control.models.return_counts import ReturnCounts


@pytest.fixture
def reported(repository):
    def run(bodies, seconds, values=None, rate=10):
        """The estimates, for `bodies(time)` that lists the x, y, vx and returns of each."""
        rng, scans = np.random.default_rng(0), []
        for time in np.arange(seconds * rate) / rate:
            rows = np.array(bodies(time), float).reshape(-1, 4)
            x, y, vx, _ = rows.repeat(rows[:, 3].astype(int), axis=0).T
            x, y = rng.normal([x, y], 0.08)
            bearings = np.arctan2(y, x)
            dopplers = rng.normal(vx * np.cos(bearings), 0.1)
            scans.append(lmb.Scan(time, np.c_[np.hypot(x, y), bearings], dopplers=dopplers))
        config = lmb.load_config(repository / "config/examples/radar.yaml", values or {})
        return list(lmb.track_scans(scans, config))

    return run


def pacing(time, x, y, returns):
    return x + np.sin(time), y, np.cos(time), returns


def labels_of(frames):
    return {label for frame in frames for label in frame.labels}


def learned(mean_at):
    rng, model = np.random.default_rng(0), ReturnCounts()
    ranges, ones = rng.uniform(2, 8, 3000), np.ones(3000)
    model.add(1 + rng.poisson(mean_at(ranges)), ranges, ones, 0 * ones, 1.0)
    model.add(rng.geometric(0.6 if mean_at(1.0) else 1.0, 3000), ranges, 0 * ones, ones, 1.0)
    return model


@pytest.mark.parametrize("power", [0, 1, 2])
@pytest.mark.parametrize("distance", [2.5, 7.0])
def test_the_learned_odds_of_a_number_of_returns_are_near_the_true_ones(power, distance):
    def mean_at(ranges):
        return 8 * (4 / ranges) ** power

    counts = np.arange(1, 30)
    odds = learned(mean_at).odds(counts, np.full(29, distance))
    true = poisson(mean_at(distance)).pmf(counts - 1) / geom(0.6).pmf(counts)
    assert (odds[true > 5] > 1).all()
    assert (odds[(true < 0.001) & (counts < mean_at(distance))] < 1).all()
    assert odds.min() >= 0.1
    assert odds @ geom(0.6).pmf(counts) <= 1.01


def test_the_number_says_nothing_at_first_or_if_it_is_always_one():
    ones, ranges = np.ones(3, int), np.array([2.0, 5.0, 8.0])
    assert ReturnCounts().odds(9 * ones, ranges) == pytest.approx(1)
    assert learned(lambda ranges: 0 * ranges).odds(ones, ranges) == pytest.approx(1, abs=0.25)


def test_a_stray_return_starts_a_less_likely_track_than_a_body_does(repository):
    tracker = lmb.Tracker(lmb.load_config(repository / "config/examples/radar.yaml"))
    for step in range(30):
        tracker.update(lmb.Scan(step / 10, [[4, 0]] * 15))
    tracker.update(lmb.Scan(3, [[4, 0]] * 15 + [[4, 1]] * 15 + [[4, -1]]))
    tracks = tracker.belief().tracks
    stray, _, body = tracks.existence[tracks.positions[:, 1].argsort()]
    assert body > 10 * stray


@pytest.mark.parametrize("rate", [10, 30])
def test_an_echo_that_comes_in_bursts_is_not_reported(reported, rate):
    def bodies(time):
        return [pacing(time, 3, 0, 20), pacing(time, 6, 4, 3 * (time % 3 < 1.2))]

    assert len(labels_of(reported(bodies, 9, rate=rate))) == 1
    assert len(labels_of(reported(bodies, 3, {"sensor.echo_share": 0}, rate))) == 2


@pytest.mark.parametrize(("near", "far", "delay"), [(25, 7, 2.0), (25, 1, 3.5), (1, 1, 2.2)])
def test_a_far_person_beside_a_near_one_is_reported_and_kept(reported, near, far, delay):
    def bodies(time):
        return [pacing(time, 2.5, 0, near), pacing(time, 9, 2, far * (time >= 3))]

    frames = reported(bodies, 10)
    assert all(frame.labels.tolist() == [1, 2] for frame in frames if frame.time >= 3 + delay)


def test_the_nearest_person_is_not_delayed(reported):
    frames = reported(lambda time: [pacing(time, 8, 0, 5), pacing(time, 3, 2, 12 * (time >= 3))], 4)
    assert len(frames[33].labels) == 2


def test_what_another_sensor_detects_is_no_echo(repository):
    values = {"sensors.laser.echo_share": 0.0}
    tracker = lmb.Tracker(lmb.load_config(repository / "config/examples/radar.yaml", values))
    for step in range(5):
        tracker.update(lmb.Scan(step / 10, [[3, 0], [6, 1]]))
    assert len(tracker.estimates().labels) == 1
    tracker.update(lmb.Scan(0.45, [[3, 0], [6, 1]], sensor_id="laser"))
    assert len(tracker.estimates().labels) == 2


FURNITURE = [(3, -2, 0, 1), (6.25, 3.25, 0, 5)]
LEARN = {"clutter.learn": True}


def test_fixed_reflectors_lose_their_tracks_and_someone_who_passes_them_does_not(reported):
    def bodies(time):
        return [*FURNITURE, (5 + 2 * np.sin(time / 2), 2.9, np.cos(time / 2), 6)]

    frames = reported(bodies, 30, LEARN)
    assert len(frames[25].labels) > 1
    assert {len(frame.labels) for frame in frames[200:]} == {1}
    assert len(labels_of(frames[200:])) == 1


@pytest.mark.parametrize(("values", "last"), [({}, [1]), ({"clutter.settle_time": 30.0}, [])])
def test_someone_who_walked_there_may_stand_for_the_time_to_settle(reported, values, last):
    frames = reported(lambda time: [(2 + min(time, 3), 0, time < 3, 6)], 70, LEARN | values, rate=5)
    assert all(frame.labels.tolist() == [1] for frame in frames[5:160])
    assert frames[-1].labels.tolist() == last


def test_without_a_time_to_settle_or_without_doppler_what_stands_is_kept(reported):
    for values in ({"clutter.settle_time": 0.0}, {"sensor.doppler_std": 0.0}):
        assert len(reported(lambda time: FURNITURE, 20, LEARN | values, rate=5)[-1].labels) == 2


def test_a_track_that_slips_from_a_person_to_an_echo_is_withdrawn(reported):
    def bodies(time):
        return [
            pacing(time, 3, 0, 20),
            pacing(time, 6, 4, 10 if time < 5 else 3 * (time % 1 < 0.2)),
        ]

    frames = reported(bodies, 15)
    assert len(frames[49].labels) == 2
    assert {len(frame.labels) for frame in frames[120:]} == {1}


def test_someone_who_is_often_hidden_behind_another_is_no_echo(reported):
    frames = reported(lambda t: [pacing(t, 3, 0, 20), (7, 0, 0, 6 * (t % 5 < 3.5))], 20)
    assert all(frame.labels.tolist() == [1, 2] for frame in frames[50:])


@pytest.mark.parametrize(
    "values",
    [
        {"sensor.doppler_span": 1e-6},
        {"sensor.doppler_span": 1.0, "sensor.model": "bearing"},
        {"sensor.doppler_span": 1.0, "filter.type": "cbmember", "filter.particles": 50},
        {"sensor.detection_probability": 1.0, "sensor.hidden_fraction": 0.0},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error")
def test_odd_dopplers_and_stamps_leave_the_tracks_finite(repository, values):
    config = lmb.load_config(repository / "config/examples/radar.yaml", LEARN | values)
    rng, tracker = np.random.default_rng(0), lmb.Tracker(config)
    for step in range(60):
        seen = rng.normal([[3, 0], [3, 0], [6, 1]], 0.03)[: rng.choice([0, 1, 3, 3, 3])]
        dopplers = rng.choice([0, 0, 0.5, -1, np.nan, np.inf, 1e300], len(seen))
        tracker.update(lmb.Scan(step // 2 / 5 - 0.3 * (step % 7 == 0), seen, dopplers=dopplers))
        tracks = tracker.belief().tracks
        assert np.isfinite(
            np.c_[tracks.existence, tracks.attributes.genuine, tracks.positions]
        ).all()
        assert all("nan" not in line and "e+" not in line for line in tracker.warnings())
