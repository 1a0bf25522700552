"""Record the checked-out code as a release: `python test/release/record_release.py NAME`.

Run it in `make shell`, with the release's commit as NAME, after updating `documented.yaml`. It
writes `NAME/manifest.yaml` and `NAME/files/`, which the tests find by themselves. If the release
adds a protocol for users' classes, also write `NAME/parts_NAME.py`; see `test_released_parts.py`.
"""

import argparse
import dataclasses
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import released
import yaml
from released import FOLDER
from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import lmb_sensor_control as lmb
from lmb_sensor_control.files.tables.scan_writer import scan_writer
from lmb_sensor_control.models.records import Odometry, View
from lmb_sensor_control.nodes.common.main import loopback_environment
from lmb_sensor_control.parameters.config import find_definition

ROOT = FOLDER.parents[1]
SHIPPED = ("robot.yaml", "sim.yaml", "gazebo.yaml", "furnished.yaml", "examples/*.yaml")
LOCK_STEP_TOPICS = {
    "/detections": "DetectionArray",
    "/tracks": "TrackArray",
    "/density": "Density",
    "/plan_costs": "PlanCosts",
    "/ground_truth": "GroundTruth",
}
LASER_TOPICS = {
    "/detections": "DetectionArray",
    "/detections/full": "FullScan",
    "/density/views": "SensorViews",
    "/tracks/sources": "TrackSources",
}


def write_files(files, scratch):
    """The shipped parameter files, and what each command writes."""
    shutil.copy(FOLDER / "scenario.yaml", files)
    for pattern in SHIPPED:
        for path in (ROOT / "config").glob(pattern):
            shutil.copy(path, files)
    released.command("simulate {files}/scenario.yaml --no-report --out {files}", files, scratch)
    scans, truth = (
        lmb.read_detections(files / "detections.csv"),
        lmb.read_truth(files / "truth.csv"),
    )
    full = with_optional_columns(scans, truth)
    lmb.write_detections(files / "detections_full.csv", full)
    # As `track --save-detections` writes. An empty scan with the last time needs `scan_repeat`.
    with scan_writer(files / "detections_saved.csv", exact=True) as write:
        for scan in [*full, full[-1].take(np.arange(0))]:
            write(scan)
    for line in (
        "calibrate {files}/detections.csv --truth {files}/truth.csv --out {files}/calibrated.yaml",
        "calibrate {files}/detections_full.csv --truth {files}/truth.csv"
        " --out {files}/calibrated_full.yaml",
        "track {files}/detections_full.csv --config {files}/scenario.yaml"
        " --out {files}/tracks_full.csv --sources {files}/sources.csv",
        released.STUDY,
    ):
        released.command(line, files, scratch)
    shutil.copytree(scratch / "runs", files / "runs")


def with_optional_columns(scans, truth):
    """The simulator's scans as a detector would send them that fills every optional field."""
    rng, true_positions = np.random.default_rng(0), {one.time: one.positions for one in truth}
    full = []
    for scan in scans:
        count, directions = len(scan.detections), scan.detections[:, 1] + scan.pose[2]
        rays = np.column_stack([np.cos(directions), np.sin(directions)])
        positions = scan.pose[:2] + scan.detections[:, :1] * rays
        errors = np.linalg.norm(positions[:, None] - true_positions[scan.time], axis=2).min(axis=1)
        real = errors < 0.3
        optional = {
            "scores": (0.2 + 0.5 * real + rng.uniform(0, 0.3, count)).round(2),
            "classes": np.where(real, "person", ""),
            "covariances": np.tile([[0.004, 0.001], [0.001, 0.003]], (count, 1, 1)),
            "dopplers": np.where(real, np.nan, rng.normal(0, 1, count).round(2)),
            "view": View(-3.125, 6.25, 0.125, 12.0),
            "mount": np.array([0.25, 0.125, 0.5]),
            "odometry": Odometry("odom", np.array([1.0, 2.0, 0.5])),
            "slip": np.array([0.002, -0.001, 0.0005]),
        }
        full.append(dataclasses.replace(scan, **optional))
    return full


def listen(rig, topics):
    """For each topic, a list that fills with its messages as they are on the wire."""
    from lmb_sensor_control import msg

    sent = {topic: [] for topic in topics}
    for topic, kind in topics.items():
        rig.probe.create_subscription(
            getattr(msg, kind), topic, lambda data, to=sent[topic]: to.append(data), 1000, raw=True
        )
    return sent


def write_bag(path, topics, sent):
    """Store all detections, and the last two messages of each other topic."""
    store = get_typestore(Stores.ROS2_JAZZY)
    for file in (ROOT / "msg").glob("*.msg"):
        store.register(get_types_from_msg(file.read_text(), f"lmb_sensor_control/msg/{file.stem}"))
    with rosbag2.Writer(path, version=8, storage_plugin=rosbag2.StoragePlugin.MCAP) as bag:
        time = 0  # A message without a header gets the time of the one written before it.
        for topic, kind in topics.items():
            link = bag.add_connection(topic, f"lmb_sensor_control/msg/{kind}", typestore=store)
            for data in sent[topic] if topic.startswith("/detections") else sent[topic][-2:]:
                if header := getattr(store.deserialize_cdr(data, link.msgtype), "header", None):
                    time = header.stamp.sec * 10**9 + header.stamp.nanosec
                bag.write(link, time, data)


