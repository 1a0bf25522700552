"""The three ROS nodes in lock-step against the offline loop, on the same seeds.

    python benchmarks/ros_lock_step.py [SCENARIO] [--runs N]

Needs ROS 2 and the built package: `make shell` gives both.
"""

import argparse
import os
import time

import numpy as np
from tqdm import trange

from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.common.main import loopback_environment, ros_session
from lmb_sensor_control.nodes.demo import run_in_lock_step
from lmb_sensor_control.sim.loop import run_closed_loop, seeded


def mean_and_error(values):
    return f"{np.mean(values):.3f} ± {np.std(values, ddof=1) / np.sqrt(len(values)):.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scenario", nargs="?", default="paper")
    parser.add_argument("--runs", type=int, default=50)
    arguments = parser.parse_args()
    os.environ.update(loopback_environment(100))
    ospa, seconds = np.zeros((2, arguments.runs)), np.zeros(2)
    with ros_session([]) as interrupted:
        loops = (run_closed_loop, lambda config: run_in_lock_step(config, interrupted.is_set))
        for seed in trange(arguments.runs, unit="seed", disable=None):
            config = seeded(load_config(arguments.scenario), seed)
            for row, loop in enumerate(loops):
                start = time.process_time()
                run = loop(config)
                seconds[row] += time.process_time() - start
                ospa[row, seed] = score(run.estimates, run.truth, config.score.cutoff).mean_ospa
    difference = ospa[1] - ospa[0]
    print(f"{arguments.scenario}, {arguments.runs} seeds; mean OSPA in m ± its standard error")
    print(f"offline            {mean_and_error(ospa[0])}")
    print(f"ROS in lock-step   {mean_and_error(ospa[1])}")
    print(f"paired difference  {mean_and_error(difference)}")
    print(f"seeds that agree to 1e-6 m: {np.sum(np.abs(difference) < 1e-6)}")
    print(f"processor time, ROS over offline: {seconds[1] / seconds[0]:.2f}")


if __name__ == "__main__":
    main()
