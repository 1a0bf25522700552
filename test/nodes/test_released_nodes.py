"""The executables, topics, services, messages and launch arguments of each release stay."""

import os
import runpy
import sys
from collections import defaultdict
from pathlib import Path

import pytest
import released
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.serialization import deserialize_message
from released import RELEASES, each_file, each_release
from rig import executable

from lmb_sensor_control import msg


def recorded(path):
    """The messages of a bag by topic, decoded by the messages that are built now."""
    rosbag2 = pytest.importorskip("rosbags.rosbag2")
    found = defaultdict(list)
    with rosbag2.Reader(path) as bag:
        for link, _, data in bag.messages():
            kind = getattr(msg, Path(link.msgtype).name)
            found[link.topic].append(deserialize_message(bytes(data), kind))
    return found


@each_release
def test_the_executables_are_installed(release):
    command_line = Path(executable("demo")).parents[2] / "bin" / "lmb-sensor-control"
    paths = [command_line, *map(executable, release.manifest["executables"])]
    assert [path for path in paths if not os.access(path, os.X_OK)] == []


def test_the_installed_package_has_the_python_api_and_the_messages(rig):
    """Outside the checkout. The message generator installs an empty `__init__.py` of its own."""
    process = rig.run(sys.executable, "-c", "from lmb_sensor_control import Tracker, msg")
    rig.until(lambda: process.poll() is not None)
    assert process.returncode == 0, process.output


def test_the_nodes_have_their_topics_and_services(rig):
    def problems():
        now = {name: released.node_interface(rig.probe, name) for name in released.NODES}
        return [line for one in RELEASES for line in released.broken(one.manifest["nodes"], now)]

    for name, values in released.NODES.items():
        rig.start(name, *(word for n, v in values.items() for word in ("-p", f"{n}:={v}")))
    for name in released.NODES:
        rig.until(lambda name=name: f"/{name}" in {m.status[0].name for m in rig.diagnostics})
    for _ in range(10):  # Discovery may lag; each status takes a second.
        if problems():
            rig.status("/tracker")
    assert problems() == []


@each_file("bag")
def test_recorded_messages_are_decoded_and_a_recorded_density_is_planned_on(rig, path):
    last = {topic: messages[-1] for topic, messages in recorded(path).items()}
    assert last["/ground_truth"].ids == ["anna", "ben"]
    assert len(last["/tracks"].tracks) == 2
    assert last["/detections"].header.stamp == last["/plan_costs"].header.stamp
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    answers = rig.record(msg.PlanCosts, "plan_costs", latched)
    scenario = path.with_name("scenario.yaml")
    rig.start("planner", "--params-file", scenario, "-p", "node.lock_step:=true")
    rig.publisher(msg.Density, "density", latched).publish(last["/density"])
    assert len(rig.until(lambda: answers)[0].costs) > 1


@each_file("laser_bag")
def test_recorded_full_scans_are_tracked_with_the_same_views_and_sources(rig, path):
    bag = recorded(path)
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    views = rig.record(msg.SensorViews, "density/views", latched)
    sources = rig.record(msg.TrackSources, "tracks/sources")
    scenario = path.with_name("scenario.yaml")
    rig.start("tracker", "--params-file", scenario, "-p", "input.pose_source:=message")
    detector = rig.publisher(msg.FullScan, "detections/full")
    rig.status("/tracker")
    for count, scan in enumerate(bag["/detections/full"], 1):
        detector.publish(scan)
        rig.until(lambda count=count: len(sources) == count)
    assert rig.until(lambda: views)[-1] == bag["/density/views"][-1]
    before, now = bag["/tracks/sources"][-1], sources[-1]
    assert (now.header, now.topic, now.sensor_id) == (before.header, before.topic, "laser")
    assert sorted(now.detections) == sorted(before.detections) == [0, 1]


@pytest.mark.parametrize(
    ("release", "name"),
    [
        pytest.param(release, name, id=f"{release.name}-{name}")
        for release in RELEASES
        for name in release.manifest["launch"]
    ],
)
def test_launch_arguments_keep_their_defaults(repository, release, name):
    pytest.importorskip("launch_ros", reason="launch is not installed; the ROS wheels lack it")
    description = runpy.run_path(str(repository / "launch" / name))["generate_launch_description"]()
    now = {
        argument.name: Path(argument.default_value[0].text).name
        for argument in description.get_launch_arguments()
    }
    assert released.broken(release.manifest["launch"][name], now) == []
