"""The text of single CSV cells: numbers, times and names, as people and programs spell them."""

import calendar
import datetime
import operator
import re
from collections.abc import Callable, Sequence

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray

EMPTY = frozenset({"", "na", "n/a", "#n/a", "null", "none"})
"""What programs write, in lower case, for a cell without a value."""

_SAMPLED_CELLS = 100
"""The cells of a column that are looked at to see whether its values repeat. It affects only speed.
"""

_GROUPED = {
    ".": re.compile(
        r"[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+\.\d*|(?:[ '’]\d{3})+(?:\.\d*)?|(?:,\d{3}){2,})"
    ),
    ",": re.compile(r"[-+]?[1-9]\d{0,2}(?:(?:[ '’.]\d{3})+,\d*|(?:\.\d{3}){2,})"),
}
"""For each decimal mark, the pattern of a number with separators between its thousands."""

_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "．": ".", "\xa0": " ", "\u202f": " ", "\u2009": " "}
)
_WHOLE_WITH_POINT = re.compile(r"(\d+)[.,]0+")
_ISO_TIME = re.compile(
    r"(\d{4})[-/]?(\d\d)[-/]?(\d\d)[T ]+(\d\d?):?(\d\d)(?::?(\d\d)(?:[.,](\d+))?)?"
    r" ?(Z|UTC|([-+])(\d\d)(?::?([0-5]\d))?)?",
    re.IGNORECASE,
)
_NEEDS_APOSTROPHE = re.compile(r"[-=+@'\s＝＋－＠]|$|(?!(0|[1-9]\d{0,14})$)[\d.][-+\d.,:/ eE%]*$")
"""Names that a spreadsheet would run as a formula, or change into a number or a date."""


def parse_number(cell: str) -> tuple[float, str]:
    """Return the number in a cell, and its decimal mark or "". Any other text raises ValueError."""
    text = cell.translate(_TYPOGRAPHY).strip()
    mark = "," if "," in text else "."
    for decimal, pattern in _GROUPED.items():
        if pattern.fullmatch(text):
            mark, text = decimal, re.sub(rf"[^-+\d{decimal}]", "", text)
            break
    return float(text.replace(mark, ".")), mark if mark in text else ""


def parse_plain_numbers(cells: Sequence[str]) -> tuple[FloatArray, BoolArray]:
    """Return the numbers (n,) in `cells`, with NaN for an empty cell, and which are empty (n,).

    This is the fast path. It raises ValueError for any cell that `float` does not take.
    """
    count, empty = len(cells), np.zeros(len(cells), dtype=bool)
    if "" in cells:
        empty = np.fromiter(map(operator.not_, cells), bool, count)
        cells = [cell or "nan" for cell in cells]
    convert: Callable[[str], float] = float
    if len(set(cells[:_SAMPLED_CELLS])) < _SAMPLED_CELLS / 4:
        # A time or a pose repeats in all rows of its scan.
        convert = {cell: float(cell) for cell in set(cells)}.__getitem__
    return np.fromiter(map(convert, cells), float, count), empty


def parse_iso_time(cell: str) -> tuple[float, bool]:
    """Return an ISO 8601 time as seconds since 1970, and whether the cell names its time zone.

    A time without a zone is taken as UTC. Any other text raises ValueError.
    """
    match = _ISO_TIME.fullmatch(cell.strip())
    if match is None:
        raise ValueError(cell)
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups()[:6])
    fraction, zone, sign, zone_hours, zone_minutes = match.groups()[6:]
    moment = datetime.datetime(year, month, day, hour, minute, second)
    seconds = calendar.timegm(moment.timetuple())
    if sign:
        seconds -= int(sign + "1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0))
    # One division of whole numbers rounds exactly as the same time written in seconds does.
    scale = 10 ** len(fraction or "")
    return (seconds * scale + int(fraction or 0)) / scale, zone is not None


def format_time(time: float) -> str:
    """Return the shortest text, of three decimals or more, that gives `time` to a nanosecond."""
    return np.format_float_positional(round(float(time), 9), min_digits=3)


def format_name(name: str) -> str:
    """Return `name` as a cell, after an apostrophe if a spreadsheet would not take it for text."""
    text = "'" + name if _NEEDS_APOSTROPHE.match(name) else name
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def parse_name(cell: str) -> str:
    """Return the name that `format_name` wrote, or that a person typed. `7.0` is the name `7`."""
    text = cell.strip()
    if whole := _WHOLE_WITH_POINT.fullmatch(text):
        return whole[1]
    return text[1:] if text.startswith("'") and _NEEDS_APOSTROPHE.match(text[1:]) else text
