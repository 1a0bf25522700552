"""The tracks file: one row for each reported track and time."""

import csv
import itertools
import math
import re
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

import numpy as np

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import EMPTY, format_name, format_time
from lmb_sensor_control.files.tables.frames import Detail, read_frames
from lmb_sensor_control.files.tables.header import PLAIN, SPEED, TIME
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Estimates

_STATE = ("x", "y", "vx", "vy")
_ROWS, _COLUMNS = np.triu_indices(4)
_COVARIANCE = [f"cov_{_STATE[i]}_{_STATE[j]}" for i, j in zip(_ROWS, _COLUMNS, strict=True)]
_ALWAYS = ("time", "label", "existence", *_STATE, *_COVARIANCE)
_FORMAT = ",%d,%.6f" + ",%.6f" * len(_STATE) + ",%.8g" * len(_COVARIANCE) + "\n"

_DETAILS = {"class": "classes", "unseen_time": "unseen_time", "standing": "standing"}
"""The columns that are written only if the estimates have them, each with its field there."""

_NUMBERS = {"vx": SPEED, "vy": SPEED, "existence": PLAIN, **dict.fromkeys(_COVARIANCE, PLAIN)}


def read_tracks(path: PathLike) -> list[Estimates]:
    """Return the tracks at each time of a tracks file, sorted by time.

    Only the columns `time`, `label`, `x` and `y` are needed, so that another tracker's output can
    be scored. Values that are absent are NaN, except that `classes`, `unseen_time` and `standing`
    are None if no row has them. Labels are numbered afresh unless all are whole numbers.
    """
    classes: dict[str, int] = {}
    details = {
        "class": Detail(PLAIN, names=classes),
        "unseen_time": Detail(TIME, bounds=(0, math.inf)),
        "standing": Detail(PLAIN, bounds=(0, 1)),
    }
    names, given, frames = read_frames(path, "label", _NUMBERS, details)
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", name) for name in names)
    labels = np.array([int(name) for name in names] if whole else range(len(names)), dtype=np.int64)
    class_names = ["" if name.lower() in EMPTY else name for name in classes]
    estimates = []
    for time, codes, values in frames:
        usual, extra = np.split(values, [2 + len(_NUMBERS)], axis=1)
        covariances = np.empty((len(codes), 4, 4))
        covariances[:, _ROWS, _COLUMNS] = covariances[:, _COLUMNS, _ROWS] = usual[:, 5:]
        fields: dict[str, Any] = {
            _DETAILS[name]: column
            for name, column in zip(details, extra.T, strict=True)
            if name in given
        }
        if "classes" in fields:
            fields["classes"] = tuple(
                class_names[int(code)] if code >= 0 else "" for code in fields["classes"].tolist()
            )
        estimates.append(
            Estimates(time, labels[codes], usual[:, 4], usual[:, :4], covariances, **fields)
        )
    return estimates


def write_tracks(path: PathLike, estimates: Iterable[Estimates]) -> None:
    """Write a tracks file as the estimates come. A time without tracks gets no row.

    The columns `class`, `unseen_time` and `standing` are each written only if some estimates have
    them. A pipe cannot be rewritten, so it gets only those that the first estimates have.
    """
    frames = (frame for frame in estimates if len(frame.labels))
    with atomic_write(path) as file:
        first = list(itertools.islice(frames, 1))
        details = _details_of(first[0]) if first else []
        file.write(",".join([*_ALWAYS, *details]) + "\n")
        for frame in itertools.chain(first, frames):
            if file.mode == "x" and (wider := _details_of(frame, details)) != details:
                details = wider
                _add_columns(file, [*_ALWAYS, *details])
            file.write(_rows(frame, details))


def _details_of(frame: Estimates, known: Sequence[str] = ()) -> list[str]:
    """Return the columns among `_DETAILS` that are `known` already, or that `frame` has."""
    return [n for n, field in _DETAILS.items() if n in known or getattr(frame, field) is not None]


def _rows(frame: Estimates, details: Sequence[str]) -> str:
    covariances = frame.covariances[:, _ROWS, _COLUMNS]
    rows = np.column_stack([frame.labels, frame.existence, frame.states, covariances])
    text = (format_time(frame.time) + _FORMAT) * len(rows) % tuple(rows.ravel().tolist())
    lines = zip(text.splitlines(), *(_cells(frame, name) for name in details), strict=True)
    return "\n".join(map(",".join, lines)) + "\n"


def _cells(frame: Estimates, column: str) -> list[str]:
    """Return the cells of one of the `_DETAILS`. One is empty where the value is not known."""
    values = getattr(frame, _DETAILS[column])
    if values is None:
        return [""] * len(frame.labels)
    if column == "class":
        return [name and format_name(name) for name in values]
    return ["" if math.isnan(value) else f"{value:.6f}" for value in np.asarray(values).tolist()]


def _add_columns(draft: TextIO, header: Sequence[str]) -> None:
    """Give the rows so far a wider `header`, as when a camera with classes starts after a laser."""
    draft.flush()
    with (
        open(draft.name, encoding="utf-8", newline="") as old,
        tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as spool,
    ):
        writer = csv.DictWriter(spool, header, lineterminator="\n")
        writer.writeheader()
        writer.writerows(csv.DictReader(old))
        spool.seek(0)
        draft.seek(0)
        shutil.copyfileobj(spool, draft)
        draft.truncate()
