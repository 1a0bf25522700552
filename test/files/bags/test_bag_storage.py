"""Bags that are odd or damaged are read, or refused with the true cause."""

import re
import sqlite3
import sys

import pytest
from bag_recording import TIMES, Recording

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.reader import is_bag, read_bag
from lmb_sensor_control.files.bags.storage import DEFINITIONS
from lmb_sensor_control.parameters.config import Config


@pytest.fixture
def bag(tmp_path):
    return Recording(tmp_path)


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
    with pytest.raises(InputError, match=r"pip install rosbags.* -m venv --system-site-packages"):
        bag.read()


@pytest.mark.parametrize("name", ["Detection", "DetectionArray", "FullScan"])
def test_the_built_in_definitions_are_those_of_msg(repository, name):
    lines = (repository / "msg" / f"{name}.msg").read_text().splitlines()
    words = [word for line in lines for word in line.partition("#")[0].split()]
    assert DEFINITIONS[f"lmb_sensor_control/msg/{name}"].split() == words


@pytest.mark.parametrize("storage", ["sqlite3", "mcap"])
def test_a_type_that_rosbag2_could_not_resolve_does_no_harm(tmp_path, storage):
    bag = Recording(tmp_path, storage)
    bag.detect()
    bag.add("/other", "sensor_msgs/Temperature", 100, "")
    file = next(bag.write().glob("run*"))
    if storage == "mcap":
        name = b"sensor_msgs/msg/Temperature\x07\0\0\0"
        assert name + b"ros2msg" in file.read_bytes()
        file.write_bytes(file.read_bytes().replace(name + b"ros2msg", name + b"unknown"))
    else:
        change(file, "UPDATE message_definitions SET encoding = 'unknown' WHERE id = 1")
    for path in (bag.path, file):
        assert len(list(read_bag(path, Config()))) == len(TIMES)


def change(file, statement):
    database = sqlite3.connect(file, isolation_level=None)
    assert database.execute(statement).rowcount
    database.close()


@pytest.mark.parametrize("storage", ["ros1", "sqlite3", "mcap"])
def test_an_empty_bag_is_called_empty(tmp_path, storage):
    with pytest.raises(InputError, match="holds no messages: nothing was recorded"):
        Recording(tmp_path, storage).read()


def test_the_files_count_and_not_what_the_metadata_says_of_them(tmp_path):
    bag = Recording(tmp_path, "sqlite3")
    bag.detect()
    file, metadata = next(bag.write().glob("*.db3")), bag.path / "metadata.yaml"
    metadata.write_text(re.sub(r"RIHS01_\w+", "RIHS01_0", metadata.read_text()))
    assert len(bag.read()) == len(TIMES)
    change(file, "DELETE FROM messages")
    with pytest.raises(InputError, match=r"hold no messages, though its metadata\.yaml lists 4"):
        bag.read()


def test_an_mcap_without_a_message_index_is_named_as_such(bag, monkeypatch):
    bag.detect()
    from rosbags.rosbag2.storage_mcap import McapWriter

    close_chunk = McapWriter.close_chunk

    def without_index(writer):
        writer.chunk.msgs.clear()
        close_chunk(writer)

    monkeypatch.setattr(McapWriter, "close_chunk", without_index)
    with pytest.raises(InputError, match="lists 4 messages on /people, but its index leads to"):
        bag.read()


def test_messages_left_in_the_write_ahead_log_are_pointed_out(tmp_path, caplog):
    bag = Recording(tmp_path, "sqlite3")
    bag.detect()
    database = sqlite3.connect(next(bag.write().glob("*.db3")), isolation_level=None)
    database.execute("PRAGMA journal_mode = WAL")
    database.execute("INSERT INTO messages SELECT id + 9, topic_id, timestamp, data FROM messages")
    assert len(bag.read()) == len(TIMES)
    assert "db3-wal are not read" in caplog.text
    database.execute("PRAGMA wal_checkpoint")
    assert len(bag.read()) == 2 * len(TIMES)
    database.close()


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("old.bag", b"#ROSRECORD V1.2\n\0\0", r"format 1\.2, and only 2\.0"),
        ("older.bag", b"#ROSLOG V1.1\n\0\0", r"format 1\.1, and only 2\.0"),
        ("run.mcap.zstd", b"\x28\xb5\x2f\xfd", r"`zstd -d run\.mcap\.zstd -o run\.mcap`"),
        ("run.db3.zst", b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    ],
)
def test_a_form_that_cannot_be_read_is_not_called_damaged(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert is_bag(tmp_path / name)
    with pytest.raises(InputError, match=cause):
        list(read_bag(tmp_path / name, Config()))
