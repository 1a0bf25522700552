"""Run nav2.launch.py or gazebo.launch.py in real time, and measure it beside a parked robot.

Needs ROS 2 with the built package, and Nav2 or Gazebo as the world does:

    light      nav2.launch.py, with nav2_world.py in place of Gazebo
    furnished  nav2.launch.py
    hall       gazebo.launch.py

The parked robot stands at the start with its true pose, and is computed from nav2_world.py.
"""

import argparse
import json
import os
import pickle
import signal
import subprocess
import tempfile
import time
from collections import Counter
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import TransformStamped, Twist
from nav2_figures import Record, box_clearance
from nav2_world import BEARINGS, REPOSITORY, World
from nav_msgs.msg import Odometry
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from lmb_sensor_control.files.maps import read_map
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message
from lmb_sensor_control.nodes.common.main import loopback_environment
from lmb_sensor_control.perception.laser.bank import LaserBank
from lmb_sensor_control.perception.messages import pose_of, stamp_seconds
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.sim.furnished_sdf import LASER_RANGE
from lmb_sensor_control.tracking.tracker import Tracker

from lmb_sensor_control.msg import PlanCosts, TrackArray  # isort: skip

STEP, STEPS_IN_A_SCAN = 0.025, 4
PATIENCE = 120.0


def scan_message(world):
    return LaserScan(
        header=header_at(world.time, "base_link"),
        angle_min=BEARINGS[0],
        angle_max=BEARINGS[-1],
        angle_increment=BEARINGS[1] - BEARINGS[0],
        range_min=0.1,
        range_max=LASER_RANGE,
        ranges=world.ranges().tolist(),
    )


class Observer(Node):
    """Records the tracks, the goals and the nodes' warnings, and the true pose on `truth`."""

    def __init__(self, truth):
        super().__init__("observer")
        self.record, self.warnings, self.start = Record(), Counter(), None
        self.create_subscription(TrackArray, "tracks", self._on_tracks, 100)
        self.create_subscription(PlanCosts, "plan_costs", self._on_plan, 100)
        self.create_subscription(DiagnosticArray, "/diagnostics", self._on_diagnostics, 100)
        if truth:
            self.create_subscription(Odometry, truth, self._on_truth, 100)

    def _on_truth(self, message):
        self.record.poses.append((stamp_seconds(message.header.stamp), *pose_of(message.pose.pose)))

    def _on_tracks(self, message):
        places = np.reshape([(one.position.x, one.position.y) for one in message.tracks], (-1, 2))
        labels = [one.label for one in message.tracks]
        self.record.tracks.append((stamp_seconds(message.header.stamp), labels, places))

    def _on_plan(self, message):
        if message.goal_sent and not message.reason:
            goal = message.candidates[np.argmin(message.costs)].position
            self.record.goals.append((stamp_seconds(message.header.stamp), goal.x, goal.y))

    def _on_diagnostics(self, message):
        """The run begins once the planner first steers or chooses to stay."""
        for status in message.status:
            values = {pair.key: pair.value for pair in status.values}
            state = values.get("state", "")
            if self.start is None and state.startswith(("steering", "holding: no command")):
                self.start = stamp_seconds(message.header.stamp)
            if status.level[0] and status.hardware_id == "lmb_sensor_control":
                words = [word for word in status.message.split() if word.isalpha()]
                self.warnings[f"{status.name}: {' '.join(words[:9])}"] += 1


class Simulator(Observer):
    """Plays a `World` in real time, on the topics of gazebo/bridge.yaml."""

    def __init__(self, world):
        super().__init__(None)
        self._world, self._command, self._steps = world, np.zeros(2), 0
        kinds = {"/clock": Clock, "odom": Odometry, "/tf": TFMessage, "scan": LaserScan}
        self._out = {topic: self.create_publisher(kind, topic, 10) for topic, kind in kinds.items()}
        self.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self.create_timer(STEP, self._step)

    def _on_command(self, message):
        self._command = np.array([message.linear.x, message.angular.z])

    def _step(self):
        world, self._steps = self._world, self._steps + 1
        world.advance(self._command, STEP)
        header, pose = header_at(world.time, "odom"), pose_message(world.odometry)
        self._out["/clock"].publish(Clock(clock=header.stamp))
        if self._steps % 2:
            return
        self.record.poses.append((world.time, *world.pose))
        link = TransformStamped(header=header, child_frame_id="base_link")
        link.transform.translation.x, link.transform.translation.y = world.odometry[:2]
        link.transform.rotation = pose.orientation
        self._out["/tf"].publish(TFMessage(transforms=[link]))
        odometry = Odometry(header=header, child_frame_id="base_link")
        odometry.pose.pose = pose
        odometry.twist.twist.linear.x, odometry.twist.twist.angular.z = world.velocity
        self._out["odom"].publish(odometry)
        if self._steps % STEPS_IN_A_SCAN == 0:
            self._out["scan"].publish(scan_message(world))


