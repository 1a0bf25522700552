"""Make the benchmark recordings: convert the public originals, and simulate the fields.

    python -m benchmarks.convert_originals ORIGINALS OUT [--seed N] [--sets harbour,crowd]

ORIGINALS holds these folders; the fields need none.

    autoferry/  scenarioN_detections.json and scenarioN_groundTruth.json of NTNU's Autoferry sensor
                fusion dataset (github.com/Autoferry/sensor_fusion_dataset)
    mrclam7/    dataset 7 of UTIAS MRCLAM (Leung, Halpern, Barfoot and Liu, 2011)
    ucy/        zara02_obsmat.txt of the UCY crowds (Lerner, Chrysanthou and Lischinski, 2007)
"""

import argparse
import json
from collections.abc import Callable, Collection, Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np

from lmb_sensor_control.files.tables.detections import write_detections
from lmb_sensor_control.files.tables.truth import write_truth
from lmb_sensor_control.models.geometry import range_and_bearing, wrap_angle
from lmb_sensor_control.models.records import Scan, Truth

Recordings = Iterator[tuple[str, list[Scan], list[Truth]]]


AUTOFERRY = {1: "lidar", 2: "radar", 3: "infrared", 4: "camera"}


def harbour(originals: Path, sensors: Collection[str] = ("radar",)) -> Recordings:
    """Those sensors of each scenario, and the truth at the radar's times.

    The originals list north before east, and the cameras' bearings turn clockwise from north.
    """
    for path in sorted((originals / "autoferry").glob("scenario*_detections.json")):
        name = path.name.partition("_")[0]
        entries = json.loads(path.read_text())
        boats = json.loads(path.with_name(f"{name}_groundTruth.json").read_text())
        start = next(entry["time"] for entry in entries if AUTOFERRY[entry["sensorID"]] == "radar")
        scans, truth = [], []
        for entry, targets in zip(entries, boats, strict=True):
            time, sensor = round(entry["time"] - start, 3), AUTOFERRY[entry["sensorID"]]
            if sensor in ("lidar", "radar"):
                offsets = np.reshape(entry["measurement"], (2, -1))[::-1].T
                detections = np.column_stack(range_and_bearing(np.zeros(3), offsets))
            else:
                bearings = wrap_angle(np.pi / 2 - np.ravel(entry["measurement"]))
                detections = np.column_stack([np.nan * bearings, bearings])
            pose = np.r_[entry["ownshipPosition"][1::-1], 0]
            if sensor in sensors:
                scans.append(Scan(time, detections, pose, sensor))
            if sensor == "radar":
                ids = tuple(str(target["targetID"]) for target in targets)
                truth.append(Truth(time, ids, np.array([t["position"][1::-1] for t in targets])))
        yield f"harbour/{name}", scans, truth


def robot_team(originals: Path) -> Recordings:
    """600 s of five robots' cameras, as they see each other."""
    folder, robots = originals / "mrclam7", range(1, 6)
    paths = [np.loadtxt(folder / f"Robot{robot}_Groundtruth.dat") for robot in robots]
    barcodes = [code for subject, code in np.loadtxt(folder / "Barcodes.dat") if subject in robots]
    start = max(path[0, 0] for path in paths) + 10

    def poses(path: np.ndarray, times: np.ndarray) -> np.ndarray:
        axes = (path[:, 1], path[:, 2], np.unwrap(path[:, 3]))
        x, y, yaw = (np.interp(times, path[:, 0] - start, axis) for axis in axes)
        return np.column_stack([x, y, wrap_angle(yaw)])

    scans = []
    for robot, path in zip(robots, paths, strict=True):
        rows = np.loadtxt(folder / f"Robot{robot}_Measurement.dat") - [start, 0, 0, 0]
        frames = camera_frames(rows[(rows[:, 0] >= 0) & (rows[:, 0] <= 600)], 600)
        for (time, frame), pose in zip(
            frames.items(), poses(path, np.array([*frames])), strict=True
        ):
            depth, bearing = frame[np.isin(frame[:, 1], barcodes), 2:].T
            detections = np.column_stack([0.976 * depth / np.cos(bearing) - 0.048, bearing])
            scans.append(Scan(round(time, 3), detections, pose, f"camera{robot}"))
    scans.sort(key=lambda scan: scan.time)
    times = np.unique([scan.time for scan in scans])[20::20]
    positions = np.stack([poses(path, times)[:, :2] for path in paths], axis=1)
    ids = tuple(map(str, robots))
    yield "robot_team", scans, [Truth(t, ids, xy) for t, xy in zip(times, positions, strict=True)]


