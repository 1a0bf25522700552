"""Reading what the tracks and truth files have in common: named positions, grouped by time."""

from collections.abc import Iterator, Mapping

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.files.tables.header import LENGTH, PLAIN, TIME, Layout, Units
from lmb_sensor_control.files.tables.table import Table, open_table
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.limits import MAX_TRACKS

Snapshot = tuple[float, IntArray, FloatArray]


def read_frames(
    path: PathLike, key: str, optional: Mapping[str, Units]
) -> tuple[list[str], Iterator[Snapshot]]:
    """Return the sorted names in the column `key`, and a frame for each time, in order of time.

    A frame holds the rows of one time. It is a tuple of the time, indices into the names (n,), and
    values (n, 2 + optional): x, y and the `optional` columns, with NaN where one is absent. A row
    that has only a time gives an empty frame.
    """
    required = {"time": TIME, key: PLAIN, "x": LENGTH, "y": LENGTH}
    with open_table(path, Layout({**required, **optional}, [list(required)])) as table:
        blocks = [_read_block(table, key, list(optional)) for _ in table.blocks()]
    if not blocks:
        return [], iter(())
    times, codes, lines, values = (np.concatenate(part) for part in zip(*blocks, strict=True))
    del blocks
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
    return names, (
        (float(times[end - 1]), codes[start:end], values[start:end])
        for start, end in zip(ends - counts, ends, strict=True)
    )


def _read_block(
    table: Table, key: str, optional: list[str]
) -> tuple[FloatArray, IntArray, IntArray, FloatArray]:
    times = table.times()
    filled = ~(table.numbers("x")[1] & table.numbers("y")[1])
    codes = table.codes(key, needed=filled)
    values = [table.finite(axis, needed=codes >= 0) for axis in "xy"]
    absent = np.full(len(times), np.nan)
    values += [table.numbers(name)[0] if name in table.columns else absent for name in optional]
    return times, codes, table.lines, np.column_stack(values)