def record_lock_step(rig, files):
    """Write `bag`: what the simulator, the tracker and the planner send in lock-step."""
    sent = listen(rig, LOCK_STEP_TOPICS)
    for name in ("simulator", "tracker", "planner"):
        rig.start(name, "--params-file", files / "scenario.yaml", "-p", "node.lock_step:=true")
        rig.status(f"/{name}")
    rig.status("/simulator", lambda status: "has ended" in status["message"])
    write_bag(files / "bag", LOCK_STEP_TOPICS, sent)


def record_laser(rig, files):
    """Write `laser_bag`: what the detector and the tracker send when a laser sees the targets."""
    from sensor_msgs.msg import LaserScan

    sent = listen(rig, LASER_TOPICS)
    values = ("-p", "input.pose_source:=message", "-p", "detector.background:=none")
    for name in ("tracker", "detector"):
        rig.start(name, "--params-file", files / "scenario.yaml", *values)
        rig.status(f"/{name}")
    laser = rig.publisher(LaserScan, "scan")
    rig.status("/tracker")
    step = 2 * np.pi / 720
    bearings = -np.pi + step * np.arange(720)
    for count, frame in enumerate(lmb.read_truth(files / "truth.csv"), 1):
        scan = LaserScan(angle_min=-np.pi, angle_max=float(bearings[-1]), angle_increment=step)
        scan.header.frame_id, scan.range_min, scan.range_max = "laser", 0.125, 10.0
        scan.header.stamp.sec, scan.header.stamp.nanosec = divmod(round(frame.time * 1e9), 10**9)
        scan.ranges = ranges_to_discs(bearings, frame.positions, radius=0.18).tolist()
        laser.publish(scan)
        rig.until(lambda count=count: len(sent["/tracks/sources"]) == count)
    rig.status("/tracker")
    write_bag(files / "laser_bag", LASER_TOPICS, sent)


def ranges_to_discs(bearings, centres, radius):
    """The range of each beam from the origin to the nearest disc, or infinity if it hits none."""
    along = np.column_stack([np.cos(bearings), np.sin(bearings)]) @ centres.T
    half_chords = radius**2 - (centres**2).sum(axis=1) + along**2
    hits = (half_chords > 0) & (along > 0)
    return np.where(hits, along - np.sqrt(np.abs(half_chords)), np.inf).min(axis=1)


def describe_nodes(rig, files):
    for name, values in released.NODES.items():
        rig.start(name, *(word for n, v in values.items() for word in ("-p", f"{n}:={v}")))
    for name in [*released.NODES] * 2:
        rig.status(f"/{name}")
    return {name: released.node_interface(rig.probe, name) for name in released.NODES}


def on_new_rig(record, files, scratch):
    from rig import Rig

    rig = Rig(scratch)
    try:
        return record(rig, files)
    finally:
        rig.close()


def manifest(files, nodes):
    from rig import executable

    documented = yaml.safe_load((FOLDER / "documented.yaml").read_text(encoding="utf-8"))
    names = [name for name in lmb.__all__ if name != "InputError"]
    names += [f"{kind}.{name}" for kind, own in documented.pop("methods").items() for name in own]
    scenarios = (ROOT / "lmb_sensor_control" / "scenarios").glob("*.yaml")
    return documented | {
        "objectives": list(find_definition("planner.objective").choices),
        "signatures": {name: released.signature(released.public(name)) for name in names},
        "nodes": nodes,
        "commands": released.commands(),
        "parameters": released.parameters(),
        "scenarios": sorted(path.stem for path in scenarios),
        "messages": released.messages(ROOT),
        "executables": sorted(path.name for path in Path(executable("demo")).parent.iterdir()),
        "values": {
            path.name: {n: released.plain(v) for n, v in lmb.load_config(path).values.items()}
            for path in sorted(files.glob("*.yaml"))
        },
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", help="the release's commit")
    folder = FOLDER / parser.parse_args().name
    if (folder / "manifest.yaml").exists():
        parser.error(f"{folder} is recorded already, and a release never changes")
    sys.path.insert(0, str(ROOT / "test" / "nodes"))
    os.environ.update(loopback_environment(93))  # The tests take domains from 40 to 79.
    files = folder / "files"
    shutil.rmtree(files, ignore_errors=True)
    files.mkdir(parents=True)
    with tempfile.TemporaryDirectory() as scratch:
        write_files(files, Path(scratch))
        on_new_rig(record_lock_step, files, Path(scratch))
        on_new_rig(record_laser, files, Path(scratch))
        nodes = on_new_rig(describe_nodes, files, Path(scratch))
    style = {"sort_keys": False, "default_flow_style": None, "width": 100, "allow_unicode": True}
    text = yaml.safe_dump(manifest(files, nodes), **style)
    (folder / "manifest.yaml").write_text(
        f"# What the release promises; see released.py.\n{text}", encoding="utf-8"
    )


if __name__ == "__main__":
    main()
