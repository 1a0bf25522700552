"""The detections file, which has one row for each detection, or for a scan that saw nothing.

The rows of a scan may lie anywhere in the file. To save memory, the reader keeps a scan's time,
sensor and pose once for each run, which is a series of neighbouring rows that agree in them. At the
end it sorts the runs and joins those of each scan.
"""

import bisect
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.tables.detection_columns import (
    DetailColumns,
    check_yaws,
    read_polar,
    settle_position_columns,
)
from lmb_sensor_control.files.tables.header import LENGTH, Layout
from lmb_sensor_control.files.tables.scan_columns import (
    COLUMNS,
    DETAIL_COLUMNS,
    POSE,
    REPEAT,
    OptionalColumns,
)
from lmb_sensor_control.files.tables.scan_writer import scan_writer
from lmb_sensor_control.files.tables.table import Table, open_table
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.limits import MAX_COORDINATE, MAX_DETECTIONS, MAX_SENSORS
from lmb_sensor_control.models.records import Scan

_LAYOUT = Layout(
    COLUMNS | {"x": LENGTH, "y": LENGTH},
    required=[("time", "range", "bearing"), ("time", "x", "y"), ("time", "bearing")],
    ambiguous=[*DETAIL_COLUMNS, "x", "y"],
)

_POSE_TOLERANCE = 1e-3
"""Metres or radians by which the poses in the rows of one scan may differ, to allow for rounding. A
larger difference is an error, because two scans have probably been given the same time.
"""

_TOO_MANY = f"this scan is past the limit of {MAX_DETECTIONS} detections"

_SCAN_KEY = ("time", "sensor", "repeat")
"""The fields that identify a scan, in the order by which scans are sorted. `repeat` numbers the
scans that one sensor made at the same time.
"""


def _run_dtype(optional: OptionalColumns) -> np.dtype:
    """Return the record type of a run. `line` is its first line, and `count` its detections."""
    key = [("time", float), ("sensor", np.int32), ("repeat", np.int32)]
    rest = [("pose", float, 3), ("optional", float, (optional.width,))]
    return np.dtype([*key, *rest, ("line", int), ("count", int)])


@dataclass(frozen=True, eq=False)
class Recording(Sequence[Scan]):
    """The scans of a detections file, held in arrays. A `Scan` is built only when it is indexed.

    `heads` (scans,) has a record for each scan with its time, its pose, and its sensor as an index
    into `sensors`. Scan i has the rows `detections[starts[i]:starts[i + 1]]`. Their columns are the
    range, the bearing, and then those that `details` reads.
    """

    heads: np.ndarray
    starts: IntArray
    detections: FloatArray
    sensors: list[str]
    details: DetailColumns
    optional: OptionalColumns

    def __len__(self) -> int:
        return len(self.heads)

    @overload
    def __getitem__(self, index: int) -> Scan: ...
    @overload
    def __getitem__(self, index: slice) -> list[Scan]: ...
    def __getitem__(self, index: int | slice) -> Scan | list[Scan]:
        chosen = range(len(self))[index]
        if isinstance(chosen, range):
            return [self[each] for each in chosen]
        head = self.heads[chosen]
        detections = self.detections[self.starts[chosen] + self._order(chosen)]
        fields = self.optional.fields(head["optional"])
        fields |= self.details.fields(detections[:, 2:], head["sensor"])
        sensor = self.sensors[head["sensor"]]
        return Scan(float(head["time"]), detections[:, :2], head["pose"].copy(), sensor, **fields)

    def file_order(self, sensor_id: str, time: float) -> IntArray:
        """Return the position (detections,) that each detection of a scan had among its rows.

        The scan is the last one of that sensor at `time`. A `Scan` has its detections sorted, and
        this maps them back to the order of the file.
        """
        index = bisect.bisect_right(self.heads["time"], time) - 1
        while self.sensors[self.heads["sensor"][index]] != sensor_id:
            index -= 1
        return self._order(index)

    def _order(self, index: int) -> IntArray:
        """Return the indices that sort a scan's rows by value.

        The order of the rows in the file then changes no label and no random draw.
        """
        return np.lexsort(self.detections[self.starts[index] : self.starts[index + 1]].T[::-1])


def read_detections(path: PathLike, frame: str = "sensor") -> Sequence[Scan]:
    """Return the scans of a detections file, sorted by time and then by sensor.

    `frame` is the coordinate frame of the columns x and y: `sensor` or `map`.
    """
    if frame not in ("sensor", "map"):
        raise InputError(f"the frame of x and y must be sensor or map, not {frame!r}")
    with open_table(path, _LAYOUT) as table:
        _check_pose_columns(table)
        settle_position_columns(table)
        optional, details = OptionalColumns(table), DetailColumns(table)
        in_map = frame == "map" and "x" in table.columns
        blocks: list[tuple[np.ndarray, FloatArray]] = []
        in_scan = 0
        for rows in table.blocks():
            runs, detections = _read_block(table, rows, optional, details, in_map)
            # An endless scan is refused here, without reading the rest of the file.
            goes_on = blocks and not _new_scan(np.r_[blocks[-1][0][-1:], runs]).any()
            in_scan = in_scan + len(detections) if goes_on else 0
            if in_scan > MAX_DETECTIONS:
                raise table.error(table.lines[0], _TOO_MANY)
            blocks.append((runs, detections))
    if not blocks:
        raise InputError(f"{path}: there are no rows below the header")
    runs, detections = (np.concatenate(part) for part in zip(*blocks, strict=True))
    del blocks
    return _join_runs(table, runs, detections, optional, details)


