"""Write `manifest.yaml` and `files/` anew. Run it in `make shell`, and only to make a release.

    python test/release/record_release.py

The manifest's `attributes`, `objectives` and `launch` are kept as they are. To hold a further
function or method, add its name under `signatures` first.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import released
import yaml
from released import FILES, FOLDER
from rosbags import rosbag2
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

import lmb_sensor_control as lmb
from lmb_sensor_control.cli import main as command_line
from lmb_sensor_control.nodes.common.main import loopback_environment

ROOT = FOLDER.parents[1]
SHIPPED = ("robot.yaml", "sim.yaml", "gazebo.yaml")
TOPICS = {
    "/detections": "DetectionArray",
    "/tracks": "TrackArray",
    "/density": "Density",
    "/plan_costs": "PlanCosts",
    "/ground_truth": "GroundTruth",
}


def write_files(scratch):
    for name in SHIPPED:
        shutil.copy(ROOT / "config" / name, FILES)
    for line in (
        "simulate {files}/scenario.yaml --no-report --out {files}",
        "calibrate {files}/detections.csv --truth {files}/truth.csv --out {files}/calibrated.yaml",
        released.STUDY,
    ):
        assert command_line([w.format(files=FILES, out=scratch) for w in line.split()]) == 0
    shutil.rmtree(FILES / "runs", ignore_errors=True)
    shutil.copytree(scratch / "runs", FILES / "runs")


def write_bag(rig):
    """The bytes that the nodes send in lock-step, with the definitions in `msg/`."""
    from lmb_sensor_control import msg

    store, sent = get_typestore(Stores.ROS2_JAZZY), {topic: [] for topic in TOPICS}
    for path in (ROOT / "msg").glob("*.msg"):
        store.register(get_types_from_msg(path.read_text(), f"lmb_sensor_control/msg/{path.stem}"))
    for topic, kind in TOPICS.items():
        rig.probe.create_subscription(
            getattr(msg, kind), topic, lambda data, to=sent[topic]: to.append(data), 1000, raw=True
        )
    for name in ("simulator", "tracker", "planner"):
        rig.start(name, "--params-file", FILES / "scenario.yaml", "-p", "node.lock_step:=true")
        rig.status(f"/{name}")
    rig.status("/simulator", lambda status: "has ended" in status["message"])
    shutil.rmtree(FILES / "bag", ignore_errors=True)
    mcap = rosbag2.StoragePlugin.MCAP
    with rosbag2.Writer(FILES / "bag", version=8, storage_plugin=mcap) as bag:
        for topic, kind in TOPICS.items():
            connection = bag.add_connection(
                topic, f"lmb_sensor_control/msg/{kind}", typestore=store
            )
            for data in sent[topic] if topic == "/detections" else sent[topic][-2:]:
                stamp = store.deserialize_cdr(data, connection.msgtype).header.stamp
                bag.write(connection, stamp.sec * 10**9 + stamp.nanosec, data)


def describe_nodes(rig):
    for name, values in released.NODES.items():
        rig.start(name, *(word for n, v in values.items() for word in ("-p", f"{n}:={v}")))
    for name in [*released.NODES] * 2:
        rig.status(f"/{name}")
    return {name: released.node_interface(rig.probe, name) for name in released.NODES}


def main():
    sys.path.insert(0, str(ROOT / "test" / "nodes"))
    from rig import Rig, executable

    os.environ.update(loopback_environment(62))
    manifest = released.manifest()
    with tempfile.TemporaryDirectory() as scratch:
        write_files(Path(scratch))
        for record in (write_bag, lambda rig: manifest.update(nodes=describe_nodes(rig))):
            rig = Rig(Path(scratch))
            try:
                record(rig)
            finally:
                rig.close()
    scenarios = (ROOT / "lmb_sensor_control" / "scenarios").glob("*.yaml")
    manifest |= {
        "signatures": {n: released.signature(released.public(n)) for n in manifest["signatures"]},
        "commands": released.commands(),
        "parameters": released.parameters(),
        "scenarios": sorted(path.stem for path in scenarios),
        "messages": released.messages(ROOT),
        "executables": sorted(path.name for path in Path(executable("demo")).parent.iterdir()),
        "values": {
            path.name: {n: released.plain(v) for n, v in lmb.load_config(path).values.items()}
            for path in sorted(FILES.glob("*.yaml"))
        },
    }
    text = yaml.safe_dump(
        manifest, sort_keys=False, default_flow_style=None, width=100, allow_unicode=True
    )
    (FOLDER / "manifest.yaml").write_text(
        f"# What the release promises; see released.py.\n{text}", encoding="utf-8"
    )


if __name__ == "__main__":
    main()