def camera_frames(rows: np.ndarray, end: float) -> dict[float, np.ndarray]:
    """Rows within 50 ms as one frame, and empty frames about 0.24 s apart between those."""
    logged = np.split(rows, np.flatnonzero(np.diff(rows[:, 0]) > 0.05) + 1)
    frames = {}
    for frame, (time, following) in zip(
        logged, pairwise([*(f[0, 0] for f in logged), end]), strict=True
    ):
        filled = np.linspace(time, following, round((following - time) / 0.24), endpoint=False)
        frames |= dict.fromkeys(filled, rows[:0])
        frames[time] = frame
    return frames


def crowd(originals: Path, rng: np.random.Generator) -> Recordings:
    """Real walkers, seen by a simulated lidar in their midst."""
    rows = np.loadtxt(originals / "ucy" / "zara02_obsmat.txt")
    times, ids = np.round((rows[:, 0] - rows[0, 0]) * 0.04, 3), rows[:, 1].astype(int).astype(str)
    positions = rows[:, [2, 4]] - rows[:, [2, 4]].mean(axis=0)
    truth = [Truth(t, tuple(ids[times == t]), positions[times == t]) for t in np.unique(times)]
    yield "crowd", [observe(frame, rng, 15, (0.05, 0.01), 5) for frame in truth], truth


def field(count: int, rng: np.random.Generator) -> Recordings:
    """`count` targets that appear within 1400 m of the sensor in the first 20 s, and drift."""
    births, angles = rng.integers(0, 20, count), rng.uniform(-np.pi, np.pi, count)
    positions = (1400 * np.sqrt(rng.random(count)) * np.array([np.cos(angles), np.sin(angles)])).T
    velocities, ids = rng.normal(0, 2, (count, 2)), np.arange(count).astype(str)
    truth = []
    for time in range(100):
        alive = births <= time
        truth.append(Truth(time, tuple(ids[alive]), positions[alive]))
        accelerations = rng.normal(0, 0.2, (alive.sum(), 2))
        positions[alive] += velocities[alive] + accelerations / 2
        velocities[alive] += accelerations
    scans = [observe(frame, rng, 2000, (5, np.radians(1)), max(count, 10)) for frame in truth]
    yield f"field{count}", scans, truth


def observe(
    frame: Truth, rng: np.random.Generator, reach: float, noise: tuple[float, float], clutter: float
) -> Scan:
    """An all-round scan from the origin, with pD 0.9 and clutter even in range and bearing."""
    exact = np.column_stack(range_and_bearing(np.zeros(3), frame.positions))
    seen = exact[(exact[:, 0] <= reach) & (rng.random(len(exact)) < 0.9)]
    false = rng.uniform((0, -np.pi), (reach, np.pi), (rng.poisson(clutter), 2))
    detections = rng.permutation(np.vstack([rng.normal(seen, noise), false]))
    detections[:, 1] = wrap_angle(detections[:, 1])
    return Scan(frame.time, detections, sensor_id="lidar")


SETS: dict[str, Callable[[Path, np.random.Generator], Recordings]] = {
    "harbour": lambda originals, rng: harbour(originals),
    "robot_team": lambda originals, rng: robot_team(originals),
    "crowd": crowd,
    "field5": lambda originals, rng: field(5, rng),
    "field50": lambda originals, rng: field(50, rng),
    "field500": lambda originals, rng: field(500, rng),
}


def main() -> None:
    """Write `detections.csv` and `truth.csv` for each chosen set."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("originals", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0, help="for crowd's sensor and the fields")
    parser.add_argument("--sets", default=",".join(SETS), help="default: %(default)s")
    arguments = parser.parse_args()
    for chosen in arguments.sets.split(","):
        if chosen not in SETS:
            parser.error(f"there is no set {chosen!r}")
        rng = np.random.default_rng([arguments.seed, list(SETS).index(chosen)])
        try:
            recordings = list(SETS[chosen](arguments.originals, rng))
        except OSError as error:
            parser.error(f"{chosen}: {error}")
        if not recordings:
            parser.error(f"{chosen}: its files are not in {arguments.originals}")
        for name, scans, truth in recordings:
            write_detections(arguments.out / name / "detections.csv", scans)
            write_truth(arguments.out / name / "truth.csv", truth)
            print(f"{name}: {len(scans)} scans")


if __name__ == "__main__":
    main()
