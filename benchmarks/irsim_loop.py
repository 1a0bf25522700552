"""The four nodes of gazebo.launch.py steer a robot in ir-sim, beside one that stays parked.

Needs ROS 2, the built package and `pip install ir-sim`. The world waits for the tracks of each
scan, so a slow computer loses none. Runs of one seed can still differ a little.
"""

import argparse
import os
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rclpy
from irsim_bridge import LIDAR_RANGE, PILLAR_RADIUS, PILLARS, WALLS, IrSimBridge
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter

from lmb_sensor_control.nodes.common.main import loopback_environment
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.nodes.go_to_goal import GoToGoalNode
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode

from lmb_sensor_control.msg import TrackArray  # isort: skip

FIRST_SEED = 10
"""config/gazebo.yaml was tuned on the seeds below this."""
PATIENCE = 60.0
MATCH_DISTANCE = 0.5
SETTINGS = {
    "scenario": str(Path(__file__).resolve().parents[1] / "config" / "gazebo.yaml"),
    "use_sim_time": True,
    # These two also count wall time, which means nothing while the world waits.
    "drive.timeout": PATIENCE,
    "input.pose_timeout": PATIENCE,
}


@dataclass(frozen=True)
class Outcome:
    """By scan: `robot` (scans, 2), `walkers` (scans, 2, 2), and the positions of the `tracks`."""

    robot: np.ndarray
    walkers: np.ndarray
    tracks: list
    least_gap: float
    collided: bool

    def figures(self):
        """Shares of the walkers' time in range and tracked, and false tracks per scan."""
        ranges = np.linalg.norm(self.walkers - self.robot[:, None], axis=-1)
        matches = [
            np.linalg.norm(walkers[:, None] - tracks, axis=-1) < MATCH_DISTANCE
            for walkers, tracks in zip(self.walkers, self.tracks, strict=True)
        ]
        return {
            "in range": np.mean(ranges < LIDAR_RANGE),
            "tracked": np.mean([match.any(axis=1) for match in matches]),
            "stray tracks": np.mean([np.sum(~match.any(axis=0)) for match in matches]),
            "least gap": self.least_gap,
            "collided": float(self.collided),
        }


def run_loop(seed, duration, objective):
    """One run of `duration` simulated seconds, with all nodes in one executor over DDS."""
    context = rclpy.Context()
    context.init(args=[])
    executor = SingleThreadedExecutor(context=context)
    settings = {**SETTINGS, "planner.objective": objective}
    overrides = [Parameter(name, value=value) for name, value in settings.items()]
    bridge = IrSimBridge(seed, context=context)
    kinds = (DetectorNode, TrackerNode, PlannerNode, GoToGoalNode)
    nodes = [bridge, *(kind(context=context, parameter_overrides=overrides) for kind in kinds)]
    try:
        for node in nodes:
            executor.add_node(node)
        return _play(bridge, executor, duration)
    finally:
        executor.shutdown()
        for node in nodes:
            node.destroy_node()
        context.shutdown()


def _play(bridge, executor, duration):
    def until(condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError(f"the nodes gave no tracks at {bridge.time:.1f} s")
            executor.spin_once(timeout_sec=0.1)

    answers, path, walkers, gaps, collided = [], [], [], [], False
    bridge.create_subscription(TrackArray, "tracks", lambda message: answers.append(message), 10)
    until(lambda: bridge.scans.get_subscription_count() == 3)
    until(lambda: bridge.odometry.get_subscription_count() == 4)
    robot = bridge.world.robot
    while bridge.time < duration:
        stamp = bridge.step()
        until(lambda stamp=stamp: answers and answers[-1].header.stamp == stamp)
        path.append(robot.state[:2, 0].copy())
        walkers.append([walker.state[:2, 0].copy() for walker in bridge.walkers])
        gaps += [robot.geometry.distance(other.geometry) for other in bridge.world.obstacle_list]
        collided |= robot.collision
    tracks = [
        np.reshape([(track.position.x, track.position.y) for track in answer.tracks], (-1, 2))
        for answer in answers
    ]
    return Outcome(np.array(path), np.array(walkers), tracks, min(gaps), collided)


def draw(outcomes, path):
    """One panel for each named outcome."""
    figure = Figure(figsize=(11, 5), layout="constrained")
    for axes, (name, run) in zip(figure.subplots(1, 2, sharey=True), outcomes.items(), strict=True):
        axes.plot(*np.transpose(WALLS), color="0.3")
        for centre in PILLARS:
            axes.add_patch(Circle(centre, PILLAR_RADIUS, color="0.3"))
        axes.add_patch(Circle(run.robot[-1], LIDAR_RANGE, color="C0", alpha=0.08))
        axes.plot(*run.walkers.T[:, 0], color="0.8", linewidth=5, label="walkers")
        axes.plot(*np.concatenate(run.tracks).T, ".", color="C1", markersize=2, label="tracks")
        axes.plot(*run.robot.T, "o-", color="C0", markevery=[-1], label="robot")
        axes.set(title=name, aspect="equal", xlabel="x (m)", ylabel="y (m)")
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncol=3)
    figure.savefig(path, dpi=80)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=6)
    parser.add_argument("--duration", type=float, default=60, help="simulated seconds")
    parser.add_argument("--picture", help="a PNG file of the first seed")
    arguments = parser.parse_args()
    os.environ.update(loopback_environment(81))
    results = {"steered": [], "parked": []}
    for seed in range(FIRST_SEED, FIRST_SEED + arguments.seeds):
        outcomes = {
            name: run_loop(seed, arguments.duration, objective)
            for name, objective in zip(results, ("peecs", "stay"), strict=True)
        }
        for name, outcome in outcomes.items():
            results[name].append(outcome.figures())
            row = "  ".join(f"{key} {value:.2f}" for key, value in results[name][-1].items())
            print(f"seed {seed} {name:8} {row}", flush=True)
        if arguments.picture and seed == FIRST_SEED:
            draw(outcomes, arguments.picture)
    for name, runs in results.items():
        for key in runs[0]:
            values = [run[key] for run in runs]
            print(f"{name} {key}: {np.mean(values):.3f} ({min(values):.2f} to {max(values):.2f})")


if __name__ == "__main__":
    main()
