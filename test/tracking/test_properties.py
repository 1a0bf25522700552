"""What holds on any valid sequence of scans."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lmb_sensor_control import Config, Scan, Tracker

angles = st.floats(-7, 7)
detections = st.one_of(
    st.tuples(st.floats(1e-6, 40), angles),
    st.tuples(st.sampled_from([1e-3, 5.0, 5.01, 20.0, 1e6]), st.sampled_from([0.0, np.pi, -np.pi])),
)
steps = st.tuples(
    st.sampled_from([0.0, 1e-6, 0.05, 1.0, 30.0, 3000.0, 86_400.0, -0.2]),
    st.lists(detections, max_size=7),
    st.sampled_from([(0.0, 0.0, 0.0), (5.0, 0.0, 1.0), (6e6, -6e6, -3.0)]),
    st.sampled_from(["a", "b"]),
)
parameters = st.fixed_dictionaries(
    {
        "sensor.detection_probability": st.sampled_from([0.9, 1.0, 0.0]),
        "sensor.clutter_rate": st.sampled_from([1.0, 0.0, 100.0]),
        "sensor.range_std": st.sampled_from([0.1, 1e-3, 5.0]),
        "sensor.hidden_fraction": st.sampled_from([0.0, 0.5]),
        "sensors.b.field_of_view": st.sampled_from([1.0, 6.28]),
        "motion.model": st.sampled_from(["constant-velocity", "coordinated-turn", "pedestrian"]),
        "motion.survival_probability": st.sampled_from([0.99, 1.0, 1e-3]),
        "motion.stay_time": st.sampled_from([120.0, 1.0, 1e6]),
        "sensor.correlation_time": st.sampled_from([0.0, 0.2, 10.0]),
        "sensor.range_outlier_probability": st.sampled_from([0.0, 0.5]),
        "sensor.echo_share": st.sampled_from([0.0, 0.99]),
        "filter.lost_std": st.sampled_from([0.0, 6.0]),
        "motion.velocity_decay": st.sampled_from([0.0, 1.0]),
        "birth_terms.door.probability": st.sampled_from([0.0, 0.1, 1.0]),
        "report.cutoff": st.sampled_from([0.0, 1e-300, 2.0]),
        "birth.learn": st.booleans(),
        "clutter.learn": st.booleans(),
        "filter.particles": st.just(40),
        "filter.hypotheses": st.just(10),
        "filter.association": st.sampled_from(["marginal", "ranked"]),
    }
)
sequences = st.lists(steps, min_size=1, max_size=8)


def scans_of(sequence):
    times = np.cumsum([step[0] for step in sequence])
    return [Scan(time, *step[1:]) for time, step in zip(times, sequence, strict=True)]


@settings(max_examples=120)
@given(sequences, parameters, st.sampled_from(["lmb-gaussian", "lmb", "cbmember"]))
def test_the_density_stays_valid(sequence, values, kind):
    tracker = Tracker(Config({**values, "filter.type": kind}))
    for scan in scans_of(sequence):
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            tracker.update(scan)
        tracks = tracker.belief().tracks
        means, covariances = tracks.densities.moments()
        assert ((tracks.existence >= 0) & (tracks.existence <= 1)).all()
        assert len(set(tracks.labels)) == len(tracks) == len(means)
        assert np.isfinite(means).all()
        assert np.isfinite(np.linalg.cholesky(covariances)).all()
        assert (tracker.estimates().labels > 0).all()


@given(sequences, parameters, st.integers(0, 9))
def test_the_order_of_detections_changes_nothing(sequence, values, seed):
    plain, shuffled = Tracker(Config(values)), Tracker(Config(values))
    rng = np.random.default_rng(seed)
    for scan in scans_of(sequence):
        plain.update(scan)
        shuffled.update(
            Scan(scan.time, rng.permutation(scan.detections), scan.pose, scan.sensor_id)
        )
    for field in ("labels", "existence", "states", "covariances"):
        np.testing.assert_array_equal(*(getattr(t.estimates(), field) for t in (plain, shuffled)))


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
@pytest.mark.parametrize("period", [0.2, 5.0, 60.0])
def test_the_rate_of_scans_that_look_elsewhere_hardly_changes_who_stands(kind, period):
    values = {"motion.model": "pedestrian", "motion.survival_probability": 0.9}
    tracker = Tracker(Config({**values, "sensor.field_of_view": 1.0, "filter.type": kind}))
    for time in np.linspace(-10, 0, 51):
        tracker.update(Scan(time, [[4.0, 0.0]]))
    for time in np.arange(period, 60.1, period):
        tracker.update(Scan(time, [], (0, 0, np.pi)))
    estimates = tracker.estimates()
    assert estimates.labels.tolist() == [1]
    # At least those who never set off are still there.
    assert 0.9 * np.exp(-60 / 120) < estimates.existence[0] < 0.9


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
def test_a_runner_who_cannot_have_lasted_a_gap_is_dropped(kind):
    values = {"motion.model": "pedestrian", "motion.survival_probability": 1e-3}
    tracker = Tracker(Config({**values, "birth.speed_std": 10, "filter.type": kind}))
    for time in np.linspace(0, 1, 21):
        tracker.update(Scan(time, [[2 + 15 * time, 0.0]]))
    assert len(tracker.estimates().labels) == 1
    with np.errstate(invalid="raise", divide="raise"):
        tracker.update(Scan(3500.0, []))
    assert len(tracker.belief().tracks) == 0


@pytest.mark.parametrize("model", ["constant-velocity", "coordinated-turn", "pedestrian"])
def test_a_late_scan_of_somewhere_else_changes_nothing(model):
    tracker = Tracker(Config({"motion.model": model}))
    for time in np.linspace(-5, 0, 26):
        tracker.update(Scan(time, [[4.0, 0.0]]))
    before = tracker.estimates()
    assert tracker.update(Scan(-0.4, [], (100, 0, 0), "far"))
    np.testing.assert_allclose(tracker.estimates().covariances, before.covariances, atol=1e-5)
