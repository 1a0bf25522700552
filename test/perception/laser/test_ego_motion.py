"""The motion that the detector finds, against the path along which the sweeps were cast."""

from itertools import pairwise

import numpy as np
import pytest

from lmb_sensor_control.models.geometry import compose, invert, to_positions
from lmb_sensor_control.models.records import Odometry
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.laser.sweep import Sweep


def slalom(time):
    return np.stack(np.broadcast_arrays(0.5 * time - 2, 0.3 * np.sin(time), np.sin(1.5 * time)), -1)


def jerky(time):
    yaw = np.interp(time, (1, 2.5, 3, 5), (0, 2, 2, -0.5))
    return np.stack(np.broadcast_arrays(0.0, 0.0, yaw), -1)


def scans_of(sweeps, poses, **values):
    detector = LaserDetector(Config(values).detector)
    return [detector.detect(sweep, pose) for sweep, pose in zip(sweeps, poses, strict=True)]


def corrected_path(scans):
    """The path from the first pose that the slips add up to."""
    path = [np.zeros(3)]
    for last, scan in pairwise(scans):
        path.append(compose(path[-1], compose(invert(last.pose), compose(scan.pose, scan.slip))))
    return np.array(path)


def assert_follows(scans, truth, tolerance=0.05):
    errors = compose(invert(compose(invert(truth[0]), truth)), corrected_path(scans))
    assert np.abs(errors).max() < tolerance


@pytest.mark.parametrize("odometry", [[0, 0, 0], [1.2, 0.8, 1.3]], ids=["none", "bad"])
def test_the_slip_makes_up_for_the_odometry(room, odometry):
    times = np.arange(0, 5, 0.1)
    truth = slalom(times)
    scans = scans_of(map(room.sweep, times, truth), truth * odometry)
    assert_follows(scans, truth)
    assert all((scan.scores < 0.5).all() for scan in scans)


@pytest.mark.parametrize("order", ["forward", "backward", "upside down"])
def test_a_slow_sweep_in_a_sudden_turn_is_straightened(room, order):
    times, delays = np.arange(0, 6, 0.18), np.linspace(0, 0.18, room.beams)
    sweeps = []
    for time in times:
        if order == "forward":
            sweeps.append(room.sweep(time, jerky(time + delays), duration=0.18))
            continue
        seen = room.sweep(time, jerky(time + delays[::-1]))
        sign = -1 if order == "backward" else 1
        first, ranges = -sign * seen.bearings[-1], seen.ranges[::-1]
        sweep = Sweep.from_driver(time, first, sign * seen.step, ranges, (0, 12), delays[1])
        sweeps.append(sweep if order == "backward" else sweep.mirrored())
    scans = scans_of(sweeps, jerky(times), **{"detector.background": "none"})
    errors = [
        np.hypot(*(to_positions(scan.pose, scan.detections) - (3, 2.5)).T).min() for scan in scans
    ]
    assert np.percentile(errors, 80) < 0.06
    assert all((scan.scores < 0.5).all() for scan in scans_of(sweeps, jerky(times)))


@pytest.mark.parametrize("increment", [np.nan, np.inf, 1.0])
def test_an_impossible_time_increment_counts_as_none(increment):
    assert Sweep.from_driver(0, 0, 0.1, np.ones(9), (0, 5), increment).beam_times == (0, 0)


@pytest.mark.parametrize("offset", [-0.12, 0.0, 0.2])
def test_the_offset_of_the_stamps_is_found_and_allowed_for(room, offset):
    room.beams, detector = 240, LaserDetector(Config().detector)
    for time in np.arange(0, 8, 0.1):
        scan = detector.detect(room.sweep(time - offset, slalom(time)), slalom(time - offset))
        assert time > 2 or detector.time_offset is None
    assert detector.time_offset == pytest.approx(offset, abs=0.015)
    np.testing.assert_allclose(scan.pose, slalom(time), atol=0.06)


def test_without_poses_there_is_no_offset(room):
    room.beams, detector = 240, LaserDetector(Config().detector)
    for time in np.arange(0, 6, 0.1):
        detector.detect(room.sweep(time, slalom(time)), np.zeros(3))
    assert detector.time_offset is None


def test_along_a_bare_corridor_the_odometry_is_believed(room):
    room.half_size, room.furniture, times = (500, 1.2), (), np.arange(0, 5, 0.1)
    truth = slalom(times) * [2, 1, 0.2]
    assert_follows(scans_of(map(room.sweep, times, truth), truth), truth, 0.15)


def test_people_on_open_ground_do_not_drag_the_laser_along(room):
    room.half_size, room.furniture, times = (500, 500), (), np.arange(0, 4, 0.1)
    sweeps = [room.sweep(t, discs=[(2, 0.5 * t - 1, 0.25), (3, 0.5 * t, 0.25)]) for t in times]
    assert_follows(scans_of(sweeps, np.zeros((40, 3))), np.zeros((40, 3)), 1e-9)


@pytest.mark.parametrize("told", [True, False])
def test_a_jump_of_the_localisation_is_no_motion(room, told):
    detector, jump = LaserDetector(Config().detector), np.array([1.5, -1.0, 0.4])
    for number, time in enumerate(np.arange(0, 4, 0.1)):
        origin = jump * (number >= 20)
        pose, odometry = compose(origin, slalom(time)), Odometry("odom", origin) if told else None
        sweep = room.sweep(time, slalom(time + np.linspace(0, 0.1, room.beams)), duration=0.1)
        scan = detector.detect(sweep, pose, odometry=odometry)
        assert (scan.scores < 0.5).all()
        if number > 10:
            expected = slalom(time) if number == 20 and not told else pose
            np.testing.assert_allclose(compose(scan.pose, scan.slip), expected, atol=0.03)


def test_the_view_is_what_the_beams_cover():
    sweep = Sweep.from_driver(0, 0.5, 0.1, np.ones(10), (0.2, 5))
    for seen, start in ((sweep, 0.45), (sweep.mirrored(), -1.45)):
        view = LaserDetector(Config().detector).detect(seen, np.zeros(3)).view
        found = view.start, view.width, view.min_range, view.max_range
        assert found == pytest.approx((start, 1, 0.2, 5))
