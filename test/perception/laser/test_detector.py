import tracemalloc

import numpy as np
import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.detector import LaserDetector


def waypoints(*rows):
    times, xs, ys = np.array(rows, dtype=float).T
    return lambda time: (np.interp(time, times, xs), np.interp(time, times, ys))


def found_share(seen, walker, start, end):
    errors = [
        np.hypot(*(found - walker(time)).T).min(initial=9)
        for time, found in seen
        if start <= time <= end
    ]
    return np.mean(np.array(errors) < 0.3)


def false_count(seen, *walkers):
    return sum(
        all(np.hypot(*(point - walker(time))) > 0.5 for walker in walkers)
        for time, found in seen
        for point in found
    )


def tour(time):
    angle = 0.25 * time
    return 2.5 * np.sin(angle), -1.5 * np.cos(angle), angle + 0.6 * np.sin(time)


@pytest.mark.parametrize(
    ("beams", "view", "max_range", "period"),
    [(360, 2 * np.pi, 12, 0.2), (1080, 4.7, 30, 0.05), (512, np.pi, 4, 0.1)],
)
def test_a_walker_is_found_with_any_scanner(room, beams, view, max_range, period):
    room.beams, room.view, room.max_range, room.period = beams, view, max_range, period
    walker = waypoints((0, 1.5, -2.5), (5, 2, 2), (7, 0.8, 0.5))
    seen = room.watch(7, [walker])
    assert found_share(seen, walker, 1.5, 7) > 0.95
    assert false_count(seen, walker) == 0
    assert max(len(found) for _, found in seen) == 1


def test_two_people_side_by_side_are_two(room):
    left, right = waypoints((0, 4, 0.4), (4, 1, 0.4)), waypoints((0, 4, -0.4), (4, 1, -0.4))
    seen = room.watch(4, [left, right])
    assert found_share(seen, left, 2, 4) > 0.9
    assert found_share(seen, right, 2, 4) > 0.9


def test_a_pause_lasts_for_the_settle_time_and_walking_on_ends_it(room):
    room.period = 0.2
    walker = waypoints((1, 2, -3), (4, 2, 0), (24, 2, 0), (27, 0, 1.5))
    seen = room.watch(27, [walker], settle_time=12)
    assert found_share(seen, walker, 4, 15) == 1
    assert found_share(seen, walker, 17, 24) == 0
    assert found_share(seen, walker, 25.5, 27) == 1


def test_someone_who_stood_there_at_the_start_leaves_no_ghost_and_no_hole(room):
    room.period = 0.2
    walker = waypoints((10, 2, 0), (13, 2, -3), (20, 2, -3), (23, 2, 0))
    seen = room.watch(27, [walker])
    assert false_count(seen, walker) == 0
    assert found_share(seen, walker, 11, 27) > 0.97


@pytest.mark.parametrize("max_range", [12, 4])
def test_a_moving_robot_sees_the_walker_and_no_wall(room, max_range):
    room.max_range = max_range

    def walker(time):
        return np.add(tour(time + 2)[:2], [0.3, -1.2])

    seen = room.watch(14, [walker], tour)
    assert found_share(seen, walker, 2, 14) > 0.9
    assert false_count(seen, walker) == 0


def test_a_person_who_is_followed_into_unseen_space_is_found(room):
    room.max_range = 3
    walker = waypoints((0, -3, 0), (8, 4, 0))
    seen = room.watch(8, [walker], lambda time: (walker(time)[0] - 2, 0, 0))
    assert found_share(seen, walker, 1, 8) > 0.95


def test_a_masked_sector_makes_no_walkers_of_walls(room):
    def mask(sweep, _):
        sweep.ranges[np.abs(sweep.bearings) > 2] = np.inf

    assert false_count(room.watch(8, robot=lambda time: (0, 0, 0.3 * time), spoil=mask)) == 0


def test_flickering_and_newly_lit_things_are_not_reported_once_learning_has_begun(room):
    def flicker(sweep, _):
        sweep.ranges[room.rng.random(room.beams) < 0.3] = np.inf
        if sweep.time < 4:
            sweep.ranges[np.abs(sweep.bearings - 0.7) < 0.1] = np.inf

    assert false_count(room.watch(10, spoil=flicker)[10:]) == 0


