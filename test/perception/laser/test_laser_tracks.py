"""From sweeps to tracks, with config/robot.yaml."""

import numpy as np
import pytest

from lmb_sensor_control import load_config, track_scans
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.perception.laser.detector import LaserDetector


@pytest.fixture
def track(room, repository):
    def run(seconds, discs, robot=lambda time: (0, 0, 0), posed=True, spoil=None, **values):
        config = load_config(repository / "config" / "robot.yaml")
        config = config.with_values({f"detector.{name}": value for name, value in values.items()})
        detector, scans = LaserDetector(config.detector), []
        for time in np.arange(0, seconds, room.period):
            pose = np.array(robot(time), dtype=float)
            sweep = room.sweep(time, pose, discs(time))
            if spoil:
                spoil(sweep)
            scans.append(detector.detect(sweep, pose * posed))
        return list(track_scans(scans, config))

    return run


def labels(estimates):
    return {label for estimate in estimates for label in estimate.labels}


def assert_one_track(estimates, path, start):
    assert len(labels(estimates)) == 1
    for estimate in estimates:
        if estimate.time >= start:
            assert np.hypot(*(estimate.positions - path(estimate.time)).T).min(initial=9) < 0.35


def driving(time):
    return 0.5 * time - 2, -1, 0.3 * np.sin(time)


@pytest.mark.parametrize("rate", [5, 40])
@pytest.mark.parametrize("velocity", [(1, 0), (0, -0.8), (0, 0.8), (3.5, 0)])
def test_walkers_and_runners_are_found_within_about_a_second(room, track, rate, velocity):
    def path(time):
        return np.add((-1, 1), np.multiply(velocity, time - 0.8))

    room.period, room.furniture = 1 / rate, ()
    assert_one_track(track(1.7, lambda time: room.legs(path, time), driving), path, 1.2)


def test_with_no_pose_tracks_are_in_the_frame_of_the_laser(room, track):
    def path(time):
        return 3 - time, 1

    def seen(time):
        return compose(invert(np.array(driving(time))), np.array([*path(time), 0]))[:2]

    estimates = track(4, lambda time: room.legs(path, time), driving, posed=False)
    assert_one_track(estimates, seen, 1.2)
    assert np.hypot(*estimates[-1].states[0, 2:]) == pytest.approx(1, abs=0.2)


def test_someone_who_stops_is_kept_while_the_robot_drives_past(room, track):
    def path(time):
        return min(time - 2, 0), 0.5

    assert_one_track(track(9, lambda time: room.legs(path, time), driving), path, 1.2)


@pytest.mark.parametrize("phase", [0.3, 0.55, 0.8])
def test_companions_out_of_step_keep_their_labels(room, track, phase):
    def discs(time):
        far = room.legs(lambda t: (t - phase - 3, -2.5), time + phase)
        return room.legs(lambda t: (t - 3, -2), time) + far

    room.beams = 720
    estimates = track(6, discs)[15:]
    assert len({tuple(e.labels[np.argsort(e.positions[:, 1])]) for e in estimates}) == 1
    assert len(labels(estimates)) == 2


@pytest.mark.parametrize("background", ["learned", "none"])
def test_the_robots_own_parts_get_no_track_but_a_followed_person_does(room, track, background):
    def robot(time):
        return 0.8 * time - 4, 0, 0

    def path(time):
        return robot(time)[0] + 1.0, 0

    def discs(time):
        flickering = [(robot(time)[0] - 0.2, 0.5, 0.04)] * (room.rng.random() < 0.5)
        return [(robot(time)[0] - 0.8, -0.2, 0.15), *flickering, *room.legs(path, time)]

    room.furniture, room.half_size = (), (500, 500) if background == "none" else (6, 4)
    estimates = track(6, discs, robot, background=background)
    assert_one_track(estimates, path, 1.5)


def test_a_glint_that_slides_along_glass_gets_no_track(room, track):
    assert not labels(track(5, lambda time: [(driving(time)[0], 1, 0.03)], driving))


def test_with_no_background_a_standing_person_is_found_among_sparkles(room, track):
    def sparkle(sweep):
        for beam in room.rng.integers(0, room.beams - 2, 6):
            sweep.ranges[beam : beam + 2] = room.rng.uniform(3, 6)

    room.half_size, room.furniture = (500, 500), ()
    legs = room.legs(lambda time: (2, 0), 0)
    estimates = track(5, lambda time: legs, spoil=sparkle, background="none")
    assert_one_track(estimates, lambda time: (2, 0), 1)
