"""Opens a bag with rosbags, or says why that cannot be done and how to mend it."""

import contextlib
import logging
import re
from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from lmb_sensor_control.errors import InputError

_INSTALL = (
    "reading a bag needs the package rosbags: pip install rosbags. If pip refuses, as on Ubuntu "
    "24.04, run `python3 -m venv --system-site-packages ~/lmb && ~/lmb/bin/pip install rosbags`, "
    "and then this command as `~/lmb/bin/python -m lmb_sensor_control`"
)
_OLD_FORMAT = re.compile(rb"#ROS(?:BAG|RECORD|LOG) V([01]\.\d+)")
_NO_DEFINITIONS = """
    CREATE TEMP TABLE message_definitions(
        id, topic_type, encoding, encoded_message_definition, type_description_hash
    )
"""

_logger = logging.getLogger(__name__)


def check_readable(path: Path, ros1: bool) -> None:
    """Raise an InputError for a missing rosbags, or for a path that it would only call damaged."""
    if not path.exists():
        raise InputError("no such file or folder")
    if path.is_dir():
        if not (path / "metadata.yaml").exists():
            raise InputError(
                "this folder has no metadata.yaml, so it is no whole ROS 2 bag; "
                "name a .db3 or .mcap file in it, or run `ros2 bag reindex`"
            )
    elif path.suffix.lower() in (".zstd", ".zst"):
        raise InputError(
            "this file is compressed with zstd; name the bag's folder, which has its "
            f"metadata.yaml, or unpack it with `zstd -d {path.name} -o {path.stem}`"
        )
    elif ros1:
        with contextlib.suppress(OSError), path.open("rb") as file:
            if old := _OLD_FORMAT.match(file.read(32)):
                raise InputError(
                    f"this ROS 1 bag has format {old[1].decode()}, and only 2.0 can be read; "
                    "convert it with `rosbag fix OLD.bag NEW.bag`"
                )
    for log in path.glob("*.db3-wal") if path.is_dir() else [Path(f"{path}-wal")]:
        if log.is_file() and log.stat().st_size:
            _logger.warning(
                f"the messages in {log} are not read; once the recorder has ended, "
                f'run `sqlite3 {str(log)[:-4]} "PRAGMA wal_checkpoint"`'
            )
    try:
        import rosbags  # noqa: F401
    except ImportError:
        raise InputError(_INSTALL) from None


def open_reader(path: Path, ros1: bool) -> Any:
    """Return an open rosbags reader."""
    from rosbags import rosbag1, rosbag2

    reader: Any = (rosbag1 if ros1 else rosbag2).Reader(path)
    with contextlib.nullcontext() if ros1 else _without_definitions():
        reader.open()
    return reader


def stored_connections(reader: Any) -> list[Any]:
    """Return the connections as the bag's files list them, and not as its metadata.yaml does.

    rosbags finds no message of a topic that metadata.yaml describes wrongly.
    """
    files = getattr(getattr(reader, "storage", None), "storages", [reader])
    return [connection for file in files for connection in file.connections]


@contextlib.contextmanager
def _without_definitions() -> Iterator[None]:
    """Hide a ROS 2 bag's message definitions, none of which is needed.

    rosbags refuses a whole bag for one definition with the encoding `unknown`, which rosbag2
    writes for each type that it cannot resolve.
    """
    from rosbags.rosbag2 import storage_mcap, storage_sqlite3

    mcap, sqlite = vars(storage_mcap), vars(storage_sqlite3)
    # Early versions of rosbags 0.11 use sqlite3.
    library, opener = ("apsw", "Connection") if "apsw" in sqlite else ("sqlite3", "connect")
    schema, module = mcap["Schema"], sqlite[library]

    def connect(*arguments: Any, **options: Any) -> Any:
        database = getattr(module, opener)(*arguments, **options)
        database.execute(_NO_DEFINITIONS)
        return database

    mcap["Schema"] = lambda key, name, *_: schema(key, name, "ros2msg", "")
    sqlite[library] = SimpleNamespace(**(vars(module) | {opener: connect}))
    try:
        yield
    finally:
        mcap["Schema"], sqlite[library] = schema, module
