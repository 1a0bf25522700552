"""What Doppler, bearings and further sensors give: the figures of docs/benchmarks.md."""

import argparse
from dataclasses import replace
from pathlib import Path

import convert_originals
import numpy as np
import peers
from tracking import ROOT, Recording, measure, ours

import lmb_sensor_control as lmb
from lmb_sensor_control.models.geometry import range_and_bearing

PERIOD, SCANS, PAIRS = 0.1, 60, 3
SCENE = {"sensor.field_of_view": 2.1, "sensor.clutter_rate": 8.0}


def crossings(rng, sensor):
    """Pairs of walkers who cross at 3 s, before a radar that drives at 0.5 m/s.

    Each gives 3 to 6 returns when detected. Half of the clutter stands still.
    """
    meetings = np.column_stack([[7.0, 10.0, 13.0], rng.uniform(-3, 3, PAIRS)]).repeat(2, axis=0)
    first = rng.uniform(-np.pi, np.pi, PAIRS)
    courses = np.column_stack([first, first + rng.uniform(0.4, 1.2, PAIRS)]).ravel()
    velocities = rng.uniform(0.8, 1.4, (2 * PAIRS, 1)) * np.c_[np.cos(courses), np.sin(courses)]
    velocities = velocities + rng.normal(0, 0.3 * PERIOD**0.5, (SCANS, 2 * PAIRS, 2)).cumsum(axis=0)
    paths = velocities.cumsum(axis=0) * PERIOD
    paths += meetings - paths[SCANS // 2]
    own, scans, truth = np.array([0.5, 0.0]), [], []
    for time, places, speeds in zip(np.arange(SCANS) * PERIOD, paths, velocities, strict=True):
        pose, seen = np.r_[own * time, 0], rng.random(len(places)) < sensor.detection_probability
        owner = np.repeat(np.arange(len(places)), rng.integers(3, 7, len(places)) * seen)
        centres = rng.normal(places, 0.12)
        real = np.column_stack(range_and_bearing(pose, rng.normal(centres[owner], 0.15)))
        count, half = rng.poisson(sensor.clutter_rate), sensor.field_of_view / 2
        polar = np.r_[real, rng.uniform([0.3, -half], [sensor.max_range, half], (count, 2))]
        false = rng.normal(0, 1.5, (count, 2)) * (rng.random((count, 1)) < 0.5)
        sight = np.c_[np.cos(polar[:, 1]), np.sin(polar[:, 1])]
        swing = np.r_[rng.normal(0, 0.2, len(places))[owner], np.zeros(count)]
        dopplers = ((np.r_[speeds[owner], false] - own) * sight).sum(axis=1) + swing
        scans.append(lmb.Scan(time, polar, pose, dopplers=rng.normal(dopplers, 0.2)))
        truth.append(lmb.Truth(time, tuple(map(str, range(len(places)))), places))
    return scans, truth


def outcome(estimates, truth):
    """Each walker's seconds to a first track, whether it ends with another label, and the OSPA."""
    labels = np.zeros((len(truth), 2 * PAIRS), int)
    for row, found, true in zip(labels, estimates, truth, strict=True):
        if len(found.labels):
            gaps = np.linalg.norm(true.positions[:, None] - found.positions, axis=2)
            row[:] = found.labels[gaps.argmin(axis=1)] * (gaps.min(axis=1) < 0.5)
    held = [column[column > 0] for column in labels.T]
    delays = np.where(labels.any(axis=0), (labels > 0).argmax(axis=0), len(truth)) * PERIOD
    changed = [len(column) == 0 or column[0] != column[-1] for column in held]
    return delays.mean(), np.mean(changed), lmb.score(estimates, truth, 1.0).mean_ospa


def doppler(arguments):
    config = lmb.load_config(ROOT / "config/examples/radar.yaml", SCENE)
    runs = [crossings(np.random.default_rng(seed), config.sensor) for seed in range(arguments.runs)]
    in_the_open = {"sensor.echo_share": 0.0, "sensor.correlation_time": 0.0}
    settings = {
        "ignored, no echoes or lasting errors expected": in_the_open | {"sensor.doppler_std": 0},
        "used, no echoes or lasting errors expected": in_the_open,
        "used": {},
    }
    print("| Doppler | Seconds to confirm | Walkers who end with another label | OSPA |")
    for name, values in settings.items():
        used = config.with_values(values)
        results = [outcome(list(lmb.track_scans(scans, used)), truth) for scans, truth in runs]
        means, errors = np.mean(results, axis=0), np.std(results, axis=0) / len(runs) ** 0.5
        print(f"| {name} |", *(f"{a:.3f} ± {b:.3f} |" for a, b in zip(means, errors, strict=True)))


def no_ranges(arguments):
    ((_, scans, truth),) = convert_originals.robot_team(arguments.originals)
    scans, truth = ([x for x in part if x.time < arguments.seconds] for part in (scans, truth))
    scans = [replace(scan, detections=scan.detections * [np.nan, 1]) for scan in scans]
    config = lmb.load_config(ROOT / "config/examples/robot_team.yaml", {"report.cutoff": 1.0})
    trackers = {
        "ours": ours(config),
        "Stone Soup": peers.stone_soup(peers.STONE_SOUP_BEARINGS),
    }
    for name, step in trackers.items():
        error, seconds = measure(step, Recording(scans, truth), 1.0)
        print(f"{name}: OSPA {error:.3f}, {1e3 * np.mean(seconds):.1f} ms a scan", flush=True)


def harbour(arguments):
    config = lmb.load_config(ROOT / "benchmarks/harbour_fused.yaml")
    for added in [], ["lidar"], ["infrared"], ["camera"], ["lidar", "infrared", "camera"]:
        errors = [
            measure(ours(config), Recording(scans, truth), config.score.cutoff)[0]
            for _, scans, truth in convert_originals.harbour(arguments.originals, ["radar", *added])
        ]
        print(
            f"radar {' '.join(added)}: OSPA {np.mean(errors):.1f}", np.round(errors, 1), flush=True
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="name", required=True)
    commands.add_parser("doppler").add_argument("--runs", type=int, default=40)
    for name in ("no-ranges", "harbour"):
        commands.add_parser(name).add_argument("originals", type=Path, metavar="ORIGINALS")
    commands.choices["no-ranges"].add_argument("--seconds", type=float, default=600.0)
    arguments = parser.parse_args()
    {"doppler": doppler, "no-ranges": no_ranges, "harbour": harbour}[arguments.name](arguments)


if __name__ == "__main__":
    main()
