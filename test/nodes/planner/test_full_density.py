"""The whole belief on the wire, and the planner node's choice between its two forms."""

import math
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
from lmb_sensor_control.msg import (
    Density,
    DetectionArray,
    FullDensity,
    PlanCosts,
    SensorState,
    TrackAttribute,
)
from rclpy.serialization import deserialize_message, serialize_message
from scenes import Scene, scan_message, seen, stamp_of

import lmb_sensor_control as lmb
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.motion import motion_model
from lmb_sensor_control.models.records import View
from lmb_sensor_control.nodes.common.base import LATCHED
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message
from lmb_sensor_control.nodes.common.density import density_message
from lmb_sensor_control.nodes.common.full_density import full_belief_of, full_density_message
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.perception.messages import pose_of

ROBOT = Path(__file__).parents[3] / "config/robot.yaml"
HALL = {
    "search.enabled": True,
    "map.workspace": [-6.0, -6.0, 6.0, -6.0, 6.0, 6.0, -6.0, 6.0],
    "sensor.field_of_view": 1.5,
    "filter.particles": 300,
    "planner.settle": 1.0,
    "input.pose_source": "message",
    "node.lock_step": True,
}
KINDS = ["lmb-gaussian", "lmb"]


def scans(count=33):
    """One person stands, with a flickering ghost beside them, and another walks out of view."""
    rng = np.random.default_rng(0)
    for step in range(count):
        time = 1 + step / 8
        people = [(3.0, -1.0), (4.0, time), (3.5, -1.3)][: 2 + (step > 8 and step % 3 == 0)]
        found = seen(people + rng.normal(0, 0.03, (len(people), 2)))
        yield lmb.Scan(time, found[np.abs(found[:, 1]) < 0.75], np.zeros(3), "laser")


def tracked(kind="lmb-gaussian", count=33):
    config = lmb.load_config(ROBOT, HALL | {"filter.type": kind})
    tracker = lmb.Tracker(config)
    for scan in scans(count):
        tracker.update(replace(scan, view=View(-0.7, 1.4, 0.2, 7.0)))
    return tracker.belief(), motion_model(config.motion)


def arrays_of(record):
    """All that a nested record holds, as plain containers."""
    if hasattr(record, "__dataclass_fields__"):
        return {field.name: arrays_of(getattr(record, field.name)) for field in fields(record)}
    return [arrays_of(part) for part in record] if isinstance(record, tuple) else record


@pytest.mark.parametrize("kind", KINDS)
def test_every_field_of_a_belief_arrives(kind):
    sent, motion = tracked(kind)
    assert sent.tracks.attributes.ghost.max() > 0.1
    assert all(getattr(sent, field.name) is not None for field in fields(sent))
    wire = serialize_message(full_density_message(header_at(sent.time, "map"), sent, []))
    received = full_belief_of(deserialize_message(wire, FullDensity), motion)
    np.testing.assert_equal(arrays_of(received), arrays_of(sent))


def test_a_belief_without_tracks_arrives():
    sent, motion = tracked(count=0)
    received = full_belief_of(full_density_message(header_at(0.0, "map"), sent, []), motion)
    assert not len(received.tracks)
    assert received.undetected.counts.sum() == pytest.approx(2)


@pytest.mark.parametrize(
    ("field", "change", "cause"),
    [
        ("modes", lambda old: old[1:], "modes"),
        ("modes", lambda old: [3] * len(old), "motion.model"),
        ("stay_time", lambda old: -1.0, "stay_time"),
        ("stay_time", lambda old: math.nan, "stay_time"),
        ("usual_walking", lambda old: [], "usual_walking"),
        ("undetected_walking", lambda old: [-1.0] * len(old), "undetected_walking"),
        ("undetected_standing", lambda old: old[1:], "undetected_standing"),
        ("density.grid_resolution", lambda old: 0.0, "grid_resolution"),
        ("density.weights", lambda old: [0.0] * len(old), "weights"),
        ("views.widths", lambda old: [], "views"),
        ("attributes", lambda old: [TrackAttribute(name="ghost")], "ghost"),
        ("attributes", lambda old: [TrackAttribute(name="class_name")], "class_name"),
        (
            "attributes",
            lambda old: [TrackAttribute(name="ghost", values=[2.0] * len(old[0].values))],
            "from 0 to 1",
        ),
    ],
)
def test_a_damaged_message_is_refused_with_its_cause(field, change, cause):
    belief, motion = tracked(count=6)
    part = message = full_density_message(header_at(2.0, "map"), belief, [])
    *parents, name = field.split(".")
    for parent in parents:
        part = getattr(part, parent)
    setattr(part, name, change(getattr(part, name)))
    with pytest.raises(InputError, match=cause):
        full_belief_of(message, motion)


def test_attributes_of_another_version_of_the_tracker_are_skipped_or_left_blank():
    belief, motion = tracked(count=6)
    message = full_density_message(header_at(2.0, "map"), belief, [])
    message.attributes = [TrackAttribute(name="height", values=[1.8])]
    np.testing.assert_array_equal(full_belief_of(message, motion).real, belief.tracks.existence)


