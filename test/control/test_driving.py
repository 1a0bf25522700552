import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmb_sensor_control.control.planning.driving import drive
from lmb_sensor_control.models.geometry import compose, invert, range_and_bearing, wrap_angle
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.sweep import Sweep

CONFIG = Config({"platform.max_speed": 1, "platform.max_turn_rate": 1.5, "platform.radius": 0.25})
STEP = 2 * np.pi / 180
PILLAR = 0.3


def sweep_of(pose, pillars):
    bearings = -np.pi + STEP * np.arange(180)
    distance, direction = range_and_bearing(pose, np.reshape(pillars, (-1, 1, 2)))
    along = distance * np.cos(bearings - direction)
    chord = PILLAR**2 - distance**2 + along**2
    ranges = np.where((chord > 0) & (along > 0), along - np.sqrt(np.abs(chord)), np.inf)
    return Sweep(0, -np.pi, STEP, ranges.min(axis=0, initial=np.inf))


def journey(goal, pillars=(), mount=(0, 0, 0), steps=200):
    poses, mount = [np.zeros(3)], np.array(mount, dtype=float)
    for _ in range(steps):
        sweep = sweep_of(compose(poses[-1], mount), pillars)
        command = drive(compose(invert(poses[-1]), np.array(goal)), sweep, mount, CONFIG)
        assert 0 <= command.speed <= 1
        assert abs(command.turn_rate) <= 1.5
        if command.state != "driving":
            break
        poses.append(compose(poses[-1], 0.1 * np.array([command.speed, 0, command.turn_rate])))
    return np.array(poses), command


def least_gap(poses, pillars):
    return np.linalg.norm(poses[:, None, :2] - np.array(pillars), axis=-1).min() - PILLAR - 0.25


@pytest.mark.parametrize("goal", [(3, 0, 0), (-2, 1, 3), (0, 0.3, -2), (0, 0, 1)])
def test_it_reaches_the_position_and_the_heading(goal):
    poses, command = journey(goal)
    assert (command.state, command.speed, command.turn_rate) == ("arrived", 0, 0)
    assert np.hypot(*(poses[-1, :2] - goal[:2])) <= 0.15
    assert abs(wrap_angle(poses[-1, 2] - goal[2])) <= 0.05


@pytest.mark.parametrize("mount", [(0, 0, 0), (0.2, 0.1, 2.5)])
def test_it_goes_round_a_pillar(mount):
    poses, command = journey((4, 0, 0), [(2, 0)], mount)
    assert command.state == "arrived"
    assert least_gap(poses, [(2, 0)]) > 0.18


def test_it_stops_short_of_a_goal_in_an_obstacle():
    poses, command = journey((2, 0, 0), [(2, 0)])
    assert (command.state, command.speed) == ("blocked", 0)
    assert 0.18 < least_gap(poses, [(2, 0)]) < 0.4


def test_it_leaves_an_obstacle_that_is_already_too_near():
    assert journey((-2, 0, 0), [(0.6, 0)])[1].state == "arrived"


def test_it_does_not_drive_where_the_laser_is_blind_or_blocked():
    goal, rear = np.array([2.0, 0, 0]), np.array([0, 0, np.pi])
    assert drive(goal, Sweep(0, -1, 0.1, np.full(21, np.inf)), np.zeros(3), CONFIG).speed == 1
    assert drive(goal, Sweep(0, -1, 0.1, np.full(21, np.inf)), rear, CONFIG).speed == 0
    assert drive(goal, Sweep(0, -1, 0.1, np.zeros(21)), np.zeros(3), CONFIG).speed == 0


@given(st.lists(st.tuples(st.floats(0.8, 4), st.floats(-1.5, 1.5)), min_size=1, max_size=6))
def test_it_keeps_its_clearance_among_any_pillars(pillars):
    assert least_gap(journey((5, 0, 0), pillars, steps=50)[0], pillars) > 0.17
