"""Tracks that follow the map while they are out of sight.

The scene is a T: a corridor leads north from a door at (0, -8) and meets another at y = 0, which
has a stop in each arm.
"""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmb_sensor_control import Config, OccupancyMap, Scan, Tracker, load_map
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.tracking.extensions.route_prior import prior

PLAIN = Config(
    {
        "map.workspace": [-9, -9, 9, -9, 9, 1, -9, 1],
        "map.boxes": [-9, -9, -1, -1, 1, -9, 9, -1, -9, 1, 9, 2],
        "sensor.field_of_view": 1.0,
        "sensor.range_std": 0.05,
        "sensor.bearing_std": 0.01,
        "sensor.clutter_rate": 0.1,
        "motion.acceleration_std": 0.3,
        "filter.components": 1,
        "walking.speed": 1,
        "walking.doors": [0, -8, 0, -8],
        "walking.stops": [-8, -0.5, -8, 0.5, 8, -0.5, 8, 0.5],
    }
)
WALKING = PLAIN.with_values({"walking.enabled": True})
NORTH, SOUTH, WEST = (0, -8.5, np.pi / 2), (0, 0.5, -np.pi / 2), (-1.5, 0, np.pi)
AWAY = (0, -8.9, -np.pi / 2)


@pytest.fixture(scope="module")
def unused():
    return Tracker(WALKING, load_map(WALKING))


@pytest.fixture
def tracker(unused):
    return copy.deepcopy(unused)


def scan(time, pose, *positions, sensor="camera"):
    pose = np.array(pose, dtype=float)
    polar = np.column_stack(range_and_bearing(pose, np.reshape(positions, (-1, 2))))
    return Scan(time, polar, pose, sensor)


def watch(tracker, start, velocity, pose=NORTH):
    """Show it a walker for two seconds, until time 0."""
    for time in np.linspace(-2, 0, 11):
        tracker.update(scan(time, pose, np.add(start, time * np.array(velocity))))
    return tracker


def look(tracker, pose, start, end):
    for time in np.arange(start + 0.2, end + 0.1, 0.2):
        tracker.update(scan(time, pose))
    return tracker.belief().tracks


def share(tracks, chosen):
    return tracks.densities.weights[chosen(*tracks.densities.means[:, :2].T)].sum()


def test_an_unseen_walker_takes_a_branch_where_the_motion_model_meets_the_wall(tracker):
    plain = look(watch(Tracker(PLAIN, load_map(PLAIN)), (0, -4), (0, 1)), AWAY, 0, 7)
    assert plain.densities.means[0, :2] == pytest.approx([0, 3], abs=0.3)
    tracks = look(watch(tracker, (0, -4), (0, 1)), AWAY, 0, 7)
    # It is 3.4 m to the corner, which leaves 3.6 m along an arm.
    assert share(tracks, lambda x, y: (abs(abs(x) - 4.4) < 2) & (abs(y) < 1)) > 0.85
    assert 0.25 < share(tracks, lambda x, y: x < 0) < 0.75


def test_to_see_one_branch_empty_leaves_the_other_and_the_walker_keeps_the_label(tracker):
    tracker.reconfigure(WALKING.with_values({"report.cutoff": 2}))
    look(watch(tracker, (0, -4), (0, 1)), AWAY, 0, 6)
    assert tracker.estimates().labels.tolist() == []
    assert share(look(tracker, WEST, 6, 7), lambda x, y: x > 0) > 0.9
    assert tracker.estimates().positions[0] == pytest.approx([4.4, -0.3], abs=0.8)
    tracker.update(scan(7.2, (1, 0, 0), (4.8, -0.3)))
    found = tracker.estimates()
    assert found.labels.tolist() == [1]
    assert found.states[0] == pytest.approx([4.8, -0.3, 1, 0], abs=0.25)
    assert len(tracker.belief().tracks.take(np.array([0])).densities.weights) == 1


def test_a_walker_who_heads_for_the_door_leaves(tracker):
    watch(tracker, (0, -5), (0, -1), SOUTH)
    assert look(tracker, WEST, 0, 1.6).existence[0] > 0.9
    assert look(tracker, WEST, 1.6, 5).existence.sum() < 0.1


def test_someone_who_does_what_no_walk_does_keeps_to_the_motion_model(tracker):
    for each in (tracker, plain := Tracker(PLAIN, load_map(PLAIN))):
        for time in np.linspace(-1, 0, 11):
            each.update(scan(time, NORTH, (0, -4 + 3 * time)))
        look(each, AWAY, 0, 1.4)
    np.testing.assert_allclose(tracker.estimates().states, plain.estimates().states, atol=0.01)


def test_a_track_that_one_of_two_sensors_sees_is_left_alone(tracker):
    for each in (tracker, plain := Tracker(PLAIN, load_map(PLAIN))):
        for time in np.linspace(0, 3, 16):
            each.update(scan(time, WEST, sensor="first"))
            each.update(scan(time, NORTH, (0, time - 6)))
            each.update(scan(time, WEST, sensor="last"))
    assert len(plain.estimates().labels) == 1
    np.testing.assert_array_equal(tracker.estimates().states, plain.estimates().states)


