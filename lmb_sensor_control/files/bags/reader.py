"""Reads the scans of a ROS 1 or ROS 2 bag in the order of their stamps."""

import heapq
import logging
import math
from collections.abc import Iterator
from pathlib import Path

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.sensors import BagSensors
from lmb_sensor_control.files.bags.storage import BagStorage
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.message_types import MESSAGE_TYPES

_REORDER_TIME = 2.0
"""Seconds by which a scan may be recorded after a later one, and still come out in order. A longer
time skips fewer late scans, but holds more scans in memory."""

_REORDER_COUNT = 10_000
"""The most scans that wait to be sorted. This bounds the memory if the stamps do not advance."""

_logger = logging.getLogger(__name__)


def is_bag(path: str | Path) -> bool:
    """Return whether `path` is a bag: a folder, a metadata.yaml, or a .bag, .db3 or .mcap file."""
    path = Path(path)
    name = path.name.lower().removesuffix(".zstd").removesuffix(".zst")
    return name.endswith((".bag", ".db3", ".mcap")) or path.name == "metadata.yaml" or path.is_dir()


def bag_files(path: Path) -> list[Path]:
    """Return the files of a ROS 2 bag that is named by its folder or by its metadata."""
    folder = path.parent if path.name == "metadata.yaml" else path
    return [file for file in folder.glob("*") if is_bag(file)]


def read_bag(path: str | Path, config: Config) -> Iterator[Scan]:
    """Yield the scans on `bag.topics` in order of time. Laser scans go through the detector.

    A message that is malformed or has no pose is skipped, and one warning says how many were.
    """
    try:
        with BagStorage(Path(path)) as bag:
            yield from _in_order(_scans(bag, config))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _scans(bag: BagStorage, config: Config) -> Iterator[Scan]:
    topics = bag.choose(_eligible_types(bag, config), config.bag.topics, "bag.topics")
    sensors = BagSensors(bag, topics, bag.of_type(MESSAGE_TYPES), config)
    total, skipped, first_cause = 0, 0, ""
    for topic, message in bag.messages(topics):
        total += 1
        sensors.poses_for(topic, message)
        try:
            scan = sensors.scan(topic, message)
        except InputError as error:
            skipped, first_cause = skipped + 1, first_cause or f"{topic}: {error}"
        else:
            yield scan
    if skipped == total:
        raise InputError(f"none of its {total} scans can be used; {first_cause}")
    if skipped:
        _logger.warning(f"skipped {skipped} of {total} scans; the first, on {first_cause}")
    for text in sensors.warnings():
        _logger.warning(text)


def _eligible_types(bag: BagStorage, config: Config) -> list[str]:
    """Return the types to choose topics from: all if some are named, else the best in the bag."""
    ranks = [kind.bag_rank for name, kind in MESSAGE_TYPES.items() if bag.inputs([name])]
    if config.bag.topics or not ranks:
        return list(MESSAGE_TYPES)
    return [name for name, kind in MESSAGE_TYPES.items() if kind.bag_rank == min(ranks)]


def _in_order(scans: Iterator[Scan]) -> Iterator[Scan]:
    """Yield `scans` sorted by time and sensor. Those too late to sort are skipped and counted."""
    waiting: list[tuple[float, str, int, Scan]] = []
    released, late = -math.inf, 0
    for number, scan in enumerate(scans):
        if scan.time < released:
            late += 1
            continue
        heapq.heappush(waiting, (scan.time, scan.sensor_id, number, scan))
        while waiting[0][0] < scan.time - _REORDER_TIME or len(waiting) > _REORDER_COUNT:
            released, *_, oldest = heapq.heappop(waiting)
            yield oldest
    if len(waiting) > 1 and not any(time for time, *_ in waiting):
        raise InputError("all its scans are stamped 0; their publisher must set header.stamp")
    yield from (scan for *_, scan in sorted(waiting))
    if late:
        _logger.warning(f"skipped {late} scans whose stamps go back by over {_REORDER_TIME:g} s")
