"""Writing scans as a detections file that has only the columns they need."""

import contextlib
import math
import pickle
import tempfile
from collections.abc import Callable, Iterator
from typing import IO, Any, TextIO

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import format_name, format_time
from lmb_sensor_control.files.tables.header import ANGLE
from lmb_sensor_control.files.tables.scan_columns import (
    BASIC,
    COLUMNS,
    DETAIL_COLUMNS,
    DETAILS,
    GROUPS,
    LARGEST_RADIANS,
    REPEAT,
    group_values,
)
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Scan


@contextlib.contextmanager
def scan_writer(path: PathLike, exact: bool) -> Iterator[Callable[[Scan], None]]:
    """Yield a function that takes one scan. The file is written if the block ends without error.

    An `exact` file reads back as the very same scans. Otherwise ranges and sensor positions are
    rounded to a micrometre, and their angles to 1e-8 rad.
    """
    with tempfile.TemporaryFile() as spool:
        writer = _Writer(spool, exact)
        yield writer.add
        with atomic_write(path) as file:
            writer.write(file)


class _Writer:
    """Keeps scans in the temporary file `spool`, as the header is not known until the last one."""

    def __init__(self, spool: IO[bytes], exact: bool) -> None:
        self._spool = spool
        self._exact = exact
        self._count = 0
        self._used = set(BASIC)
        self._beyond_a_turn: set[str] = set()
        self._last: dict[str, tuple[float, int]] = {}

    def add(self, scan: Scan) -> None:
        time, repeat = self._last.get(scan.sensor_id, (None, 0))
        repeat = repeat + 1 if self._exact and time == scan.time else 0
        self._last[scan.sensor_id] = scan.time, repeat
        optional: dict[str, Any] = {REPEAT: repeat} if repeat else {}
        for group, names in GROUPS.items():
            optional.update(zip(names, group_values(scan, group) or (), strict=False))
        self._used.update(optional, *(DETAILS[f] for f in DETAILS if getattr(scan, f) is not None))
        angles = {name: value for name, value in optional.items() if COLUMNS[name] is ANGLE}
        if self._exact:
            angles |= {"sensor_yaw": scan.pose[2], "bearing": scan.detections[:, 1]}
        self._beyond_a_turn.update(n for n, a in angles.items() if np.any(abs(a) > LARGEST_RADIANS))
        pickle.dump((scan, optional), self._spool)
        self._count += 1

    def write(self, file: TextIO) -> None:
        names = [name for name in COLUMNS if name in self._used]
        file.write(",".join(name + "_rad" * (name in self._beyond_a_turn) for name in names) + "\n")
        last = [name for name in names if name not in BASIC and name not in DETAIL_COLUMNS]
        details = [field for field, own in DETAILS.items() if self._used.issuperset(own)]
        self._spool.seek(0)
        for _ in range(self._count):
            scan, optional = pickle.load(self._spool)
            tail = "".join(f",{_cell(optional.get(name))}" for name in last)
            head, rows = self._head(scan) + ",", self._detections(scan, details)
            file.write(head + f"{tail}\n{head}".join(rows) + tail + "\n")

    def _head(self, scan: Scan) -> str:
        """Return the cells that start each row of `scan`: its time, sensor and pose."""
        time = format_time(scan.time)
        if self._exact and float(time) != scan.time:
            time = np.format_float_positional(scan.time)
        pose = map(self._number, scan.pose.tolist(), (6, 6, 8))
        return ",".join([time, format_name(scan.sensor_id), *pose])

    def _detections(self, scan: Scan, details: list[str]) -> list[str]:
        """Return the range, bearing and detail cells of each row. An empty scan gets one row."""
        values = scan.detections
        if not len(values):
            return ["," * (1 + sum(len(DETAILS[field]) for field in details))]
        if self._exact and not _fits_fixed_decimals(values):
            text = "%r,%r\n" * len(values)
        else:
            text = "%.6f,%.8f\n" * len(values)
        rows = (text % tuple(values.ravel().tolist())).replace("nan,", ",").splitlines()
        columns = [column for field in details for column in _detail_cells(scan, field)]
        return list(map(",".join, zip(rows, *columns, strict=True))) if columns else rows

    def _number(self, value: float, decimals: int) -> str:
        text = f"{value:.{decimals}f}"
        return repr(value) if self._exact and float(text) != value else text


def _fits_fixed_decimals(detections: FloatArray) -> bool:
    """Return whether 6 decimals hold all ranges exactly, and 8 decimals all bearings."""
    scale = np.array([1e6, 1e8])
    with np.errstate(over="ignore"):
        return bool((np.rint(detections * scale) / scale == detections).all())


def _detail_cells(scan: Scan, field: str) -> list[list[str]]:
    """Return the cells of one of the `DETAILS` of `scan`, as a list for each column."""
    values = getattr(scan, field)
    if values is None:
        return [[""] * len(scan.detections)] * len(DETAILS[field])
    if field == "classes":
        cells = {name: name and format_name(name) for name in set(values)}
        return [[cells[name] for name in values]]
    columns = values.reshape(-1, 4).T[[0, 1, 3]] if field == "covariances" else values[None]
    return [["" if math.isnan(value) else repr(value) for value in c] for c in columns.tolist()]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return format_name(value)
    return "" if value is None else str(value if isinstance(value, int) else float(value))
