"""People who stand, leave and hide each other, with config/robot.yaml and a camera that turns."""

from pathlib import Path

import numpy as np
import pytest

import lmb_sensor_control as lmb
from benchmarks import forecast

ROBOT = lmb.load_config(
    Path(__file__).parents[2] / "config/robot.yaml",
    {"sensor.field_of_view": 1.2, "sensor.clutter_rate": 0.1, "filter.particles": 500},
)
KINDS = pytest.mark.parametrize("kind", ["lmb-gaussian", "lmb"])
SPOT = np.array([4.0, 0.5])


class Camera:
    def __init__(self, values=None):
        self.tracker = lmb.Tracker(ROBOT.with_values(values or {}))
        self.rng, self.time, self.labels = np.random.default_rng(0), 0.0, set()

    def watch(self, seconds, people=lambda t: [], yaw=0.0, score=None):
        """`people` gives the positions at each time from the start of this look."""
        for elapsed in np.arange(0.2, seconds + 0.1, 0.2):
            x, y = self.rng.normal(np.reshape(people(elapsed), (-1, 2)), 0.07).T
            polar, self.time = np.c_[np.hypot(x, y), np.arctan2(y, x) - yaw], self.time + 0.2
            scores = None if score is None else np.full(len(x), score)
            self.tracker.update(lmb.Scan(self.time, polar, [0, 0, yaw], scores=scores))
            found = self.tracker.estimates()
            self.labels.update(found.labels)
        return found

    def look_away(self, seconds):
        return self.watch(seconds, yaw=np.pi)


def walks_to_the_spot(time):
    return SPOT - [0, max(2 - time, 0)]


@KINDS
@pytest.mark.parametrize(
    "person", [lambda _: SPOT, walks_to_the_spot], ids=["there", "walks there"]
)
def test_someone_who_stands_is_known_a_minute_later(kind, person):
    camera = Camera({"filter.type": kind})
    camera.watch(12, person)
    found = camera.look_away(60)
    assert found.labels.tolist() == [1]
    assert np.hypot(*(found.positions[0] - SPOT)) < 0.3
    stay = camera.tracker.belief().stay_time
    assert found.existence[0] == pytest.approx(np.exp(-60 / stay), abs=0.15)
    assert camera.watch(1, lambda _: SPOT).existence[0] > 0.95
    assert camera.labels == {1}


@KINDS
@pytest.mark.parametrize("away", [0.2, 30])
def test_they_are_dropped_soon_when_the_place_is_seen_empty(kind, away):
    camera = Camera({"filter.type": kind})
    camera.watch(30, lambda _: SPOT)
    camera.look_away(away)
    assert not len(camera.watch(1.6).labels)


@pytest.mark.parametrize(("kind", "turn_time"), [("lmb-gaussian", 0), ("lmb", 1.2)])
def test_a_walker_keeps_one_label_through_sharp_turns_and_stops(kind, turn_time):
    """Particles cannot follow a reversal that takes no time at all."""
    corners = np.array([3 - 1j, 5 - 1j, 5 + 1j, 5 + 1j, 3 + 1j, 6 + 1j, 6 + 1j, 4 - 1j])

    def walker(time):
        place = np.interp(np.linspace(time - turn_time, time) / 2, range(8), corners).mean()
        return [place.real, place.imag]

    camera = Camera({"filter.type": kind, "filter.particles": 1000})
    camera.watch(14, walker)
    assert camera.labels == {1}


@pytest.mark.parametrize("stay", [4, 20])
def test_the_time_for_which_people_stay_is_learned(stay):
    camera = Camera({"motion.stay_time": 10})
    for visit in range(10):
        camera.watch(stay, lambda _, visit=visit: [4 + visit % 3, 0.5])
        camera.watch(3)
    # It takes about a second to be sure that someone stands, or has gone.
    assert camera.tracker.belief().stay_time == pytest.approx(stay, rel=0.1, abs=1)


def test_a_stay_counts_in_full_once_the_person_is_seen_again_and_teaches_nothing_before():
    camera = Camera({"motion.stay_time": 60})
    camera.watch(4, lambda _: SPOT)
    camera.look_away(40)
    assert camera.tracker.belief().stay_time < 60 + 40
    camera.watch(2, lambda _: SPOT)
    assert camera.tracker.belief().stay_time == pytest.approx(60 + 44, rel=0.05)


@pytest.mark.parametrize(("seconds", "place"), [(0.6, [7.0, 3.0]), (11, [7.0, -3.0])])
def test_a_lost_label_does_not_pass_to_someone_far_away(seconds, place):
    camera = Camera()
    camera.watch(3, lambda t: [2.0, 0.9 - 0.6 * t])
    camera.look_away(seconds)
    found = camera.watch(2, lambda _: place)
    assert found.labels[np.hypot(*(found.positions - place).T) < 0.5].tolist() == [2]


def test_a_vague_track_does_not_settle_on_furniture():
    furniture = [[x, y] for x in (3, 4, 5, 6) for y in (-1.5, 0, 1.5)]
    camera = Camera()
    camera.watch(3, lambda t: [7.5 - 0.5 * t, 0.7], score=0.8)
    camera.look_away(6)
    assert not len(camera.watch(5, lambda _: furniture, score=0.3).labels)


def test_someone_behind_another_is_kept_but_two_who_have_left_are_not():
    camera, front = Camera({"sensor.target_radius": 0.25}), SPOT * 0.7
    camera.watch(4, lambda _: SPOT)
    camera.watch(1, lambda _: [SPOT, front])
    assert camera.watch(6, lambda _: front).labels.tolist() == [1, 2]
    assert not len(camera.watch(4).labels)


def test_the_tracks_stay_few_while_people_come_and_go():
    camera, sizes = Camera(), []
    for _ in range(25):
        camera.watch(4, lambda t: [[3, t - 2], [6, 1.5 * (2 - t)]])
        sizes.append(len(camera.tracker.belief().tracks.densities.owner))
    assert max(sizes[15:]) <= 1.3 * max(sizes[5:15])


def test_real_walkers_are_inside_the_stated_region(recordings):
    paths = list(forecast.walks(recordings / "walkers/eth.csv"))[::6]
    rows = list(
        forecast.coverage(
            paths, ROBOT.with_values({"sensor.field_of_view": 6.3}), np.random.default_rng(0)
        )
    )
    assert [row[0] for row in rows] == [1, 3, 5]
    assert all(0.85 <= row[2] <= 0.96 for row in rows)
