"""What the outputs say of people whom the sensor no longer sees, and who marks the costmap."""

from pathlib import Path

import numpy as np
import pytest

import lmb_sensor_control as lmb
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.tracking.marked_paths import marked_paths, marking_reach

ROOT = Path(__file__).parents[2]
NARROW = {"sensor.field_of_view": 2.0}
AWAY = np.array([0.0, 0.0, np.pi])


def robot(values=None):
    return lmb.load_config(ROOT / "config" / "robot.yaml", NARROW | (values or {}))


def watched(config, paths, seconds):
    """A tracker that has seen the `paths`, functions of the time, at 10 Hz until the time 0."""
    tracker, rng = lmb.Tracker(config), np.random.default_rng(0)
    for time in np.arange(-10 * seconds, 1) / 10:
        places = np.array([path(time) for path in paths]) + rng.normal(0, 0.04, (len(paths), 2))
        tracker.update(lmb.Scan(time, np.column_stack(range_and_bearing(np.zeros(3), places))))
    return tracker


def looking_away(tracker, config, seconds):
    """The time, the estimates and the marked paths after each scan with its back to everyone."""
    for time in np.arange(1, 5 * seconds + 1) / 5:
        tracker.update(lmb.Scan(time, [], AWAY))
        found = tracker.estimates()
        yield time, found, marked_paths(tracker.belief(), found, config)


def stands(_):
    return 3.0, -1.5


def walks(time):
    return 7 + time, 1.0


@pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
def test_the_walker_leaves_the_costmap_and_who_stands_stays_as_one_point(kind):
    config = robot({"filter.type": kind})
    tracker = watched(config, [stands, walks], 6)
    first = tracker.estimates()
    (stander, walker) = first.labels[np.argsort(first.positions[:, 0])]
    assert first.unseen_time.tolist() == [0, 0]
    assert first.standing[first.labels == stander] > 0.9
    assert first.standing[first.labels == walker] < 0.1
    marked, reported = [], []
    for time, found, (labels, _, paths) in looking_away(tracker, config, 20):
        np.testing.assert_allclose(found.unseen_time, time)
        assert found.only_predicted.all() == (time > 0.5)
        (path,) = paths[labels == stander]
        assert np.ptp(path, axis=0).max() == 0
        assert np.hypot(*(path[0] - stands(time))) < 0.2
        marked += [time] * int(walker in labels)
        reported += [time] * int(walker in found.labels)
    assert 1.5 < max(marked) <= min(max(reported), 8)


def test_a_track_is_marked_while_half_of_its_samples_are_within_reach():
    config = lmb.Config(NARROW | {"sensor.max_range": 8, "motion.acceleration_std": 0.3})
    rng, outcomes = np.random.default_rng(0), set()
    for _, found, (labels, _, _) in looking_away(watched(config, [walks], 5), config, 6):
        errors = rng.multivariate_normal([0, 0], found.covariances[0, :2, :2], 4000)
        share = np.mean(np.hypot(*errors.T) < marking_reach(config))
        if abs(share - 0.5) > 0.03:
            assert len(labels) == (share > 0.5)
            outcomes.add(len(labels))
        assert found.standing is None
    assert outcomes == {0, 1}


def test_the_released_robot_file_marks_the_straight_path_of_all_that_it_reports():
    config = lmb.load_config(ROOT / "test/release/56e0a7b/files/robot.yaml", NARROW)
    predicted = 0
    for _, found, (labels, times, paths) in looking_away(watched(config, [walks], 5), config, 3):
        assert labels.tolist() == found.labels.tolist()
        straight = found.positions[:, None] + times[:, None] * found.states[:, None, 2:]
        np.testing.assert_allclose(paths, straight)
        predicted += found.only_predicted.sum()
    assert predicted


def test_a_coarse_sensor_s_track_is_marked_through_a_miss():
    config = lmb.Config(
        {"sensor.range_std": 8, "sensor.bearing_std": 0.05, "sensor.max_range": 500}
    )
    tracker = lmb.Tracker(config)
    for time in range(11):
        tracker.update(lmb.Scan(2 * time, [[300, 0]] * (time < 10)))
    found = tracker.estimates()
    assert found.only_predicted.tolist() == [True]
    assert len(marked_paths(tracker.belief(), found, config)[0]) == 1


def test_the_smoother_marks_its_gaps_and_knows_sooner_who_walks_or_stands():
    times, rng = np.arange(120) / 10, np.random.default_rng(0)
    ranges = 1 + np.minimum(times, 6) + rng.normal(0, 0.04, len(times))
    scans = [
        lmb.Scan(
            time, [[ranges[k], 0]] * (not 30 <= k < 40), np.array([0, 0, np.pi * (30 <= k < 40)])
        )
        for k, time in enumerate(times)
    ]
    smoothed = lmb.smooth_scans(scans, robot())
    unseen = np.concatenate([frame.unseen_time for frame in smoothed])
    np.testing.assert_allclose(unseen, np.r_[np.zeros(30), np.arange(1, 11) / 10, np.zeros(80)])
    standing = np.concatenate([frame.standing for frame in smoothed])
    assert standing[:50].max() < 0.1
    assert standing[80:].min() > 0.9
    online = [frame.standing[0] for frame in list(lmb.track_scans(scans, robot()))[60:]]
    assert np.argmax(standing[60:] > 0.5) < np.argmax(np.array(online) > 0.5)
