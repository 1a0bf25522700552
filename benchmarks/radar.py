"""Tracks on real radar recordings of one walker each, alone and laid over each other in pairs.

The recordings have no truth but that count, so the figures are the number of labels and the share
of scans with the right number of tracks.
"""

import argparse
import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

import lmb_sensor_control as lmb

CONFIG = Path(__file__).parents[1] / "config/examples/radar.yaml"


def overlaid(first, second, angle):
    """The returns of both recordings, scan by scan, with their bearings turned `angle` apart.

    The scans keep the first recording's times, and take the second's scan that is nearest in time.
    """
    times = np.array([scan.time for scan in second])
    for scan in first:
        other = second[np.abs(times - scan.time).argmin()]
        turn = np.array([0, angle / 2])
        dopplers = [part.dopplers for part in (scan, other) if len(part.detections)]
        yield replace(
            scan,
            detections=np.r_[scan.detections - turn, other.detections + turn],
            dopplers=np.concatenate([[], *dopplers]),
        )


def figures(scans, config, walkers):
    """The number of labels, and the shares of scans with too few, the right and too many tracks."""
    tracker, labels = lmb.Tracker(config), []
    for scan in scans:
        tracker.update(scan)
        labels.append(tracker.estimates().labels)
    excess = np.sign([len(found) - walkers for found in labels])
    return len(set(np.concatenate(labels))), *(np.mean(excess == side) for side in (-1, 0, 1))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds a detections file for each recording")
    parser.add_argument("--angles", type=float, nargs="*", default=[-1.0, 0.5, 1.0, 1.5])
    parser.add_argument("--set", nargs="*", default=[], metavar="NAME=VALUE")
    arguments = parser.parse_args()
    values = {name: yaml.safe_load(text) for name, text in (s.split("=") for s in arguments.set)}
    config = lmb.load_config(CONFIG, values)
    files = sorted(arguments.folder.glob("*.csv"))
    recordings = {file.stem: list(lmb.read_detections(file)) for file in files}
    alone = {name: figures(scans, config, 1) for name, scans in recordings.items()}
    pairs = {
        f"{a} + {b}, {angle:g} rad": figures(
            overlaid(recordings[a], recordings[b], angle), config, 2
        )
        for a, b in itertools.combinations(recordings, 2)
        for angle in arguments.angles
    }
    print("| Recording | Labels | Too few tracks | The right number | Too many |")
    for table in filter(None, (alone, pairs)):
        for name, (labels, *shares) in {**table, "mean": np.mean([*table.values()], 0)}.items():
            print(f"| {name} | {labels:.3g} |", *(f"{share:.0%} |" for share in shares))


if __name__ == "__main__":
    main()
