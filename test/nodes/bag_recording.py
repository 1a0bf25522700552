"""Bags of a robot that passes a target, for tests of the bag reader and of the nodes."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lmb_sensor_control.files.bags.reader import read_bag
from lmb_sensor_control.files.bags.storage import message_types
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.parameters.config import Config

rosbag1 = pytest.importorskip("rosbags.rosbag1")
rosbag2 = pytest.importorskip("rosbags.rosbag2")

TARGET = np.array([4.0, 3.0, 0.0])
TIMES = 100.25 + 0.5 * np.arange(4)
MOUNT = np.array([0.3, 0.1, 0.2])


def base(time):
    """The robot drives and turns evenly, through the wrap of its yaw."""
    return np.array([time - 100, 1.0, 0.0]), Rotation.from_euler("z", 2.5 + (time - 100))


def seen(time, tilt=(0, 0, 0)):
    """The target in the frame of the sensor."""
    position, turn = base(time)
    return Rotation.from_euler("xyz", tilt).inv().apply(turn.inv().apply(TARGET - position) - MOUNT)


class Recording:
    """Builds messages from nested dicts, with zeros for the rest, and writes them as a bag."""

    def __init__(self, folder, storage="mcap"):
        self.storage, self.rows = storage, []
        self.path = folder / ("run.bag" if storage == "ros1" else "run")
        self.types = message_types(storage == "ros1")

    def build(self, kind, values):
        fields = {}
        for name, (shape, detail) in self.types.fielddefs[kind][1]:
            value = values.get(name)
            if shape.name == "NAME":
                fields[name] = self.build(detail, value or {})
            elif shape.name == "BASE":
                fields[name] = value or ("" if detail[0] == "string" else 0)
            elif detail[0][0].name == "NAME":
                fields[name] = [self.build(detail[0][1], item) for item in value or ()]
            elif detail[0][1][0] == "string":
                fields[name] = list(value or ())
            else:
                fields[name] = np.array(values.get(name, [0] * detail[1]), dtype=detail[0][1][0])
        return self.types.types[kind](**fields)

    def add(self, topic, kind, time, frame, recorded=None, **values):
        message = self.build(kind.replace("/", "/msg/"), {"header": header(time, frame), **values})
        self.rows.append((round((recorded or time) * 1e9), topic, message))

    def tf(self, topic, time, parent, child, position, turn):
        transform = dict(
            zip(("translation", "rotation"), pose(position, turn).values(), strict=True)
        )
        item = {"header": header(time, parent), "child_frame_id": child, "transform": transform}
        kind = "tf/tfMessage" if self.storage == "ros1" else "tf2_msgs/TFMessage"
        self.add(topic, kind, time, "", transforms=[item])

    def drive_by_tf(self, parent="odom"):
        for time in (100, 101, 102):
            self.tf("/tf", time, f"/{parent}", "/base_link", *base(time))

    def drive_by_odometry(self, topic="/odom"):
        for time in (100, 101, 102):
            values = {"child_frame_id": "base_link", "pose": {"pose": pose(*base(time))}}
            self.add(topic, "nav_msgs/Odometry", time, "odom", **values)

    def mount(self, frame="eye", tilt=(0, 0, 0)):
        self.tf("/tf_static", 101, "base_link", frame, MOUNT, Rotation.from_euler("xyz", tilt))

    def detect(
        self, kind="PoseArray", tilt=(0, 0, 0), frame="/eye", topic="/people", times=TIMES, offset=0
    ):
        for time in times:
            x, y, z = seen(time + offset, tilt)
            ground, bearing = np.hypot(x, y), np.arctan2(y, x)
            echo = {"range": np.hypot(ground, z), "azimuth": bearing}
            package, values = {
                "PoseArray": ("geometry_msgs", {"poses": [pose((x, y, z))]}),
                "PointCloud2": ("sensor_msgs", cloud(x=[x], y=[y], z=[z])),
                "Detection3DArray": (
                    "vision_msgs",
                    {"detections": [{"bbox": {"center": pose((x, y, z))}}]},
                ),
                "RadarScan": (
                    "radar_msgs",
                    {"returns": [echo | {"elevation": np.arctan2(z, ground)}]},
                ),
                "DetectionArray": (
                    "lmb_sensor_control",
                    {"detections": [{"range": ground, "bearing": bearing}], "sensor_pose": pose()},
                ),
            }[kind]
            self.add(topic, f"{package}/{kind}", time, frame, **values)

    def write(self):
        if self.storage == "ros1":
            writer, encode = rosbag1.Writer(self.path), self.types.serialize_ros1
        else:
            plugin = rosbag2.StoragePlugin[self.storage.upper()]
            writer = rosbag2.Writer(self.path, version=8, storage_plugin=plugin)
            encode = self.types.serialize_cdr
        with writer:
            links = {}
            for recorded, topic, message in sorted(self.rows, key=lambda row: row[0]):
                kind = message.__msgtype__
                if topic not in links:
                    links[topic] = writer.add_connection(topic, kind, typestore=self.types)
                writer.write(links[topic], recorded, encode(message, kind))
        return self.path

    def read(self, **values):
        if not self.path.exists():
            self.write()
        return list(
            read_bag(self.path, Config({k.replace("__", "."): v for k, v in values.items()}))
        )


def header(time, frame):
    return {"stamp": {"sec": int(time), "nanosec": round(time % 1 * 1e9)}, "frame_id": frame}


def pose(position=(0, 0, 0), turn=None):
    quaternion = (0, 0, 0, 1) if turn is None else turn.as_quat()
    return {
        "position": dict(zip("xyz", position, strict=True)),
        "orientation": dict(zip("xyzw", quaternion, strict=True)),
    }


def cloud(kind="<f4", **columns):
    """A PointCloud2 with those fields, and three bytes of padding after each."""
    size, count = np.dtype(kind).itemsize + 3, len(next(iter(columns.values())))
    offsets = [size * index for index in range(len(columns))]
    layout = {"names": list(columns), "formats": [kind] * len(columns), "offsets": offsets}
    points = np.zeros(count, layout | {"itemsize": size * len(columns)})
    for name, values in columns.items():
        points[name] = values
    datatype = {"i2": 3, "f4": 7, "f8": 8}[kind[1:]]
    return {
        "height": 1,
        "width": count,
        "fields": [
            {"name": name, "offset": offset, "datatype": datatype, "count": 1}
            for name, offset in zip(columns, offsets, strict=True)
        ],
        "is_bigendian": kind[0] == ">",
        "point_step": points.itemsize,
        "row_step": points.nbytes,
        "data": points.view(np.uint8),
    }


def assert_on_target(scans, target=TARGET[:2]):
    np.testing.assert_allclose([scan.time for scan in scans], TIMES)
    positions = [to_positions(scan.pose, scan.detections)[0] for scan in scans]
    np.testing.assert_allclose(positions, [target] * len(TIMES), atol=1e-5)


def passing_person(tmp_path, turn=None):
    """A laser that shows someone pass, while localisation drifts."""
    bag, rng = Recording(tmp_path), np.random.default_rng(0)
    bearings = np.arange(-0.8, 0.8, 0.01)
    bag.tf(
        "/tf_static", 100, "base_link", "eye", MOUNT, Rotation.identity() if turn is None else turn
    )
    for time in 100 + np.arange(40) / 10:
        bag.tf("/tf", time, "map", "odom", (0, time / 70, 0), Rotation.identity())
        bag.tf("/tf", time, "odom", "base_link", (0, 0, 0), Rotation.identity())
        person = np.abs(bearings - 0.3 * (time - 102)) < 0.05
        ranges = np.where(person, 2 + rng.normal(0, 0.03), 4 / np.cos(bearings))
        values = {"angle_min": -0.8, "angle_increment": 0.01, "range_max": 9, "ranges": ranges}
        bag.add("/scan", "sensor_msgs/LaserScan", time, "eye", **values)
    return bag
