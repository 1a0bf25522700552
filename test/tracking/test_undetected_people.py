"""The search grid of the pedestrian model, against closed forms and simulated people."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.extensions.search.area import SearchArea
from lmb_sensor_control.tracking.extensions.search.people import UndetectedPeople
from lmb_sensor_control.tracking.extensions.search.people_flow import PeopleFlow
from lmb_sensor_control.tracking.tracker import Tracker

HALL = Config(
    {
        "map.workspace": [-10, -10, 10, -10, 10, 10, -10, 10],
        "motion.model": "pedestrian",
        "motion.acceleration_std": 0.8,
        "motion.survival_probability": 0.95,
        "search.enabled": True,
        "search.diffusion": 2.0,
        "sensor.max_range": 8,
        "sensor.field_of_view": 1.2,
        "sensor.range_std": 0.05,
        "sensor.clutter_rate": 0.1,
        "filter.type": "lmb-gaussian",
        "filter.lost_std": 6.0,
    }
)
LEARNING = HALL.with_values({"search.learn": True})
AWAY = [100.0, 0.0, 0.0]


def look(tracker, times, pose=(0, 0, 0), people=lambda time: []):
    for time in times:
        polar = np.column_stack(
            range_and_bearing(np.array(pose), np.reshape(people(time), (-1, 2)))
        )
        tracker.update(Scan(time, polar[(np.abs(polar[:, 1]) < 0.6) & (polar[:, 0] < 8)], pose))
    return tracker.belief()


def undetected_shares(belief, place):
    """Of those who usually stand and who usually walk at `place`."""
    pairs = zip(belief.undetected_people, belief.usual_people, strict=True)
    return [(a.intensity(np.array([place])) / b.intensity(np.array([place])))[0] for a, b in pairs]


def corridor_flow(usual, stay_time, turnover):
    config = Config({"search.resolution": 1.0})
    corners = np.array([(0, 0), (usual.shape[1], 0), (usual.shape[1], 1), (0, 1)], float)
    flow = PeopleFlow(SearchArea(config.search, corners, None), 0.5, turnover)
    flow.settle_at(usual, stay_time)
    return flow


def test_the_flow_is_that_of_simulated_people():
    """People come, step, stop, set off and leave at random. Half of a corridor starts empty."""
    usual = np.array([[1, 1, 4, 1, 1, 2.0], [2, 2, 1, 0.5, 2, 2]])
    turnover, stay_time, dt, copies = np.array([0.3, 0, 0, 0, 0, 0.1]), 8.0, 0.02, 1500
    start = usual * [1, 1, 1, 0, 0, 0]
    rng, (standing, walking) = np.random.default_rng(0), usual
    walks, cell = np.divmod(np.repeat(np.arange(12), (start.ravel() * copies).astype(int)), 6)
    for _ in range(round(10 / dt)):
        to = np.clip(cell + rng.choice([-1, 1], len(cell)), 0, 5)
        rates = [
            np.where(walks, standing[cell] / walking[cell], 1) / stay_time,
            walks * 2 * 0.5 * np.minimum(walking[to] / walking[cell], 1),
            walks * turnover[cell],
        ]
        event = (rng.random(len(cell)) > dt * np.cumsum(rates, axis=0)).sum(axis=0)
        walks, cell = (walks ^ (event == 0))[event != 2], np.where(event == 1, to, cell)[event != 2]
        new = np.repeat(np.arange(6), rng.poisson(turnover * walking * dt * copies))
        walks, cell = np.append(walks, np.ones_like(new)), np.append(cell, new)
    simulated = np.bincount(6 * walks + cell).reshape(2, 6) / copies
    expected = corridor_flow(usual, stay_time, turnover).after(start, 10.0)
    assert (np.abs(simulated - expected) < 4 * np.sqrt(expected / copies)).all()
    assert np.abs(expected - start).max() > 0.5


@pytest.mark.parametrize("dt", [0.0, 0.1, 30.0, 3000.0])
def test_nobody_is_made_or_lost_in_a_closed_corridor_and_the_usual_counts_are_at_rest(dt):
    usual = np.array([[1, 0, 4, 1.0], [2, 2, 0, 0.5]])
    flow = corridor_flow(usual, 8.0, np.zeros(4))
    assert flow.after(np.array([[3.0, 0, 0, 0], [0, 0, 0, 1]]), dt).sum() == pytest.approx(4)
    np.testing.assert_allclose(flow.after(flow.usual, dt), flow.usual)


def test_one_long_step_ends_where_many_short_ones_do():
    usual = np.array([[1, 1, 4, 1.0], [2, 2, 1, 0.5]])
    flow, counts = corridor_flow(usual, 60.0, np.full(4, 0.05)), 0 * usual
    at_once = flow.after(counts, 100.0)
    for _ in range(100):
        counts = flow.after(counts, 1.0)
    np.testing.assert_allclose(at_once, counts, rtol=0.03)


@pytest.mark.parametrize("stay_time", [40.0, 400.0])
def test_a_place_seen_empty_refills_with_walkers_in_seconds_and_else_by_the_stay_time(stay_time):
    tracker = Tracker(HALL.with_values({"motion.stay_time": stay_time}))
    belief = look(tracker, np.arange(0, 1, 0.2))
    assert max(undetected_shares(belief, (4, 0))) < 0.01
    standing, walking = undetected_shares(look(tracker, [6.0], AWAY), (4, 0))
    assert standing < 5.2 / stay_time
    assert walking > 0.4
    standing, _ = undetected_shares(look(tracker, [stay_time], AWAY), (4, 0))
    assert 0.4 < standing < 1 - math.exp(-1)


def test_those_who_stand_do_not_spread_into_the_view():
    belief = look(Tracker(HALL), np.arange(0, 5, 0.2))
    assert undetected_shares(belief, (4.25, 2.25))[0] < 1e-3
    standing, walking = undetected_shares(belief, (4.25, 3.75))
    assert standing > 0.95
    assert walking < 0.5


def test_the_prior_follows_from_the_parameters():
    tracker = Tracker(HALL.with_values({"search.initial_count": 6, "search.birth_rate": 0.4}))
    assert tracker.belief().undetected.counts.sum() == pytest.approx(6)
    later = look(tracker, [0, 3000], AWAY).undetected_people
    assert later.standing.counts.sum() == pytest.approx(3, rel=1e-3)
    assert later.walking.counts.sum() == pytest.approx(0.4 / -math.log(0.95), rel=1e-3)


def test_people_come_in_at_the_entrances_at_the_birth_rate():
    values = {"search.entrances": [-10, -1, -10, 1], "search.initial_count": 0}
    counts = look(Tracker(HALL.with_values(values)), [0, 0.05], AWAY).undetected.counts
    assert counts.sum() == pytest.approx(0.1 * 0.05, rel=0.1)
    assert counts[14:26, :6].sum() > 0.8 * counts.sum()


def test_a_faster_sensor_clears_a_place_no_sooner():
    config = HALL.with_values({"sensor.correlation_time": 0.2, "sensor.detection_probability": 0.3})
    slow, fast = (look(Tracker(config), np.linspace(0, 1, n + 1)) for n in (5, 40))
    for belief in (slow, fast):
        assert undetected_shares(belief, (5, 0))[0] == pytest.approx(0.7**6, rel=0.03)


def test_a_walker_who_is_given_up_joins_the_undetected():
    values = {"motion.survival_probability": 1, "search.birth_rate": 0, "search.initial_count": 0}
    values |= {"filter.lost_std": 3.0, "map.workspace": [-20, -20, 20, -20, 20, 20, -20, 20]}
    tracker = Tracker(HALL.with_values(values))
    belief = look(tracker, np.arange(0, 3, 0.2), people=lambda time: [(5, time - 1.5)])
    assert belief.undetected.counts.sum() == 0
    for time in np.arange(3, 15, 0.2):
        belief = look(tracker, [time], AWAY)
        assert belief.real.sum() + belief.undetected.counts.sum() == pytest.approx(1, abs=0.04)
    grid = belief.undetected_people.walking
    assert grid.counts.sum() > 0.5
    x, y = np.tensordot(grid.counts, grid.centres) / grid.counts.sum()
    assert abs(x - 5) < 1 < y - 1.5


@pytest.mark.parametrize("rate", [4, 10])
def test_the_usual_counts_are_person_seconds_over_seconds_watched(rate):
    """Someone stands on either side, and one path has a walker for 4 of every 7 seconds."""
    tracker = Tracker(LEARNING.with_values({"motion.stay_time": 2, "search.resolution": 1.0}))

    def people(time):
        return [(3.5, 0.5), (-3.5, 0.5)] + [(6.5, time % 7 - 2)] * int(time % 7 < 4)

    look(tracker, np.arange(0, 42, 1 / rate), people=people)
    usual = look(tracker, np.arange(42, 56, 1 / rate), (0, 0, np.pi), people).usual_people
    east, west = usual.standing.counts[8:13, 11:16].sum(), usual.standing.counts[8:13, 4:9].sum()
    # What is expected where nobody has looked counts as a look of one stay time.
    stay_time, elsewhere = tracker.belief().stay_time, usual.standing.counts[:5, 8:13].sum()
    for found, seconds in ((east, 42), (west, 14)):
        expected = (seconds + stay_time * elsewhere) / (seconds + stay_time)
        assert found == pytest.approx(expected, abs=0.1)
    path, prior = (usual.walking.counts[rows, 14:19].sum() for rows in (slice(6, 14), slice(0, 4)))
    assert path - prior == pytest.approx(4 / 7, rel=0.2)  # Half of that ground is hardly watched.
    assert usual.walking.counts[8:12, 3:5].sum() < 0.02
    unseen = usual.walking.intensity(np.array([(0.0, 8.0)]))[0]
    assert 0.5 < unseen / (0.1 / -math.log(0.95) / 400) < 2


def test_staring_at_an_empty_corner_does_not_rule_out_the_rest():
    tracker = Tracker(LEARNING)
    before = tracker.belief().usual_people.total.intensity(np.array([(-5.0, 0.0)]))
    usual = look(tracker, np.arange(0, 300, 1.0)).usual_people.total
    watched, unseen = usual.intensity(np.array([(5.0, 0.0), (-5.0, 0.0)]))
    assert watched < 0.1 * before < 0.3 * before < unseen < before


def test_nothing_is_learned_through_a_wall():
    config = LEARNING.with_values({"map.boxes": [4.9, -11, 5.1, 11]})
    belief = look(
        Tracker(config, load_map(config)), np.arange(0, 20, 0.25), people=lambda _: [4.6, 0]
    )
    here, behind, far = belief.usual_people.standing.intensity(
        np.array([(4.6, 0), (5.3, 0), (9, 9)])
    )
    assert here > 5 * behind
    assert behind == pytest.approx(far)


def test_what_was_searched_and_learned_outlasts_a_map_that_grows():
    config = LEARNING.with_values({"map.workspace": []})
    tracker = Tracker(config, OccupancyMap(np.zeros((100, 100)), 0.1, (-1, -5, 0)))
    before = look(tracker, np.arange(0, 30, 0.25), people=lambda _: [3.25, 0.25])
    tracker.set_map(OccupancyMap(np.zeros((100, 200)), 0.1, (-11, -5, 0)))
    after, place = tracker.belief(), np.array([(3.25, 0.25)])
    learned = [belief.usual_people.standing.intensity(place) for belief in (before, after)]
    assert learned[1] == pytest.approx(learned[0], rel=0.25)
    assert undetected_shares(after, (6, 0))[0] < 0.01
    assert undetected_shares(after, (-6, 0))[0] == pytest.approx(1)


def test_without_an_area_the_grids_are_empty():
    belief = look(Tracker(LEARNING.with_values({"map.workspace": []})), np.arange(0, 3, 0.5))
    assert belief.undetected.counts.size == belief.usual_people.total.counts.size == 0


def test_a_belief_stays_as_it_was_and_the_grid_takes_no_more_memory():
    tracker = Tracker(LEARNING)

    def run(start, end):
        belief = look(tracker, np.arange(start, end, 0.5), people=lambda t: [(5, t % 8 - 4)])
        return belief, len(pickle.dumps(tracker._parts[UndetectedPeople]))

    belief, size = run(0, 10)
    copy = pickle.loads(pickle.dumps(belief))
    assert run(10, 100)[1] == pytest.approx(size, rel=0.01)
    for name in ("undetected_people", "usual_people"):
        for old, new in zip(getattr(copy, name), getattr(belief, name), strict=True):
            np.testing.assert_array_equal(old.counts, new.counts)


def test_the_beliefs_forecast_uses_the_learned_stay_time():
    belief = look(Tracker(HALL), np.arange(0, 5, 0.2), people=lambda _: [4, 0])
    for stay_time in (2.0, 200.0):
        now = replace(belief, stay_time=stay_time).forecast(HALL.motion)
        stands = now.after(0.4).weights[0, 0] / now.weights[0, 0]
        assert stands == pytest.approx(math.exp(-0.4 / stay_time), abs=0.02)
