"""Reading a CSV table block by block into arrays, so that its text is never all in memory."""

import contextlib
import csv
import io
import itertools
import logging
import re
from collections.abc import Iterator, Sequence
from typing import TextIO

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.tables.cells import (
    EMPTY,
    parse_iso_time,
    parse_name,
    parse_number,
    parse_plain_numbers,
)
from lmb_sensor_control.files.tables.header import Layout, find_header
from lmb_sensor_control.files.text import PathLike, open_text
from lmb_sensor_control.limits import MAX_COORDINATE

MAX_CSV_BYTES = 2_000_000_000
"""The largest file that is read. Its values must fit in memory as arrays."""

MAX_LINE_LENGTH = 100_000
"""The most characters in a line, so that a file without line breaks is not read into memory whole.
"""

MAX_TIME = 1e11
"""The largest size of a time, in seconds. A larger number is almost surely in a smaller unit."""

_BLOCK_CELLS = 50_000
"""Cells that are converted at once. Larger blocks need more memory, and smaller ones more calls."""

_EPOCH_RANGE = (9.4e8, 4.2e9)
"""Seconds since 1970 of about the years 2000 and 2100, by which the unit of a time is guessed."""

_EPOCH_UNITS = {1e3: "milliseconds", 1e6: "microseconds", 1e9: "nanoseconds"}
_LINE_BREAK = re.compile(r"\r\n?|\n")

_ROUNDED_TIME = re.compile(r"\s*\d[.,]\d{1,5}E\+(09|1\d)\s*")
"""A time since 1970 that a spreadsheet has cut to a few digits, such as 1.7E+09."""

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def open_table(path: PathLike, layout: Layout) -> Iterator["Table"]:
    """Open a CSV file. Columns that the layout does not know are ignored."""
    with open_text(path, MAX_CSV_BYTES) as file:
        yield Table(path, file, layout)