def test_the_fringe_of_a_wall_that_the_laser_barely_sees_is_rarely_reported(room):
    def lose_slanted_returns(sweep, pose):
        slant = np.abs(np.sin(2 * (sweep.bearings + pose[2])))
        sweep.ranges[slant > 0.8 + room.rng.normal(0, 0.05, room.beams)] = np.inf

    seen = room.watch(10, robot=tour, spoil=lose_slanted_returns)
    assert false_count(seen) < 0.2 * len(seen)
    assert len(seen[-1][1]) == 0


def test_utm_coordinates_change_nothing(room):
    walker, detectors = waypoints((0, 2, -2), (3, 2, 1)), [LaserDetector(Config().detector)]
    detectors.append(LaserDetector(Config().detector))
    for time in np.arange(0, 3, 0.1):
        sweep = room.sweep(1.7e9 + time, discs=room.legs(walker, time))
        near = detectors[0].detect(sweep, np.zeros(3))
        far = detectors[1].detect(sweep, np.array([5e5, 6e6, 0]))
    assert len(near.detections) == 1
    np.testing.assert_allclose(far.detections, near.detections, atol=1e-6)


def test_it_starts_afresh_when_time_goes_back(room):
    walker, detector = waypoints((0, 2, -2), (3, 2, 1)), LaserDetector(Config().detector)
    counts = [
        sum(detector.detect(room.sweep(t, discs=room.legs(walker, t)), np.zeros(3)).scores > 0.5)
        for t in np.tile(np.arange(0, 3, 0.1), 2)
    ]
    assert counts[30] == 0
    assert counts[20:30] == counts[50:] == [1] * 10


def test_memory_stays_flat_on_a_long_drive(room):
    room.beams, detector, sizes = 180, LaserDetector(Config().detector), []
    tracemalloc.start()
    for second in range(160):
        detector.detect(room.sweep(second), np.array([7.0 * second, 0, 0]))
        sizes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert sizes[-1] - sizes[60] < 100_000


def test_with_a_map_a_standing_person_is_found_in_the_first_sweep(room):
    walls = [-6.2, -4.2, 6.2, -4, -6.2, 4, 6.2, 4.2, -6.2, -4, -6, 4, 6, -4, 6.2, 4]
    config = Config({"detector.background": "map", "map.boxes": walls})
    room.furniture, pose = (), np.array([1.0, -1.0, 2.0])
    sweep = room.sweep(0, pose, room.legs(lambda _: (3, 1), 0))
    scan = LaserDetector(config.detector, load_map(config)).detect(sweep, pose)
    np.testing.assert_allclose(to_positions(pose, scan.detections), [[3, 1]], atol=0.04)
    with pytest.raises(InputError, match="there is no map"):
        LaserDetector(config.detector).detect(sweep, pose)


def looking_away(time):
    return 0, 0, np.interp(time, [8, 10, 58, 60], [0, np.pi, np.pi, 0])


@pytest.mark.parametrize(("settle_time", "share"), [(90, 1), (30, 0)])
def test_a_pause_goes_on_while_the_laser_looks_away(room, settle_time, share):
    room.beams, room.view, room.period = 360, np.pi, 0.25
    walker = waypoints((1, 2, -3), (4, 2, 0))
    seen = room.watch(65, [walker], looking_away, settle_time=settle_time)
    assert found_share(seen, walker, 60, 65) == share
    assert false_count(seen, walker) == 0


def test_what_is_put_where_someone_was_seen_to_leave_is_no_person(room):
    room.beams, room.view, room.period = 360, np.pi, 0.25
    walker = waypoints((1, 2, -3), (3, 2, 0), (6, 2, 0), (8, 2, -3))
    seen = room.watch(63, [lambda time: walker(time) if time < 20 else (2, 0)], looking_away)
    assert found_share(seen, walker, 3, 6) == 1
    assert not any(len(found) for time, found in seen if time > 58)
