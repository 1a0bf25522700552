"""Finding a CSV file's header, its delimiter, and the unit of each column."""

import csv
import difflib
import logging
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.text import PathLike

MAX_TITLE_LINES = 100
"""The most lines with text that may stand above the header. The search for it ends there."""


def _units(*spellings: tuple[str, float]) -> dict[str, float]:
    return {word: per_si_unit for words, per_si_unit in spellings for word in words.split()}


# Each maps the spellings of a unit to how many of it make a second, a metre or a radian.
TIME = _units(("s sec secs seconds utc iso", 1), ("ms", 1e3), ("us µs", 1e6), ("ns", 1e9))
LENGTH = _units(("m metres meters", 1), ("km", 1e-3), ("cm", 100), ("mm", 1e3), ("ft", 1 / 0.3048))
ANGLE = _units(("rad radian radians", 1), ("deg degree degrees ° º", 180 / math.pi))
SPEED = _units(("m/s mps", 1), ("km/h kph", 3.6))
AREA = _units(("m2 m²", 1))
PLAIN: dict[str, float] = {}

_DELIMITERS = ",;\t| "
_SYNONYMS = {"timestamp": "time", "sensor": "sensorid"}

logger = logging.getLogger(__name__)

Units = Mapping[str, float]


@dataclass(frozen=True)
class Column:
    """A column's index in the header, and its unit.

    `per_unit` is how many of that unit make one SI unit, such as 1000 for millimetres. It is None
    if the header names no unit.
    """

    index: int
    per_unit: float | None


@dataclass(frozen=True)
class Header:
    """A header line: its number, its cells, and the known columns among them."""

    line: int
    delimiter: str
    cells: list[str]
    columns: dict[str, Column]


@dataclass(frozen=True)
class Layout:
    """The columns of one kind of file. `known` maps each column's name to the units it may have.

    A header needs all columns of one of the `required` sets. Other programs use the `ambiguous`
    names for all sorts of columns. Unless such a column is required, it is ignored with a warning
    if it is repeated or has an unknown unit, where any other would be an error.
    """

    known: Mapping[str, Units]
    required: Sequence[Sequence[str]]
    ambiguous: Collection[str] = ()


def find_header(path: PathLike, lines: Iterator[str], layout: Layout) -> Header:
    """Read `lines` up to the first that names all columns of a required set, and return it.

    If there is none, the InputError says what the most similar line lacks.
    """
    closest: tuple[int, list[str], list[str]] | None = None
    titles, usual = 0, layout.required[0]
    names = {_normalised(name): name for name in layout.known}
    names |= {word: names[meaning] for word, meaning in _SYNONYMS.items() if meaning in names}
    for number, line in enumerate(lines, start=1):
        titles += bool(line.strip(_DELIMITERS + "\r\n"))
        if titles > MAX_TITLE_LINES + 1:
            break
        for delimiter in _DELIMITERS:
            text = line.rstrip("\r\n").lstrip("# " if delimiter == " " else "")
            cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
            matches = [_match(cell, names, layout.known) for cell in cells]
            # With spaces between, only column names tell a header from a title that mentions them.
            if delimiter == " " and any(
                c and not m[0] for c, m in zip(cells, matches, strict=True)
            ):
                continue
            lacks = [[n for n in each if n not in dict(matches)] for each in layout.required]
            if [] in lacks:
                ambiguous = set(layout.ambiguous) - set(layout.required[lacks.index([])])
                columns = _columns(f"{path}:{number}", cells, matches, layout.known, ambiguous)
                return Header(number, delimiter, cells, columns)
            missing = lacks[0]
            if len(missing) < len(closest[2] if closest else usual):
                closest = (number, cells, missing)
    if closest is None:
        cause = "no header" if titles else "the file is empty; it needs a header"
        raise InputError(f"{path}: {cause} with the columns {', '.join(usual)}")
    number, cells, missing = closest
    raise InputError(
        f"{path}:{number}: the header has no column {' or '.join(missing)}; "
        f"it has {', '.join(cell.strip() for cell in cells)[:200]!r}"
    )


def _normalised(text: str) -> str:
    """Return `text` in lower case, without spaces, underscores and most punctuation."""
    return re.sub(r"[^\w°º/]|_", "", text.lower().replace("μ", "µ"))


def _match(cell: str, names: Mapping[str, str], known: Mapping[str, Units]) -> tuple[str, str]:
    """Return the known column that a header cell names and its unit, or two empty strings."""
    squashed = _normalised(cell)
    if squashed in names:
        return names[squashed], ""
    bracket = re.fullmatch(r"([^(\[]*)[(\[](.*)[)\]]\s*", cell)
    if bracket and _normalised(bracket[1]) in names:
        return names[_normalised(bracket[1])], _normalised(bracket[2])
    for start, name in names.items():
        unit = squashed.removeprefix(start).lstrip("/")
        if squashed.startswith(start) and unit in known[name]:
            return name, unit
    return "", ""


def _columns(
    place: str,
    cells: list[str],
    matches: list[tuple[str, str]],
    known: Mapping[str, Units],
    ambiguous: set[str],
) -> dict[str, Column]:
    """Return the known columns by name, and warn of cells that look like a misspelt one."""
    found = [(index, name, unit) for index, (name, unit) in enumerate(matches) if name]
    own = {
        name for index, name, _ in found if _normalised(cells[index]).startswith(_normalised(name))
    }
    for word in sorted(ambiguous):
        units = [unit for _, name, unit in found if name == word]
        if len(units) > 1 or (any(units) and known[word] and units[0] not in known[word]):
            cause = "several columns give it" if len(units) > 1 else "its unit is not known"
            logger.warning("%s: %s is ignored, as %s", place, word, cause)
            found = [column for column in found if column[1] != word]
    columns: dict[str, Column] = {}
    for index, name, unit in found:
        if name in own and _normalised(cells[index]) in _SYNONYMS:
            continue
        if name in columns:
            first = cells[columns[name].index]
            raise InputError(f"{place}: both {first!r} and {cells[index]!r} give {name}; keep one")
        if unit and known[name] and unit not in known[name]:
            raise InputError(
                f"{place}: the unit of {cells[index]!r} is none of {', '.join(known[name])}"
            )
        columns[name] = Column(index, known[name].get(unit))
    absent = [name for name in known if name not in columns]
    for cell, (name, _) in zip(cells, matches, strict=True):
        if not name and (near := difflib.get_close_matches(cell.lower()[:50], absent, 1, 0.8)):
            logger.warning("%s: the column %r is ignored; is it meant as %s?", place, cell, near[0])
    return columns
