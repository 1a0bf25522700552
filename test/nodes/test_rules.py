"""The plain classes behind the nodes: goal gate, schedule, stamp policy and density packing."""

import numpy as np
import pytest
from lmb_sensor_control.msg import Density
from rclpy.serialization import deserialize_message, serialize_message

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.common.conversions import header_at
from lmb_sensor_control.nodes.common.density import belief_of, density_message
from lmb_sensor_control.nodes.planner.goal_gate import GoalGate, Schedule
from lmb_sensor_control.nodes.tracker.stamps import StampPolicy, StampVerdict
from lmb_sensor_control.parameters.nodes import GoalParameters
from lmb_sensor_control.sim.loop import ClosedLoop

HERE, THERE = np.zeros(3), np.array([2.0, 0.0, 3.1])


def gate_after_a_goal():
    gate = GoalGate()
    assert not gate.refusal(THERE, HERE, 0.0, 1, GoalParameters())
    gate.note_sent(THERE, 0.0)
    return gate


@pytest.mark.parametrize(
    ("goal", "sent"),
    [((2.2, 0, 3.1), False), ((2, 0, -3.1), False), ((2.4, 0, 3.1), True), ((2, 0, 2.7), True)],
)
def test_only_a_real_change_of_place_or_yaw_is_sent(goal, sent):
    refusal = gate_after_a_goal().refusal(np.array(goal), HERE, 2.0, 1, GoalParameters())
    assert (not refusal) == sent


@pytest.mark.parametrize(("speed", "repeats"), [(0.0, [10]), (0.1, [])])
def test_a_goal_is_repeated_only_to_a_robot_that_stands_short_of_it(speed, repeats):
    gate, sent = gate_after_a_goal(), []
    for now in range(1, 16):
        if not gate.refusal(THERE, np.array([speed * now, 0, 0]), now, 1, GoalParameters()):
            gate.note_sent(THERE, now)
            sent.append(now)
    assert sent == repeats


@pytest.mark.parametrize(("scan_period", "decisions"), [(0.05, 100), (1.0, 100), (2.5, 40)])
def test_jitter_costs_no_decision(scan_period, decisions):
    stamps = np.arange(0, 99.9, scan_period)
    stamps += np.random.default_rng(0).uniform(-0.02, 0.02, len(stamps)) * scan_period
    schedule = Schedule()
    assert sum(schedule.is_due(stamp, 1.0) for stamp in stamps) == decisions


def test_the_backlog_of_a_slow_link_is_not_a_jump_in_time():
    policy = StampPolicy()
    policy.note_used("slow", 10.0)
    policy.note_used("fast", 60.0)
    assert {policy.judge("slow", 10.0 + step, 60.0) for step in range(1, 20)} == {StampVerdict.USE}


def test_a_sensor_that_returns_after_a_long_silence_is_believed():
    policy = StampPolicy()
    policy.note_used("laser", 10.0)
    assert policy.judge("laser", 86_410.0, 86_410.0) is StampVerdict.USE


def test_stamps_carry_into_the_next_second():
    stamp = header_at(1.9999999999, "map").stamp
    assert (stamp.sec, stamp.nanosec) == (2, 0)


def belief_after(scenario, steps):
    values = {"planner.objective": "stay", "targets.near.state": [4, 0, 0, 0, 0]}
    loop = ClosedLoop(load_config(scenario, values))
    for _ in range(steps):
        loop.step()
    return loop.tracker.belief()


@pytest.mark.parametrize("steps", [0, 20])
@pytest.mark.parametrize("scenario", ["paper", "plaza"])
def test_a_density_loses_nothing_on_the_wire(scenario, steps):
    sent = belief_after(scenario, steps)
    wire = serialize_message(density_message(header_at(sent.time, "map"), sent, []))
    received = belief_of(deserialize_message(wire, Density))
    assert bool(len(sent.tracks)) == bool(steps)
    assert received.time == sent.time
    np.testing.assert_array_equal(received.reported, sent.reported)
    np.testing.assert_array_equal(received.tracks.labels, sent.tracks.labels)
    np.testing.assert_array_equal(received.tracks.existence, sent.tracks.existence)
    moments = [belief.tracks.densities.moments() for belief in (received, sent)]
    np.testing.assert_equal(*moments)
    if scenario == "plaza":
        np.testing.assert_array_equal(received.undetected.counts, sent.undetected.counts)
        np.testing.assert_array_equal(received.undetected.centres, sent.undetected.centres)


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("states", lambda old: [float("nan"), *old[1:]]),
        ("covariances", lambda old: old[1:]),
        ("sizes", lambda old: [2**62, *old[1:]]),
        ("existence", lambda old: [2.0, *old[1:]]),
        ("dimension", lambda old: 3),
        ("kind", lambda old: 7),
        ("undetected", lambda old: old[1:]),
    ],
)
def test_a_damaged_density_is_refused(field, change):
    message = density_message(header_at(4.0, "map"), belief_after("plaza", 20), [])
    setattr(message, field, change(getattr(message, field)))
    with pytest.raises(InputError, match="density"):
        belief_of(message)