def write_detections(path: PathLike, scans: Iterable[Scan]) -> None:
    """Write a detections file, with the optional columns that the scans need."""
    with scan_writer(path, exact=False) as add:
        for scan in scans:
            add(scan)


def _check_pose_columns(table: Table) -> None:
    missing = [name for name in POSE if name not in table.columns]
    if 0 < len(missing) < len(POSE):
        cause = f"the sensor's pose also needs a column {' and '.join(missing)}"
        raise table.error(table.header.line, cause)
    if missing and re.search("yaw|heading", " ".join(table.header.cells), re.IGNORECASE):
        cause = f"the sensor is put at the origin; a pose needs the columns {', '.join(POSE)}"
        table.warn(table.header.line, cause)


def _read_block(
    table: Table, rows: int, optional: OptionalColumns, details: DetailColumns, in_map: bool
) -> tuple[np.ndarray, FloatArray]:
    """Return the runs in the table's current rows, and their detections (n, 2 + details)."""
    each = np.zeros(rows, _run_dtype(optional))
    each["time"], each["line"] = table.times(), table.lines
    if "sensor_id" in table.columns:
        each["sensor"] = table.codes("sensor_id")
        too_many = each["sensor"] >= MAX_SENSORS
        table.refuse(too_many, "sensor_id", f"the limit is {MAX_SENSORS} sensors")
    if "sensor_x" in table.columns:
        each["pose"] = np.column_stack([table.finite(name) for name in POSE])
    polar, blank = read_polar(table, each["pose"], in_map)
    check_yaws(table, each["pose"][:, 2])
    if REPEAT in table.columns:
        repeats, first = table.numbers(REPEAT)
        whole = (repeats >= 0) & (repeats <= MAX_COORDINATE) & (repeats == np.rint(repeats))
        table.refuse(~whole & ~first, REPEAT, "must be a whole number from 0")
        each["repeat"] = np.nan_to_num(repeats)
    each["optional"] = optional.values(table)
    values = details.values(table, each["pose"][:, 2] if in_map else None)
    moved = _differ(each["pose"][1:], each["pose"][:-1], 0)
    moved |= _differ(each["optional"][1:], each["optional"][:-1], 0)
    firsts = np.flatnonzero(np.r_[True, _new_scan(each) | moved])
    runs = each[firsts]
    runs["count"] = np.add.reduceat((~blank).astype(int), firsts)
    return runs, np.column_stack([polar, *values])[~blank]


def _new_scan(runs: np.ndarray) -> BoolArray:
    """Return whether each run after the first belongs to another scan than the run before it."""
    return np.any([np.diff(runs[field]) != 0 for field in _SCAN_KEY], axis=0)


def _differ(first: FloatArray, second: FloatArray, tolerance: float) -> BoolArray:
    """Return which rows (n,) of two arrays (n, k) differ. NaN, an empty cell, equals itself."""
    if not tolerance:
        return ((first != second) & ~(np.isnan(first) & np.isnan(second))).any(axis=1)
    same = np.isclose(first, second, rtol=0, atol=tolerance, equal_nan=True)
    return np.logical_not(same.all(axis=1))


def _join_runs(
    table: Table,
    runs: np.ndarray,
    detections: FloatArray,
    optional: OptionalColumns,
    details: DetailColumns,
) -> Recording:
    """Sort the runs, join those of each scan, and refuse a scan whose rows disagree."""
    names = list(table.names) or ["sensor"]
    sensors = sorted(names)
    runs["sensor"] = np.array([sensors.index(name) for name in names])[runs["sensor"]]
    order = np.lexsort([runs[field] for field in _SCAN_KEY[::-1]])
    if (np.diff(order) < 0).any():
        detections = detections[
            np.argsort(np.repeat(order.argsort(), runs["count"]), kind="stable")
        ]
        runs = runs[order]
    is_first = np.r_[True, _new_scan(runs)]
    heads, scan_of = runs[is_first], np.cumsum(is_first) - 1
    for field, what in (("pose", "pose"), ("optional", "view, mount, slip or odometry")):
        moved = _differ(runs[field], heads[field][scan_of], _POSE_TOLERANCE)
        if moved.any():
            other = heads["line"][scan_of[moved.argmax()]]
            cause = f"differs from line {other}, which has the same time and sensor_id"
            raise table.error(runs["line"][moved.argmax()], f"the sensor's {what} {cause}")
    counts = np.add.reduceat(runs["count"], np.flatnonzero(is_first))
    if counts.max() > MAX_DETECTIONS:
        raise table.error(heads["line"][counts.argmax()], _TOO_MANY)
    details.finish(table, detections[:, 2:], heads["sensor"], counts)
    return Recording(heads, np.r_[0, np.cumsum(counts)], detections, sensors, details, optional)