def observe(node, launch_arguments, duration, log):
    """Spin `node` beside the launch until `duration` seconds of the run are recorded."""
    command = ["ros2", "launch", "lmb_sensor_control", *launch_arguments]
    with log.open("w") as file:
        launch = subprocess.Popen(command, stdout=file, stderr=file, preexec_fn=os.setpgrp)
    executor, began = SingleThreadedExecutor(), time.monotonic()
    executor.add_node(node)
    try:
        while node.start is None or node.record.poses[-1][0] < node.start + duration:
            allowed = PATIENCE + (0 if node.start is None else 5 * duration)
            if launch.poll() is not None or time.monotonic() > began + allowed:
                raise RuntimeError(f"the launch has ended or stands still; see {log}")
            executor.spin_once(timeout_sec=0.1)
    finally:
        if launch.poll() is None:
            os.killpg(launch.pid, signal.SIGINT)
            launch.wait()


def parked(seed, start, end):
    """The record of a robot that stays at its start, and tracks from the time `start`."""
    world, record = World(seed), Record()
    config = load_config(REPOSITORY / "config" / "furnished.yaml")
    with tempfile.TemporaryDirectory() as folder:
        occupancy = read_map(world.hall.write_map(Path(folder)))
    lasers, tracker = LaserBank(config, None), Tracker(config, occupancy)
    lasers.set_map(occupancy)
    for world.time in np.arange(start, end, STEP * STEPS_IN_A_SCAN):
        tracker.update(lasers.detect(scan_message(world), Placement(world.pose), "base_link"))
        estimates = tracker.estimates()
        record.tracks.append((world.time, estimates.labels, estimates.positions))
    return record


def plain_hall():
    """The people and the clearance of gazebo/hall.sdf, whose walkers go in circles."""
    sdf = ElementTree.parse(REPOSITORY / "gazebo" / "hall.sdf")

    def numbers(path):
        return np.array([element.text.split() for element in sdf.iterfind(path)], dtype=float)

    starts = np.vstack([numbers(f".//model[@name='walker_{n}']/pose") for n in (1, 2)])
    speed, rate = numbers(".//initial_linear")[:, 0], numbers(".//initial_angular")[:, 2]
    pillars = np.vstack([numbers(f".//*[@name='{n}_pillar']/pose") for n in ("east", "west")])

    def people(time):
        turned = np.exp(1j * starts[:, 5]) * (np.exp(1j * rate * time) - 1) * speed / rate / 1j
        return starts[:, :2] + np.column_stack([turned.real, turned.imag])

    def clearance(places):
        to_pillars = np.linalg.norm(places[:, None] - pillars[:, :2], axis=-1) - 0.3
        return np.hstack([to_pillars, (11, 8) - np.abs(places)]).min(axis=1)

    return people, clearance


def measure(kind, seed, duration, launch_arguments, out):
    """The figures of one run. Its log and its record are kept beside the path `out`."""
    world = World(seed)
    people, clearance = world.people, partial(box_clearance, world.boxes)
    arguments = ["nav2.launch.py", f"seed:={seed}", f"gazebo:={kind != 'light'}"]
    if kind == "hall":
        (people, clearance), arguments = plain_hall(), ["gazebo.launch.py"]
    truth = {"hall": "odom", "furnished": "true_odom"}.get(kind)
    node = Observer(truth) if truth else Simulator(world)
    observe(node, [*arguments, "gui:=false", *launch_arguments], duration, out.with_suffix(".log"))
    node.destroy_node()
    out.with_suffix(".pickle").write_bytes(pickle.dumps(node.record))
    span = node.start, node.start + duration
    figures = {"start": node.start, **node.record.tracking(people, *span)}
    figures |= node.record.conduct(people, clearance, *span)
    if kind != "hall":
        figures["parked tracked"] = parked(seed, *span).tracking(people, *span)["tracked"]
    return {name: round(float(value), 3) for name, value in figures.items()}, node.warnings


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("world", choices=("light", "furnished", "hall"))
    parser.add_argument("launch_arguments", nargs="*", help="such as controller:=pure_pursuit")
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3, 4, 5])
    parser.add_argument("--duration", type=float, default=200, help="simulated seconds")
    parser.add_argument("--out", type=Path, default=Path("out/nav2"), help="for logs and records")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    os.environ.update(loopback_environment(int(os.environ.get("ROS_DOMAIN_ID") or 82)))
    rclpy.init(args=[])
    for seed in options.seeds:
        out = options.out / f"{options.world}-{seed}"
        figures, warnings = measure(
            options.world, seed, options.duration, options.launch_arguments, out
        )
        print(json.dumps({"seed": seed, **figures, "warnings": warnings}), flush=True)


if __name__ == "__main__":
    main()
