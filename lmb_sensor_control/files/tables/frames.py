"""Reading what the tracks and truth files have in common: named positions, grouped by time."""

import itertools
import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.files.tables.header import LENGTH, PLAIN, TIME, Layout, Units
from lmb_sensor_control.files.tables.table import Table, open_table
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.limits import MAX_TRACKS

Snapshot = tuple[float, IntArray, FloatArray]


class Detail(NamedTuple):
    """An optional column whose name may mean something else in another program's file.

    If a cell is not a number within `bounds`, the column is ignored, with a warning. A column of
    text has `names` instead, which is filled with the code that stands for each name.
    """

    units: Units
    bounds: tuple[float, float] = (-math.inf, math.inf)
    names: dict[str, int] | None = None


def read_frames(
    path: PathLike, key: str, optional: Mapping[str, Units], details: Mapping[str, Detail]
) -> tuple[list[str], set[str], Iterator[Snapshot]]:
    """Return the sorted names in the column `key`, the `details` that some row gives, and a frame
    for each time, in order of time.

    A frame holds the rows of one time. It is a tuple of the time, indices into the names (n,), and
    values (n, 2 + optional + details): x, y and those columns, with NaN where one is absent. A row
    that has only a time gives an empty frame.
    """
    required = {"time": TIME, key: PLAIN, "x": LENGTH, "y": LENGTH}
    known = {**required, **optional, **{name: detail.units for name, detail in details.items()}}
    with open_table(path, Layout(known, [list(required)], details)) as table:
        blocks = [_read_block(table, key, list(optional), details) for _ in table.blocks()]
    if not blocks:
        return [], set(), iter(())
    times, codes, lines, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    del blocks
    filled = ~np.isnan(values[:, 2 + len(optional) :]).all(axis=0)
    given = set(itertools.compress(details, filled)) & set(table.columns)
    names = sorted(table.names, key=lambda name: (len(name), name))
    rank = np.full(len(names) + 1, -1)
    rank[[table.names[name] for name in names]] = np.arange(len(names))
    codes = rank[codes]
    order = np.lexsort((codes, times))
    times, codes, lines, values = times[order], codes[order], lines[order], values[order]
    same_time = times[1:] == times[:-1]
    repeated = same_time & (codes[1:] == codes[:-1]) & (codes[1:] >= 0)
    if repeated.any():
        row = int(repeated.argmax())
        cause = f"{key} {names[codes[row]][:60]!r} already has this time on line {lines[row]}"
        raise table.error(lines[row + 1], cause)
    starts = np.flatnonzero(np.r_[True, ~same_time])
    ends = np.r_[starts[1:], len(times)]
    counts = np.add.reduceat((codes >= 0).astype(int), starts)
    if counts.max() > MAX_TRACKS:
        cause = f"this time is past the limit of {MAX_TRACKS} rows"
        raise table.error(lines[starts[counts.argmax()]], cause)
    frames = (
        (float(times[end - 1]), codes[start:end], values[start:end])
        for start, end in zip(ends - counts, ends, strict=True)
    )
    return names, given, frames


def _read_block(
    table: Table, key: str, optional: list[str], details: Mapping[str, Detail]
) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    times = table.times()
    filled = ~(table.numbers("x")[1] & table.numbers("y")[1])
    codes = table.codes(key, needed=filled)
    values = [table.finite(axis, needed=codes >= 0) for axis in "xy"]
    absent = np.full(len(times), np.nan)
    values += [table.numbers(name)[0] if name in table.columns else absent for name in optional]
    values += [_read_detail(table, name, detail) for name, detail in details.items()]
    return times, codes, table.lines, np.column_stack(values)


def _read_detail(table: Table, name: str, detail: Detail) -> FloatArray:
    """Return the column (rows,) of the table's current rows, with NaN where it has no value."""
    if name in table.columns and detail.names is not None:
        codes = table.codes(name, False, detail.names)
        return np.where(codes < 0, np.nan, codes)
    if name in table.columns:
        with table.dropping_on_error([name]):
            values, (low, high) = table.numbers(name)[0], detail.bounds
            table.refuse((values < low) | (values > high), name, f"must be from {low} to {high}")
            return values
    return np.full(len(table.lines), np.nan)
