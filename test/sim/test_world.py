import math

import numpy as np
import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import to_positions, wrap_angle
from lmb_sensor_control.models.records import Truth
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.world import World

CLEAN = {"sensor.clutter_rate": 0, "sensor.detection_probability": 1}
SCANS = 2000


def standing(x, y, name="a"):
    return {f"targets.{name}.state": [x, y, 0, 0, 0]}


def play(values, targets=None):
    world = World(Config(values), targets)
    return [world.step() for _ in range(world.steps)]


def detections(values, scans=SCANS):
    return [step[0][0].detections for step in play({**CLEAN, "world.duration": scans, **values})]


def drive(goal, steps, **values):
    limits = {"platform.max_speed": 1, "platform.max_turn_rate": 1.5, "world.scan_period": 0.2}
    world = World(Config({**limits, **values}))
    world.set_goal("sensor", np.array(goal))
    poses = [world.poses["sensor"]]
    poses += [world.step()[0][0].pose for _ in range(steps)]
    return np.array(poses)


def test_a_target_just_inside_the_range_limit_is_always_detected_with_the_set_noise():
    found = np.concatenate(detections({**standing(0, 19.99), "sensor.range_std_growth": 0.01}))
    assert len(found) == SCANS
    assert found.mean(axis=0) == pytest.approx([19.99, math.pi / 2], rel=0.002)
    assert found.std(axis=0) == pytest.approx([0.3, 0.02], rel=0.06)


@pytest.mark.parametrize(
    "values",
    [
        standing(20.01, 0),
        {**standing(5, 3), "sensor.field_of_view": 1.0},
        {**standing(5, 0), "map.boxes": [2, -1, 3, 1], "map.occlusion": False},
    ],
)
def test_a_target_out_of_view_is_never_detected(values):
    assert not len(np.concatenate(detections(values, 50)))


def test_detection_falls_off_with_range():
    values = {**standing(15, 0), "sensor.falloff_range": 5, "sensor.falloff_rate": 0.04}
    assert len(np.concatenate(detections(values))) / SCANS == pytest.approx(0.6, abs=0.035)


def test_clutter_is_poisson_and_even_over_the_view():
    scans = detections({"sensor.clutter_rate": 4, "sensor.min_range": 8, "sensor.field_of_view": 2})
    counts, clutter = [len(scan) for scan in scans], np.concatenate(scans)
    assert (np.mean(counts), np.var(counts)) == pytest.approx((4, 4), rel=0.1)
    quartiles = np.quantile(clutter, [0, 0.25, 0.75, 1], axis=0)
    assert quartiles[:, 0] == pytest.approx([8, 11, 17, 20], abs=0.2)
    assert quartiles[:, 1] == pytest.approx([-1, -0.5, 0.5, 1], abs=0.04)


def test_hidden_spells_have_the_set_share_and_length():
    values = {**standing(5, 0), "sensor.hidden_fraction": 0.4, "sensor.hidden_time": 5}
    hidden = np.array([len(scan) == 0 for scan in detections(values, 5000)])
    assert hidden.mean() == pytest.approx(0.4, abs=0.05)
    # Sampling once a second joins some spells: 1 / (0.6 (1 - exp(-1/3))) scans.
    assert hidden.sum() / (hidden[1:] & ~hidden[:-1]).sum() == pytest.approx(5.88, rel=0.15)


def test_each_robot_scans_from_its_own_mount():
    values = {
        **CLEAN,
        **standing(3, 7),
        "sensor.range_std": 1e-6,
        "sensor.bearing_std": 1e-8,
        "robots.left.start": [1, 1, math.pi / 2],
        "robots.right.start": [5, 0, 0],
        "sensors.left.mount": [0.5, 0, 0.1],
    }
    left, right = World(Config(values)).step()[0]
    assert (left.sensor_id, right.sensor_id) == ("left", "right")
    assert left.pose == pytest.approx([1, 1.5, math.pi / 2 + 0.1])
    for scan in (left, right):
        assert to_positions(scan.pose, scan.detections)[0] == pytest.approx([3, 7], abs=1e-4)


def test_a_scripted_target_runs_a_circle_from_birth_to_death():
    values = {"targets.a.state": [10, 0, 0, 1, 0.1], "targets.a.birth_time": 3}
    truth = [step[1] for step in play({**values, "targets.a.death_time": 20}) if step[1].ids]
    assert [frame.time for frame in truth] == list(range(3, 21))
    angles = 0.1 * np.arange(18)
    circle = 10 * np.column_stack([np.cos(angles), np.sin(angles)])
    assert np.concatenate([frame.positions for frame in truth]) == pytest.approx(circle)