class Table:
    """An open CSV file, which is read one block of rows at a time.

    Each step of `blocks()` loads the next rows. Methods such as `numbers` and `times` then convert
    one column of those rows. `columns` are the known columns that the header has, `lines` (rows,)
    the line numbers of the current rows, and `names` the names that `codes` has met so far.
    """

    def __init__(self, path: PathLike, file: TextIO, layout: Layout) -> None:
        self.path = path
        self._source = itertools.chain.from_iterable(self._read_lines(file))
        self.header = find_header(path, self._source, layout)
        self.columns = self.header.columns
        self.lines: IntArray = np.zeros(0, dtype=np.int64)
        self.names: dict[str, int] = {}
        self._cells: list[Sequence[str]] = []
        self._styles: dict[str, tuple[str, int]] = {}
        self._warned: set[str] = set()

    def blocks(self) -> Iterator[int]:
        """Load the next rows, and yield how many they are. `lines` has their line numbers."""
        line, size = self.header.line, _BLOCK_CELLS // len(self.header.cells) + 1
        while texts := list(itertools.islice(self._source, size)):
            self.lines = np.arange(line + 1, line + 1 + len(texts))
            line += len(texts) if self._load_plain(texts) else self._load_csv(texts, line)
            if len(self.lines):
                yield len(self.lines)

    def error(self, line: int, cause: str) -> InputError:
        """Return an error that names this file and `line`."""
        return InputError(f"{self.path}:{line}: {cause}")

    def warn(self, line: int, cause: str) -> None:
        """Log a warning, once for each cause."""
        if cause not in self._warned:
            self._warned.add(cause)
            logger.warning("%s:%d: %s", self.path, line, cause)

    def refuse(self, bad: BoolArray, column: str, cause: str) -> None:
        """Raise at the first row that is `bad` (rows,), quoting its cell in `column`."""
        if bad.any():
            raise self._cell_error(int(bad.argmax()), column, cause)

    def numbers(self, column: str) -> tuple[FloatArray, BoolArray]:
        """Return a column (rows,) in SI units, with NaN for an empty cell, and which are empty."""
        values, empty = self._parse(column)
        return values / (self.columns[column].per_unit or 1), empty

    @contextlib.contextmanager
    def dropping_on_error(self, columns: Sequence[str]) -> Iterator[None]:
        """Turn an InputError in the block into a warning, and ignore `columns` from then on.

        This is for optional columns whose names may mean something else in another program's file.
        """
        styles = dict(self._styles)
        try:
            yield
        except InputError as error:
            cause = str(error).removeprefix(f"{self.path}:")
            self.warn(self.header.line, f"{', '.join(columns)}: ignored, as on line {cause}")
            for column in columns:
                del self.columns[column]
        self._styles = styles

    def finite(self, column: str, needed: BoolArray | bool = True) -> FloatArray:
        """Return a column (rows,) in SI units. The `needed` rows must hold a finite number."""
        values, _ = self.numbers(column)
        bad = ~(np.abs(values) <= MAX_COORDINATE) & needed
        self.refuse(bad, column, f"must be a number within ±{MAX_COORDINATE:g}")
        return values

    def codes(
        self, column: str, needed: BoolArray | bool = True, names: dict[str, int] | None = None
    ) -> IntArray:
        """Return a column of names as integer codes (rows,), with -1 for an empty cell.

        `names` maps each name to its code, and new names are added to it. It defaults to the
        table's own. An empty cell in a `needed` row is an error.
        """
        cells, names = self._column(column), self.names if names is None else names
        codes = {
            cell: names.setdefault(parse_name(cell), len(names)) if cell.strip() else -1
            for cell in dict.fromkeys(cells)
        }
        found = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        self.refuse((found < 0) & needed, column, "must be a name")
        return found

    def times(self) -> FloatArray:
        """Return the `time` column (rows,) in seconds, whether it holds numbers or dates."""
        cells = self._column("time")
        if ":" in cells[0] or "T" in cells[0]:
            return self._dates(cells)
        self._require_same_style("time", "a number", 0)
        values, empty = self._parse("time")
        self.refuse(empty | ~np.isfinite(values), "time", "must be a number")
        if _ROUNDED_TIME.fullmatch(cells[0]) and _ROUNDED_TIME.fullmatch(cells[-1]):
            raise self._cell_error(0, "time", "must have all its digits, which a spreadsheet cut")
        per_unit = self.columns["time"].per_unit or self._epoch_unit(values)
        self.refuse(
            np.abs(values) > MAX_TIME * per_unit,
            "time",
            f"must be within ±{MAX_TIME:g} s (for other units name it time_ms, time_us or time_ns)",
        )
        return values / per_unit

    def _read_lines(self, file: TextIO) -> Iterator[list[str]]:
        count = 0
        while text := file.read(MAX_LINE_LENGTH) + file.readline(MAX_LINE_LENGTH + 1):
            lines = io.StringIO(text, newline="").readlines()
            if len(longest := max(lines, key=len)) > MAX_LINE_LENGTH:
                cause = f"the line is longer than {MAX_LINE_LENGTH:,} characters"
                raise self.error(count + lines.index(longest) + 1, cause)
            count += len(lines)
            yield lines

    def _load_plain(self, texts: list[str]) -> bool:
        """Load the lines quickly if all are whole rows of data without quotes, or return False."""
        delimiter, width, text = self.header.delimiter, len(self.header.cells), "".join(texts)
        counts = set(map(str.count, texts, itertools.repeat(delimiter)))
        if counts != {width - 1} or delimiter == " " or '"' in text or "\0" in text:
            return False
        if "\r" in text:
            text = _LINE_BREAK.sub("\n", text)
        cells = text.removesuffix("\n").replace("\n", delimiter).split(delimiter)
        self._cells = [cells[column::width] for column in range(width)]
        return self._all_rows_have_times()

    def _load_csv(self, texts: list[str], line: int) -> int:
        """Load rows of any form, which come after `line`, and return how many lines they took."""
        source = itertools.chain(texts, self._source)
        reader = csv.reader(source, delimiter=self.header.delimiter, skipinitialspace=True)
        try:
            rows = list(itertools.islice(reader, len(texts)))
        except csv.Error as error:
            cause = f"not valid CSV ({error}); a quotation mark above may be unclosed"
            raise self.error(line + reader.line_num, cause) from None
        self._cells = list(zip(*rows, strict=False))
        is_regular = reader.line_num == len(rows) and set(map(len, rows)) == {
            len(self.header.cells)
        }
        if not (is_regular and self._all_rows_have_times()):
            self._load_data_rows(rows, line + 1)
        return reader.line_num

    def _all_rows_have_times(self) -> bool:
        return all(cell[:1].isdigit() for cell in set(self._column("time")))

    def _load_data_rows(self, rows: list[list[str]], line: int) -> None:
        """Load those of `rows` that hold data. The first is on `line`."""
        kept, lines = [], []
        for row in rows:
            breaks = len(_LINE_BREAK.findall(",".join(row)))
            if breaks:
                self._check_quotes(row, line)
            if self._fit_to_header(row, line):
                kept.append(row)
                lines.append(line)
            line += 1 + breaks
        self._cells, self.lines = list(zip(*kept, strict=True)), np.array(lines)

    def _check_quotes(self, row: list[str], line: int) -> None:
        """Refuse a stray quotation mark, which would swallow the rows after it in silence."""
        separators = len(self.header.cells) - 1
        for cell in row:
            if any(
                part.count(self.header.delimiter) >= separators for part in cell.splitlines()[1:]
            ):
                raise self.error(line, "a quotation mark opens here and runs over the next rows")

    def _fit_to_header(self, row: list[str], line: int) -> bool:
        """Pad or cut `row` to the header's width, in place. Return False if it holds no data."""
        header, width = self.header, len(self.header.cells)
        text = "".join(row).strip().strip("\x1a\ufeff")
        is_comment = text.startswith("# ") and (len(row) < width or self.columns["time"].index == 0)
        is_comment |= text.startswith("#") and len(row) == 1
        if not text or is_comment or [cell.lstrip("\ufeff") for cell in row] == header.cells:
            return False
        if "".join(row[width:]).strip():
            hint = "; decimal commas need semicolons between cells" * (header.delimiter == ",")
            raise self.error(line, f"the row has {len(row)} cells and the header {width}{hint}")
        if len(row) < width and "".join(header.cells[len(row) :]).strip():
            self.warn(line, "a row is shorter than the header; its last cells are taken as empty")
        row[:] = row[:width] + [""] * (width - len(row))
        return True

    def _column(self, column: str) -> Sequence[str]:
        return self._cells[self.columns[column].index]

    def _cell_error(self, row: int, column: str, cause: str) -> InputError:
        cell = self._column(column)[row].strip()
        shown = repr(cell[:60]) if cell else "empty"
        return self.error(self.lines[row], f"{column} is {shown}, but {cause}")

    def _require_same_style(self, subject: str, style: str, row: int) -> None:
        """Refuse a file that changes how it writes `subject`, such as its decimal mark."""
        first, line = self._styles.setdefault(subject, (style, self.lines[row]))
        if style != first:
            raise self.error(
                self.lines[row],
                f"the {subject} is {style} here but {first} on line {line}; use one throughout",
            )

    def _parse(self, column: str) -> tuple[FloatArray, BoolArray]:
        cells = self._column(column)
        joined = "".join(cells)
        marks = [mark for mark in ".," if mark in joined]
        if len(marks) < 2:
            plain = [cell.replace(",", ".") for cell in cells] if "," in marks else cells
            try:
                values, empty = parse_plain_numbers(plain)
            except ValueError:
                pass
            else:
                for mark in marks:
                    row = next(row for row, cell in enumerate(cells) if mark in cell)
                    self._require_same_style("decimal mark", repr(mark), row)
                return values, empty
        values, empty = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
        for row, cell in enumerate(cells):
            if cell.strip().lower() in EMPTY:
                empty[row] = True
                continue
            try:
                values[row], mark = parse_number(cell)
            except ValueError:
                kind = "a number, unless all times are ISO 8601" if column == "time" else "a number"
                raise self._cell_error(row, column, f"must be {kind}") from None
            if mark:
                self._require_same_style("decimal mark", repr(mark), row)
        return values, empty

    def _dates(self, cells: Sequence[str]) -> FloatArray:
        seconds: dict[str, float] = {}
        for row, cell in enumerate(cells):
            if cell not in seconds:
                try:
                    seconds[cell], zoned = parse_iso_time(cell)
                except ValueError:
                    cause = "all times must be seconds, or all like 2024-01-31T12:00:00.250Z"
                    raise self._cell_error(row, "time", cause) from None
                self._require_same_style(
                    "time", f"a date {'with' if zoned else 'without'} a zone", row
                )
        return np.array([seconds[cell] for cell in cells])

    def _epoch_unit(self, values: FloatArray) -> float:
        """Return how many units of the times `values` make a second, if the header does not say.

        Times count as milli-, micro- or nanoseconds since 1970 if that puts them in this century.
        """
        low, high = _EPOCH_RANGE
        for per_unit, unit in _EPOCH_UNITS.items():
            if low * per_unit < values.min() and values.max() < high * per_unit:
                self._require_same_style("unit of time", unit, 0)
                self.warn(self.lines[0], f"the times are read as {unit} since 1970")
                return per_unit
        self._require_same_style("unit of time", "seconds", 0)
        return 1.0