@pytest.mark.parametrize("kind", KINDS)
def test_the_node_and_the_offline_planner_decide_alike(rig, kind):
    config = lmb.load_config(ROBOT, HALL | {"filter.type": kind})
    arguments = ["--ros-args", "--params-file", str(ROBOT)]
    answers = rig.record(PlanCosts, "plan_costs", LATCHED)
    for node in (TrackerNode, PlannerNode):
        rig.add(node, HALL | {"filter.type": kind}, cli_args=arguments)
    detections = rig.publisher(DetectionArray, "detections", LATCHED)
    tracker, planner, decisions = lmb.Tracker(config), lmb.Planner(config), 0
    for count, scan in enumerate(scans(), 1):
        detections.publish(scan_message(scan.time, scan.detections))
        answer = rig.until(lambda count=count: answers[count - 1 :])[0]
        assert stamp_of(answer) == scan.time
        tracker.update(scan)
        if scan.time % config.planner.period == 0:
            plan = planner.plan(tracker.belief(), {"laser": scan.pose})["laser"]
            np.testing.assert_allclose(answer.costs, plan.costs, rtol=1e-9)
            chosen = pose_of(answer.candidates[np.argmin(answer.costs)])
            np.testing.assert_allclose(chosen, plan.goal, atol=1e-9)
            decisions += 1
    assert decisions == 5
    assert len(answers) == count


class Wire:
    """A planner node that answers each belief that it uses, and publishers of both forms."""

    def __init__(self, rig, full=True):
        self.rig, self.belief = rig, tracked(count=6)[0]
        self.answers = rig.record(PlanCosts, "plan_costs", LATCHED)
        self.node = rig.add(PlannerNode, {"node.lock_step": True, "motion.model": "pedestrian"})
        if full:
            self.full = rig.publisher(FullDensity, "density/full", LATCHED)
            rig.until(lambda: self.node.count_publishers("density/full"))
        self.plain = rig.publisher(Density, "density", LATCHED)

    def send(self, time, full, answered=True):
        header, count = header_at(time, "map"), len(self.answers)
        sensors = [SensorState(header=header, sensor_id="laser", pose=pose_message(np.zeros(3)))]
        pack = full_density_message if full else density_message
        (self.full if full else self.plain).publish(pack(header, self.belief, sensors))
        if answered:
            self.rig.until(lambda: len(self.answers) > count)
        else:
            for _ in range(5):
                self.rig.executor.spin_once(timeout_sec=0.01)

    def used_full(self):
        return self.node._belief.stay_time is not None


def test_each_belief_is_used_once_and_in_full_in_whichever_order_its_forms_come(rig):
    wire = Wire(rig)
    wire.send(11.0, full=False, answered=False)
    wire.send(11.0, full=True)
    assert wire.used_full()
    wire.send(12.0, full=True)
    wire.send(11.0, full=False, answered=False)
    wire.send(12.0, full=False, answered=False)
    for _ in range(2):
        rig.status("/planner")
    assert [stamp_of(answer) for answer in wire.answers] == [11, 12]
    wire.send(10.0, full=True)  # Time has gone back.
    assert wire.used_full()


def test_a_tracker_that_sends_only_a_density_is_planned_for_without_a_warning(rig):
    wire = Wire(rig, full=False)
    wire.send(11.0, full=False)
    assert wire.answers[0].candidates
    assert "density/full" not in rig.status("/planner")["message"]


def test_when_the_full_form_fails_the_planner_says_so_and_goes_on_until_it_is_back(rig):
    wire = Wire(rig)
    wire.send(11.0, full=False)
    assert not wire.used_full()
    rig.status("/planner", lambda status: "density/full" in status["message"])
    wire.send(12.0, full=False)
    wire.send(11.0, full=True, answered=False)
    wire.send(12.0, full=True, answered=False)
    wire.send(13.0, full=True)
    assert wire.used_full()
    assert [stamp_of(answer) for answer in wire.answers] == [11, 12, 13]


class OwnDensity:
    """A user's kind of density, which is no subclass of a built-in one."""

    def __init__(self, settings=None, dimension=4, inner=None):
        self.inner = GaussianMixtures.empty(settings, dimension) if inner is None else inner

    def __len__(self):
        return len(self.inner)

    def moments(self):
        return self.inner.moments()

    def born(self, *arguments):
        return OwnDensity(inner=self.inner.born(*arguments))

    def take(self, indices):
        return OwnDensity(inner=self.inner.take(indices))

    def concatenate(self, other):
        return OwnDensity(inner=self.inner.concatenate(other.inner))

    def predict(self, *arguments):
        return OwnDensity(inner=self.inner.predict(*arguments))

    def observe(self, *arguments):
        terms = self.inner.observe(*arguments)

        class OwnLikelihoods(type(terms)):
            def posterior(self, *arguments):
                return OwnDensity(inner=super().posterior(*arguments))

        return OwnLikelihoods(**vars(terms))


def test_a_users_own_density_goes_as_its_moments_and_the_tracker_says_so_once(rig, capfd):
    beliefs = rig.record(FullDensity, "density/full")
    scene = Scene(rig, {"filter.density": f"{__name__}:OwnDensity"})
    (track,) = scene.establish([(5.0, 1.0)])
    rig.until(lambda: beliefs and stamp_of(beliefs[-1].density) == 10.0)
    assert list(beliefs[-1].density.states[:2]) == [track.position.x, track.position.y]
    assert capfd.readouterr().err.count("only the mean and covariance") == 1