def test_methods_meet_the_same_targets_and_the_same_luck():
    values = {"world.walker_rate": 0.5, "world.doors": [-9, -5, -9, 5, 9, -5, 9, 5]}
    config = Config({**values, "sensor.max_range": 6, "platform.max_speed": 10})
    parked, roaming = World(config), World(config.with_values({"robots.sensor.start": [8, 8, 0]}))
    for step in range(parked.steps):
        if step == 20:
            roaming.set_goal("sensor", np.zeros(3))
        ((scan,), truth), ((other_scan,), other_truth) = parked.step(), roaming.step()
        assert np.array_equal(truth.positions, other_truth.positions)
        assert step <= 20 or np.array_equal(scan.detections, other_scan.detections)
    assert not np.array_equal(play({**values, "world.seed": 1})[-1][1].positions, truth.positions)


@pytest.mark.parametrize("start", [0.0, -30.0, 1.7e9])
def test_recorded_targets_are_interpolated_for_as_long_as_they_last(start):
    frames = [Truth(start + t, ("a",), np.array([[2.0 * t, 1]])) for t in range(101)]
    frames += [Truth(start + t, ("b",), np.array([[0.0, t]])) for t in (2, 3, 4, 90, 91)]
    truth = [step[1] for step in play({**standing(0, 0, "c"), "world.scan_period": 0.4}, frames)]
    times = np.array([frame.time for frame in truth]) - start
    assert times == pytest.approx(0.4 * np.arange(1, 251), abs=1e-6)
    assert [frame.positions[0, 0] for frame in truth] == pytest.approx(2 * times)
    with_b = times[[frame.ids == ("a", "b") for frame in truth]]
    assert with_b == pytest.approx([2, 2.4, 2.8, 3.2, 3.6, 4, 90, 90.4, 90.8], abs=1e-6)


@pytest.mark.parametrize("kind", ["omnidirectional", "differential"])
def test_a_platform_goes_round_a_wall_within_its_limits(kind):
    poses = drive([4, 0, 3], 80, **{"map.boxes": [2, -2, 2.2, 2], "platform.drive": kind})
    moves = np.diff(poses, axis=0)
    assert np.hypot(moves[:, 0], moves[:, 1]).max() == pytest.approx(0.2)
    assert np.abs(wrap_angle(moves[:, 2])).max() == pytest.approx(0.3)
    assert np.hypot(*np.maximum(np.abs(poses[:, :2] - [2.1, 0]) - [0.1, 2], 0).T).min() > 0.24
    assert poses[-1] == pytest.approx([4, 0, 3])


def test_only_an_omnidirectional_platform_moves_sideways():
    assert drive([0, 5, 0], 5)[-1] == pytest.approx([0, 1, 0])
    turned = drive([0, 5, 0], 10, **{"platform.drive": "differential"})[-1]
    assert turned == pytest.approx([0, 2 - math.pi / 3, math.pi / 2])


@pytest.mark.parametrize("values", [{"platform.max_speed": 0}, {"map.boxes": [3, -1, 5, 1]}])
def test_a_platform_that_cannot_get_there_only_pans(values):
    assert drive([4, 0, -1], 10, **values)[-1] == pytest.approx([0, 0, -1])


@pytest.mark.parametrize(
    ("values", "targets", "cause"),
    [
        ({"world.duration": 1e9}, None, "world.duration"),
        ({}, [], "recorded targets"),
        ({"map.boxes": [-1, -1, 1, 1]}, None, "robots.sensor.start"),
        ({"world.walker_rate": 1}, None, "world.doors"),
        ({"sensor.clutter_rate": 1e9}, None, "clutter_rate"),
        (
            {"world.walker_rate": 1, "world.doors": [2, 0, 2, 1], "map.boxes": [2.1, 0, 3, 1]},
            None,
            "world.doors: segment 1",
        ),
    ],
)
def test_an_impossible_world_is_refused(values, targets, cause):
    with pytest.raises(InputError, match=cause):
        World(Config(values), targets)


@pytest.mark.parametrize(("name", "goal"), [("nobody", [0, 0, 0]), ("sensor", [np.nan, 0, 0])])
def test_a_bad_goal_is_refused(name, goal):
    with pytest.raises(InputError, match=r"robot|goal"):
        World(Config()).set_goal(name, np.array(goal))
