import sqlite3
import sys

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bag import is_bag, read_bag
from lmb_sensor_control.files.bag_storage import DEFINITIONS, message_types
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

    def detect(self, kind="PoseArray", tilt=(0, 0, 0), frame="/eye", topic="/people"):
        for time in TIMES:
            x, y, z = seen(time, tilt)
            ground, bearing = np.hypot(x, y), np.arctan2(y, x)
            echo = {"range": np.hypot(ground, z), "azimuth": bearing}
            package, values = {
                "PoseArray": ("geometry_msgs", {"poses": [pose((x, y, z))]}),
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


def assert_on_target(scans, target=TARGET[:2]):
    np.testing.assert_allclose([scan.time for scan in scans], TIMES)
    positions = [to_positions(scan.pose, scan.detections)[0] for scan in scans]
    np.testing.assert_allclose(positions, [target] * len(TIMES), atol=1e-5)


@pytest.fixture
def bag(tmp_path):
    return Recording(tmp_path)


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
@pytest.mark.parametrize("kind", ["PoseArray", "RadarScan", "DetectionArray"])
def test_each_type_in_each_storage_is_placed_by_tf(tmp_path, storage, kind):
    bag = Recording(tmp_path, storage)
    bag.tf("/tf", 50, "map", "odom", (10, 0, 0), Rotation.from_euler("z", np.pi / 2))
    bag.drive_by_tf()
    bag.mount(tilt=(np.pi, 0, 0.4))
    bag.detect(kind, tilt=(np.pi, 0, 0.4))
    scans = bag.read()
    assert_on_target(scans, (7, 4))
    assert scans[0].sensor_id == "eye"


@pytest.mark.parametrize("source", ["drive_by_tf", "drive_by_odometry"])
def test_the_mount_comes_from_tf_or_else_from_the_parameter(tmp_path, source, caplog):
    with_tf, without = Recording(tmp_path), Recording(tmp_path, "ros1")
    with_tf.mount("eye_optical", (-np.pi / 2, 0, -np.pi / 2))
    with_tf.detect(tilt=(-np.pi / 2, 0, -np.pi / 2), frame="eye_optical")
    without.detect(tilt=(0, 0, 1))
    for bag in (with_tf, without):
        getattr(bag, source)()
    assert_on_target(scans := with_tf.read())
    assert scans[0].pose[2] == pytest.approx(2.75)
    assert not caplog.text
    assert_on_target(without.read(sensor__mount=[0.3, 0.1, 1]))
    assert "taking sensor.mount on 'base_link'" in caplog.text


@pytest.mark.parametrize("source", ["drive_by_tf", "drive_by_odometry"])
def test_poses_in_the_fixed_frame_are_seen_from_the_robot(bag, source):
    getattr(bag, source)()
    bag.mount()
    for time in TIMES:
        bag.add("/people", "geometry_msgs/PoseArray", time, "odom", poses=[pose(TARGET)])
    for values, offset in (({}, np.zeros(3)), ({"input__sensor_frame": "eye"}, MOUNT)):
        assert_on_target(scans := bag.read(**values))
        position, turn = base(TIMES[0])
        np.testing.assert_allclose(scans[0].pose[:2], (position + turn.apply(offset))[:2])


def test_without_tf_the_pose_is_the_messages_or_else_fixed(bag):
    values = {"sensor_id": "a", "sensor_pose": pose((5, 6, 0))}
    bag.add("/ours", "lmb_sensor_control/DetectionArray", 2, "eye", **values)
    bag.add("/theirs", "geometry_msgs/PoseArray", 1, "cam", recorded=3)
    scans = bag.read(bag__topics="ours, /theirs", sensor__mount=[1, 2, 0])
    assert [(s.sensor_id, *s.pose) for s in scans] == [("cam", 1, 2, 0), ("a", 5, 6, 0)]


def test_an_upside_down_laser_finds_a_person_beside_a_mapped_wall(bag):
    bag.tf("/tf_static", 1, "map", "laser", (1, 0, 0), Rotation.from_euler("x", np.pi))
    bearings = np.arange(-0.8, 0.8, 0.01)
    ranges = np.where(np.abs(bearings + 0.5) < 0.05, 2, 4 / np.cos(bearings))
    values = {"angle_min": -0.8, "angle_increment": 0.01, "range_max": 9, "ranges": ranges}
    bag.add("/scan", "sensor_msgs/LaserScan", 1, "laser", **values)
    (scan,) = bag.read(detector__background="map", map__boxes=[5, -6, 6, 6])
    np.testing.assert_allclose(scan.detections, [[2.07, 0.5]], atol=0.02)
    with pytest.raises(InputError, match=r"none of its 1 scans .* there is no map"):
        bag.read(detector__background="map")


def test_scans_without_a_pose_or_far_out_of_order_are_skipped_and_counted(bag, caplog):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    bag.add("/people", "geometry_msgs/PoseArray", 109, "eye")
    bag.add("/people", "geometry_msgs/PoseArray", 90, "eye", recorded=110)
    assert_on_target(bag.read())
    assert "skipped 2 of 6 scans" in caplog.text
    assert "covers 100.000 to 102.000 s" in caplog.text
    assert len(bag.read(bag__pose_source="message")) == 5
    assert "skipped 1 scans whose stamps go back" in caplog.text


def test_an_ambiguous_choice_names_the_topics_and_the_parameter(bag):
    bag.detect(topic="/a")
    bag.detect(topic="/b")
    bag.drive_by_odometry("/wheels")
    bag.drive_by_odometry("/fused")
    with pytest.raises(InputError, match=r"run: .* /a, /b; set bag.topics"):
        bag.read()
    with pytest.raises(InputError, match=r"names 'c', but the choice is: /a, /b"):
        bag.read(bag__topics="c")
    with pytest.raises(InputError, match=r"/fused, /wheels; set bag.odometry_topic"):
        bag.read(bag__topics="a")
    with pytest.raises(InputError, match="tf has neither the frame 'eye' nor 'base_link'"):
        bag.read(bag__topics="a", bag__pose_source="tf")
    assert_on_target(
        bag.read(bag__topics="a", bag__odometry_topic="fused", sensor__mount=[0.3, 0.1, 0])
    )


@pytest.mark.parametrize(
    ("parent", "child", "cause"), [("map", "base_link", "one parent"), ("eye", "odom", "a loop")]
)
def test_a_broken_tf_tree_is_refused(bag, parent, child, cause):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    bag.tf("/tf", 101, parent, child, *base(101))
    with pytest.raises(InputError, match=cause):
        bag.read()


def test_a_map_without_its_frame_gets_a_warning(bag, caplog):
    bag.drive_by_tf()
    bag.mount()
    bag.detect()
    assert_on_target(bag.read(map__boxes=[8, 8, 9, 9]))
    assert "taking the map to be in 'odom'" in caplog.text


def test_a_bag_without_scans_lists_its_topics(bag):
    bag.drive_by_odometry()
    with pytest.raises(InputError, match=r"no DetectionArray or .* its topics are: /odom"):
        bag.read()


def test_unstamped_scans_are_refused(bag):
    for recorded in (1, 2):
        bag.add("/people", "geometry_msgs/PoseArray", 0, "eye", recorded=recorded)
    with pytest.raises(InputError, match="stamped 0"):
        bag.read()


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_cut_file_gives_one_line(tmp_path, storage, share):
    bag = Recording(tmp_path, storage)
    bag.detect()
    bag.write()
    file = bag.path if storage == "ros1" else next(bag.path.glob("run*"))
    file.write_bytes(file.read_bytes()[: int(share * file.stat().st_size)])
    with pytest.raises(InputError, match=r"^\S+run\S*: cannot be read as a bag [^\n]*reindex`$"):
        bag.read()


def test_a_humble_bag_is_read_by_any_of_its_names_until_it_is_damaged(tmp_path):
    bag = Recording(tmp_path, "sqlite3")
    bag.detect("RadarScan")
    file = next(bag.write().glob("*.db3"))
    database = sqlite3.connect(file, isolation_level=None)
    database.executescript("DROP TABLE message_definitions; UPDATE schema SET schema_version = 3")
    for path in (bag.path, bag.path / "metadata.yaml", file):
        assert is_bag(path)
        assert len(list(read_bag(path, Config()))) == len(TIMES)
    database.execute("UPDATE messages SET data = substr(data, 1, 30) WHERE id = 3")
    database.close()
    with pytest.raises(InputError, match="damaged part of the way"):
        bag.read()
    (bag.path / "metadata.yaml").unlink()
    with pytest.raises(InputError, match=r"no metadata\.yaml"):
        bag.read()
    assert not is_bag(tmp_path / "detections.csv")


def test_without_rosbags_the_message_says_what_to_install(bag, monkeypatch):
    bag.detect()
    bag.write()
    monkeypatch.setitem(sys.modules, "rosbags", None)
    with pytest.raises(InputError, match="pip install rosbags"):
        bag.read()


@pytest.mark.parametrize("name", ["Detection", "DetectionArray"])
def test_the_built_in_definitions_are_those_of_msg(repository, name):
    lines = (repository / "msg" / f"{name}.msg").read_text().splitlines()
    words = [word for line in lines for word in line.partition("#")[0].split()]
    assert DEFINITIONS[f"lmb_sensor_control/msg/{name}"].split() == words
