"""The demo: the three nodes in one executor, in lock-step over DDS, and a report of their run."""

import argparse
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from rclpy.logging import LoggingSeverity
from rclpy.parameter import Parameter
from tqdm import tqdm

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.report import write_report
from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.common.main import loopback_environment, ros_session, spin
from lmb_sensor_control.nodes.common.poses import robot_scopes
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.simulator.node import SimulatorNode
from lmb_sensor_control.nodes.simulator.recorder import Recorder
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.loop import Run, seeded

_STALL_SECONDS = 120.0
"""Seconds without a new scan after which the demo ends with an error. In lock-step, a node that
fails to answer would make it wait for ever. A shorter time could end a run that is only slow.
"""


def run_in_lock_step(
    config: Config, interrupted: Callable[[], bool] = lambda: False, progress: bool = False
) -> Run:
    """Run a scenario on the real nodes, and return its scans, truth and estimates.

    This is `run_closed_loop` over ROS topics, and rclpy must be running. Lock-step means that the
    simulator makes its next scan only when the planner has answered the last, so the result does
    not depend on the computer's speed. `interrupted` is polled to end the run early, and `progress`
    shows a progress bar.
    """
    values = {**config.values, "node.lock_step": True}
    options: dict[str, Any] = {
        "namespace": f"demo_{os.getpid()}_{time.monotonic_ns()}",
        "parameter_overrides": [
            Parameter(name, value=(list(value) or "") if isinstance(value, tuple) else value)
            for name, value in values.items()
        ],
    }
    simulator = SimulatorNode(**options)
    simulator.get_logger().set_level(LoggingSeverity.WARN)
    robots = robot_scopes(config)
    recorder = Recorder(simulator, robots)
    run, steps = recorder.run, simulator.world.steps
    nodes = [simulator, TrackerNode(**options), PlannerNode(**options)]
    shown, moved = 0, time.monotonic()

    def done() -> bool:
        nonlocal shown, moved
        if interrupted():
            raise KeyboardInterrupt
        if len(run.truth) > shown:
            bar.update(len(run.truth) - shown)
            moved, shown = time.monotonic(), len(run.truth)
        if time.monotonic() - moved > _STALL_SECONDS:
            raise InputError(f"the loop has stood still at scan {shown}; see the warnings above")
        return len(run.truth) == steps and len(run.scans) == recorder.updates == steps * len(robots)

    with tqdm(total=steps, unit="scan", disable=not progress) as bar:
        spin(nodes, done)
    return run


def main() -> int:
    """Run the demo, and return the exit status."""
    parser = argparse.ArgumentParser(prog="demo", description=__doc__)
    parser.add_argument("scenario", nargs="?", default="paper", help="a built-in name or a file")
    parser.add_argument("--seed", type=int, help="of the world, the filter and the planner")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--out", type=Path, default=Path("out/demo"), metavar="DIR")
    arguments = parser.parse_args()
    os.environ.update(loopback_environment(80 + os.getpid() % 20))
    try:
        config = load_config(arguments.scenario, dict(s.partition("=")[::2] for s in arguments.set))
        if arguments.seed is not None:
            config = seeded(config, arguments.seed)
        arguments.out.mkdir(parents=True, exist_ok=True)
        with ros_session([]) as interrupted:
            run = run_in_lock_step(config, interrupted.is_set, progress=True)
        mean = score(run.estimates, run.truth, config.score.cutoff).mean_ospa
        print(f"Mean OSPA: {mean:.2f} m (cutoff {config.score.cutoff:g} m, order 2)")
        report, title = arguments.out / "report.html", f"{arguments.scenario} on ROS 2"
        write_report(report, title, run.scans, run.estimates, run.truth, config, load_map(config))
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    print(f"Report: {report}")
    return 0
