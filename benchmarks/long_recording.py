"""Time and memory of `track` on a recording, and on one ten times as long.

    python -m benchmarks.long_recording [--targets 50]

The recording is a simulated field, repeated with its targets replaced each time. Start-up, which
is measured on a single scan, is taken off the time.
"""

import argparse
import dataclasses
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.convert_originals import field
from lmb_sensor_control.files.tables.detections import write_detections


def measure(detections: Path, config: Path) -> tuple[float, float]:
    """Processor seconds and peak megabytes of one `track` command."""
    options = ["--config", config, "--out", detections.with_name("tracks.csv")]
    command = [sys.executable, "-m", "lmb_sensor_control", "track", detections, *options]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            sys.exit(process.communicate()[1])
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    """Print the two measurements and their ratios."""
    parser = argparse.ArgumentParser(description="Measure `track` on a ten times longer recording.")
    parser.add_argument("--targets", type=int, choices=(5, 50, 500), default=50)
    targets = parser.parse_args().targets
    config = Path(__file__).with_name(f"field{targets}.yaml")
    rng, scans = np.random.default_rng(0), []
    for _ in range(10):
        ((_, part, _),) = field(targets, rng)
        scans += [dataclasses.replace(scan, time=scan.time + len(scans)) for scan in part]
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "detections.csv"
        for count in (1, len(scans) // 10, len(scans)):
            write_detections(path, scans[:count])
            seconds, megabytes = measure(path, config)
            print(f"{count:5} scans: {seconds:6.2f} s, {megabytes:4.0f} MB")
            results.append((seconds, megabytes))
    (start, _), (short, small), (long, large) = results
    print(f"Ten times the scans: {(long - start) / (short - start):.1f} times the time, ", end="")
    print(f"{large / small:.2f} times the memory")


if __name__ == "__main__":
    main()
