"""The sensor's mean distance from the true targets' centroid, after scan 20 of `paper`.

python benchmarks/approach.py [--runs N] [--objective NAME]
"""

import argparse

import numpy as np

from lmb_sensor_control.evaluation.study import confidence_interval
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.sim.loop import run_closed_loop, seeded


def distance(config):
    run = run_closed_loop(config)
    sensor = np.array([scan.pose[:2] for scan in run.scans[20:]])
    centroid = np.array([truth.positions.mean(axis=0) for truth in run.truth[20:]])
    return np.linalg.norm(sensor - centroid, axis=1).mean()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=50)
    parser.add_argument("--objective", default="peecs")
    arguments = parser.parse_args()
    config = load_config("paper", {"planner.objective": arguments.objective})
    distances = np.array([distance(seeded(config, seed)) for seed in range(arguments.runs)])
    print("{:.0f} ± {:.0f} m".format(*confidence_interval(distances)))


if __name__ == "__main__":
    main()