def test_a_track_returns_to_the_motion_model_in_the_end(tracker):
    tracks = look(watch(tracker, (0, -4), (0, 1)), AWAY, 0, 11)
    assert (tracks.labels.tolist(), len(tracks.densities.weights)) == ([1], 1)


def test_a_small_change_of_the_map_keeps_the_walks_and_a_large_one_does_not(tracker):
    def with_box(*box):
        return load_map(PLAIN.with_values({"map.boxes": [*PLAIN.map.boxes, *box]}))

    look(watch(tracker, (0, -4), (0, 1)), AWAY, 0, 2)
    same = copy.deepcopy(tracker)
    tracker.set_map(with_box(-4, 0.8, -3.8, 1))
    means = [look(each, AWAY, 2, 3).densities.means for each in (tracker, same)]
    np.testing.assert_array_equal(*means)

    tracker.reset()
    tracker.set_map(with_box(-7, -1, -1, 1))
    tracks = look(watch(tracker, (0, -4), (0, 1)), AWAY, 0, 7)
    assert share(tracks, lambda x, y: x > 1) > 0.9


@pytest.mark.parametrize(
    ("values", "warning"),
    [
        ({"walking.doors": [5, -5, 5, -6]}, "walking.doors"),
        ({"filter.type": "lmb"}, "lmb-gaussian"),
    ],
)
def test_where_walks_cannot_be_used_it_says_why_and_tracks_without(values, warning, caplog):
    prior._warn_once.cache_clear()
    walking, plain = (
        Tracker(config.with_values(values), load_map(PLAIN)) for config in (WALKING, PLAIN)
    )
    found = [look(watch(each, (0, -4), (0, 1)), AWAY, 0, 2) for each in (walking, plain)]
    assert warning in caplog.text
    np.testing.assert_array_equal(*(tracks.densities.moments()[0] for tracks in found))


def test_a_turned_map_far_from_the_origin_and_the_turn_model_work_too():
    cells, origin = np.zeros((20, 120), dtype=np.int8), np.array([5e5, 6e6, np.pi / 2])
    x, y = origin[0] - 1, origin[1] + 1
    values = {"walking.doors": [x, y, x, y], "walking.stops": [x, y + 8, x, y + 8]}
    config = WALKING.with_values(
        {**values, "map.workspace": [], "motion.model": "coordinated-turn"}
    )
    tracker = Tracker(config, OccupancyMap(cells, 0.1, origin))
    watch(tracker, (x, y + 5), (0, 1), (x, y, np.pi / 2))
    look(tracker, (x, y, 0), 0, 5)
    assert tracker.estimates().positions[0] - (x, y) == pytest.approx([0, 8], abs=0.5)


places = st.tuples(st.floats(-9, 9), st.floats(-9, 1))
steps = st.tuples(
    st.sampled_from([0.0, 0.2, 0.2, 1.0, 9.0, -0.2, 4000.0]),
    st.sampled_from([NORTH, SOUTH, WEST, AWAY]),
    st.lists(st.one_of(places, st.just((0.0, -3.0))), max_size=3),
    st.sampled_from(["a", "b"]),
)


@given(st.lists(steps, min_size=3, max_size=15), st.sampled_from([0.9, 1.0]))
def test_the_density_stays_valid(unused, sequence, detection):
    tracker, time = copy.deepcopy(unused), 0.0
    values = {"sensor.detection_probability": detection, "report.cutoff": 2, "filter.max_tracks": 4}
    tracker.reconfigure(WALKING.with_values(values))
    for step in np.linspace(-1, 0, 6):
        tracker.update(scan(step, NORTH, (0, step - 4), (0.5, -2 - step)))
    for dt, pose, positions, sensor in sequence:
        with np.errstate(invalid="raise", divide="raise", over="raise"):
            tracker.update(scan(time := time + dt, pose, *positions, sensor=sensor))
            found, tracks = tracker.estimates(), tracker.belief().tracks
        densities = tracks.densities
        assert ((tracks.existence >= 0) & (tracks.existence <= 1)).all()
        assert np.bincount(densities.owner, densities.weights) == pytest.approx([1] * len(tracks))
        assert np.isfinite(np.linalg.cholesky(densities.moments()[1])).all()
        assert np.isfinite(found.states).all()


@pytest.fixture
def people_tracker(tracker):
    tracker.reconfigure(WALKING.with_values({"motion.model": "pedestrian"}))
    return tracker


def test_a_pedestrian_takes_the_branch_that_is_not_seen_empty(people_tracker):
    tracks = look(watch(people_tracker, (0, -4), (0, 1)), AWAY, 0, 6)
    assert 0.25 < share(tracks, lambda x, y: x < -1) < 0.75
    tracks = look(people_tracker, WEST, 6, 7)
    assert share(tracks, lambda x, y: (x > 2) & (abs(y) < 1)) > 0.7
    people_tracker.update(scan(7.2, (1.5, 0, 0), (4.4, 0)))
    assert people_tracker.estimates().labels.tolist() == [1]


def test_a_pedestrian_who_stands_follows_no_walk(people_tracker):
    for time in np.arange(-10, 0.1, 0.2):
        people_tracker.update(scan(time, NORTH, (0, -4)))
    tracks = look(people_tracker, AWAY, 0, 12)
    assert share(tracks, lambda x, y: np.hypot(x, y + 4) < 0.2) > 0.85
