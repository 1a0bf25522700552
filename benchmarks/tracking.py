"""Accuracy and time per scan on recorded data, beside other trackers in the same run.

DATA is a folder of data sets, as `convert_originals.py` writes it. Times are processor time.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import importlib.util
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import peers

import lmb_sensor_control as lmb
from lmb_sensor_control.calibration.calibrate import calibrate

ROOT = Path(__file__).resolve().parents[1]
SETS = {
    "harbour": "config/examples/harbour.yaml",
    "robot_team": "config/examples/robot_team.yaml",
    "crowd": "config/examples/crowd.yaml",
    "field5": "benchmarks/field5.yaml",
    "field50": "benchmarks/field50.yaml",
    "field500": "benchmarks/field500.yaml",
}
TRACKERS = ("gaussian", "particle", "calibrated", "calibrated-blind", "stone-soup", "rust")


@dataclass(frozen=True)
class Recording:
    scans: list
    truth: list


def ours(config):
    tracker = lmb.Tracker(config)

    def step(scan):
        tracker.update(scan)
        return tracker.estimates().positions

    return step


def make(kind, name, config, recording):
    """A function from a scan to positions, or None where this tracker is not run."""
    if kind == "gaussian":
        return ours(config)
    if kind == "particle":
        return ours(config.with_values({"filter.type": "lmb"}))
    if kind.startswith("calibrated") and name in ("crowd", "field50"):
        found = calibrate(recording.scans, recording.truth if kind == "calibrated" else None)
        return ours(lmb.Config({key: value for key, (value, _) in found.items()}))
    if kind == "stone-soup" and name in peers.STONE_SOUP:
        return peers.stone_soup(peers.STONE_SOUP[name])
    if kind == "rust" and name in ("field5", "field50"):
        installed = importlib.util.find_spec("multisensor_lmb_filters_rs")
        return peers.rust_lmb(config) if installed else None
    return None


def measure(step, recording, cutoff):
    """The mean OSPA over the times of the truth, and the seconds that each scan took."""
    found, seconds = {}, []
    for scan in recording.scans:
        started = time.process_time()
        found[round(scan.time, 3)] = step(scan)
        seconds.append(time.process_time() - started)
    errors = [
        lmb.ospa(found.get(round(true.time, 3), np.zeros((0, 2))), true.positions, cutoff).total
        for true in recording.truth
    ]
    return np.mean(errors), seconds


def peak_megabytes(detections, config_file):
    """The most memory that the `track` command holds."""
    # A child's peak starts at its parent's size, so a small process stands in between.
    watcher = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as folder:
        track = ["-m", "lmb_sensor_control", "track", detections, "--config", config_file]
        command = [
            sys.executable,
            "-c",
            watcher,
            sys.executable,
            *track,
            "--out",
            f"{folder}/t.csv",
        ]
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return int(output.split()[-1]) / 1024


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--trackers", nargs="+", choices=TRACKERS, default=TRACKERS)
    arguments = parser.parse_args()
    print("| Set | Tracker | OSPA | ms per scan | 99th percentile | Times `gaussian` |")
    print("|---|---|---|---|---|---|")
    means = {}
    for name in arguments.sets:
        config = lmb.load_config(ROOT / SETS[name])
        recordings = [
            Recording(lmb.read_detections(path), lmb.read_truth(path.with_name("truth.csv")))
            for path in sorted((arguments.data / name).rglob("detections.csv"))
        ]
        if not recordings:
            parser.error(f"there is no detections.csv under {arguments.data / name}")
        for kind in arguments.trackers:
            steps = [(make(kind, name, config, one), one) for one in recordings]
            results = [measure(*pair, config.score.cutoff) for pair in steps if pair[0]]
            if not results:
                continue
            milliseconds = 1e3 * np.concatenate([seconds for _, seconds in results])
            mean = means[name, kind] = milliseconds.mean()
            print(
                f"| {name} | {kind} | {np.mean([error for error, _ in results]):.3g} | {mean:.2f} "
                f"| {np.percentile(milliseconds, 99):.1f} "
                f"| {mean / means.get((name, 'gaussian'), np.nan):.1f} |",
                flush=True,
            )
    if {("field50", "gaussian"), ("field500", "gaussian")} <= means.keys():
        ratio = means["field500", "gaussian"] / means["field50", "gaussian"]
        peak = peak_megabytes(arguments.data / "field500/detections.csv", ROOT / SETS["field500"])
        print(f"\nfield500 takes {ratio:.1f} times as long as field50, in {peak:.0f} MB.")


if __name__ == "__main__":
    main()
