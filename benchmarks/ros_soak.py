"""The installed tracker and planner under load: 50 targets at 20 Hz for 10 minutes.

    python benchmarks/ros_soak.py [--seconds 600] [--targets 50] [--rate 20]

This process plays the sensor, and times each scan from just before it is published until its
tracks have been received. It passes with no dropped scan, flat memory, and a 99th percentile under
half a scan period. Needs ROS 2 and the built package: `make shell` gives both.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import rclpy
from ament_index_python import get_package_prefix
from lmb_sensor_control.msg import DetectionArray, PlanCosts, TrackArray
from rclpy.executors import SingleThreadedExecutor

import lmb_sensor_control.nodes.common.main as nodes
from lmb_sensor_control.nodes.common.conversions import detections_message, header_at, pose_message
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.world import World

SETTINGS = {
    "input.pose_source": "message",
    "sensor.max_range": 30.0,
    "sensor.range_std": 0.05,
    "sensor.bearing_std": 0.005,
    "sensor.clutter_rate": 5.0,
    "birth.initial_count": 20.0,
}
FLAT_MEGABYTES = 2.0


def crowd(count, rate, seconds):
    """Walkers on circles of 2 to 6 m that cross each other and stay in view."""
    rng = np.random.default_rng(0)
    values = {**SETTINGS, "world.scan_period": 1 / rate, "world.duration": seconds}
    for number in range(count):
        (x, y), radius, speed = rng.uniform(-16, 16, 2), rng.uniform(2, 6), rng.uniform(0.5, 1.5)
        turn = rng.choice([-1, 1])
        values[f"targets.t{number}.state"] = [x + radius, y, 0, turn * speed, turn * speed / radius]
    return World(Config(values))


def start(name):
    package = "lmb_sensor_control"
    program = Path(get_package_prefix(package), "lib", package, name)
    values = [word for key, value in SETTINGS.items() for word in ("-p", f"{key}:={value}")]
    return subprocess.Popen([program, "--ros-args", *values])


def usage(process):
    """Resident memory in MB, and processor time so far in seconds."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    ticks, pages = int(fields[11]) + int(fields[12]), int(fields[21])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6, ticks / os.sysconf("SC_CLK_TCK")


class Sensor:
    """Publishes the world's scans, and notes what comes back."""

    def __init__(self, world):
        self.world = world
        self.node = rclpy.create_node("soak")
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.pending, self.latencies, self.counts, self.answers = {}, [], [], []
        self.publisher = self.node.create_publisher(DetectionArray, "detections", 10)
        self.node.create_subscription(TrackArray, "tracks", self.on_tracks, 100)
        self.node.create_subscription(PlanCosts, "plan_costs", self.on_answer, 100)

    def is_connected(self):
        heard = all(self.node.count_publishers(topic) for topic in ("tracks", "plan_costs"))
        return heard and self.publisher.get_subscription_count()

    def spin_until(self, deadline):
        while (left := deadline - time.monotonic()) > 0:
            self.executor.spin_once(timeout_sec=left)

    def scan(self):
        (scan,), _ = self.world.step()
        header = header_at(time.time(), "laser")
        message = detections_message(header, scan.detections, pose_message(scan.pose))
        self.pending[microseconds(header.stamp)] = time.monotonic()
        self.publisher.publish(message)

    def on_tracks(self, message):
        now, stamp = time.monotonic(), microseconds(message.header.stamp)
        sent = min(self.pending, key=lambda other: abs(other - stamp))
        self.latencies.append(now - self.pending.pop(sent))
        self.counts.append(len(message.tracks))

    def on_answer(self, message):
        self.answers.append(len(message.costs) > 0)


def microseconds(stamp):
    return stamp.sec * 10**6 + stamp.nanosec // 1000


def soak(sensor, processes, rate, interrupted):
    """Run to the world's end. Returns the `usage` (seconds, processes, 2)."""
    while not sensor.is_connected():
        if interrupted.is_set() or any(process.poll() is not None for process in processes):
            sys.exit("a node did not start")
        sensor.spin_until(time.monotonic() + 0.1)
    began, samples = time.monotonic() + 2, []
    for step in range(sensor.world.steps):
        sensor.spin_until(began + step / rate)
        if interrupted.is_set():
            sys.exit("interrupted")
        sensor.scan()
        if step % max(round(rate), 1) == 0:
            samples.append([usage(process) for process in processes])
    sensor.spin_until(time.monotonic() + 1)
    return np.array(samples)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--targets", type=int, default=50)
    parser.add_argument("--rate", type=float, default=20)
    arguments = parser.parse_args()
    os.environ.update(nodes.loopback_environment(101))
    world = crowd(arguments.targets, arguments.rate, arguments.seconds)
    processes = {name: start(name) for name in ("tracker", "planner")}
    try:
        with nodes.ros_session([]) as interrupted:
            sensor = Sensor(world)
            samples = soak(sensor, processes.values(), arguments.rate, interrupted)
    finally:
        for process in processes.values():
            process.terminate()
            process.wait()

    median, slow, worst = 1e3 * np.percentile(sensor.latencies, [50, 99, 100])
    share = slow / 1e3 * arguments.rate
    tenths = np.array_split(samples[..., 0], 10)
    early, late = np.median(tenths[1], axis=0), np.median(tenths[-1], axis=0)
    print(f"scans: {world.steps} sent, {len(sensor.pending)} dropped")
    print(f"tracks: {np.mean(sensor.counts):.1f} on average; decisions: {sum(sensor.answers)}")
    print(f"latency: median {median:.1f} ms, 99th percentile {slow:.1f} ms, longest {worst:.1f} ms")
    print(f"99th percentile over the scan period: {share:.2f}")
    busy = (samples[-1, :, 1] - samples[0, :, 1]) / (len(samples) - 1)
    for name, first, last, load in zip(processes, early, late, busy, strict=True):
        memory = f"{first:.1f} MB in the second tenth of the run, {last:.1f} MB in the last"
        print(f"{name}: {load:.0%} of a core; {memory}")
    passed = not sensor.pending and share < 0.5 and (late - early < FLAT_MEGABYTES).all()
    print("passed" if passed else "FAILED")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
