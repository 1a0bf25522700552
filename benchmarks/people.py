"""What the pedestrian model costs: time beside one motion model, and memory over an hour.

    python -m benchmarks.people time TRUTH.csv
    python -m benchmarks.people memory TRUTH.csv

The walkers of the truth file are seen at 10 Hz by an all-round sensor, and by a camera that sweeps.
`time` gives config/robot.yaml and that file of release 56e0a7b each scan in turn. `memory` repeats
the recording for an hour before the camera.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import itertools
import pickle
import resource
import time
from pathlib import Path

import numpy as np

import lmb_sensor_control as lmb

ROOT, PERIOD = Path(__file__).parents[1], 0.1
FILES = ROOT / "config/robot.yaml", ROOT / "test/release/56e0a7b/files/robot.yaml"
SENSORS = {"all round": 2 * np.pi, "sweeping camera": 1.2}


def scans(frames, width):
    """Endless scans of the recording, in which nine of ten people in view are detected."""
    rng, start, length = np.random.default_rng(0), frames[0].time, frames[-1].time - frames[0].time
    times = np.array([frame.time for frame in frames])
    for now in itertools.count(0, PERIOD):
        row = np.searchsorted(times, moment := start + now % length, side="right") - 1
        before, after = (
            dict(zip(frame.ids, frame.positions @ [1, 1j], strict=True))
            for frame in frames[row : row + 2]
        )
        share = (moment - times[row]) / (times[row + 1] - times[row])
        people = np.array([at + share * (after[n] - at) for n, at in before.items() if n in after])
        people = people[rng.random(len(people)) < 0.9] - (pose := -5j)
        yaw = np.pi / 2 + np.sin(now)
        seen = (people + rng.normal(0, 0.07, (len(people), 2)) @ [1, 1j]) * np.exp(-1j * yaw)
        false = rng.uniform((0.2, -width / 2), (8, width / 2), (rng.poisson(1), 2))
        polar = np.r_[np.c_[np.abs(seen), np.angle(seen)], false]
        yield lmb.Scan(now, polar, [pose.real, pose.imag, yaw])


def tracker_of(file, width):
    """A tracker for a sensor with that field of view."""
    return lmb.Tracker(lmb.load_config(file, {"sensor.field_of_view": width}))


def times(frames):
    """Print the processor time per scan of both files."""
    for name, width in SENSORS.items():
        trackers, totals = [tracker_of(file, width) for file in FILES], np.zeros(2)
        for scan in itertools.islice(scans(frames, width), 1500):
            for side, tracker in enumerate(trackers):
                started = time.process_time()
                tracker.update(scan)
                tracker.estimates()
                totals[side] += (time.process_time() - started) / 1.5
        print(f"{name}: {totals[0]:.2f} and {totals[1]:.2f} ms: {totals[0] / totals[1]:.2f} times")


def memory(frames):
    """Print the peak memory and the size of the tracker's belief every ten minutes."""
    tracker = tracker_of(FILES[0], width := SENSORS["sweeping camera"])
    for number, scan in enumerate(itertools.islice(scans(frames, width), 36_000), 1):
        tracker.update(scan)
        if number % 6000 == 0:
            peak, belief = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, tracker.belief()
            print(
                f"{scan.time / 60:.0f} min: {peak / 1024:.1f} MB, {len(belief.tracks)} tracks in "
                f"{len(pickle.dumps(belief)) / 1024:.0f} kB",
                flush=True,
            )


def main() -> None:
    """Run one measurement."""
    parser = argparse.ArgumentParser(description="Measure the cost of the pedestrian model.")
    parser.add_argument("what", choices=("time", "memory"))
    parser.add_argument("truth", type=Path)
    options = parser.parse_args()
    {"time": times, "memory": memory}[options.what](list(lmb.read_truth(options.truth)))


if __name__ == "__main__":
    main()
