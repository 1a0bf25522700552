"""The tracks file: one row for each reported track and time."""

import itertools
import re
import shutil
import tempfile
from collections.abc import Iterable
from typing import TextIO

import numpy as np

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import format_name, format_time
from lmb_sensor_control.files.tables.frames import read_frames
from lmb_sensor_control.files.tables.header import PLAIN, SPEED
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Estimates

_STATE = ("x", "y", "vx", "vy")
_ROWS, _COLUMNS = np.triu_indices(4)
_COVARIANCE = [f"cov_{_STATE[i]}_{_STATE[j]}" for i, j in zip(_ROWS, _COLUMNS, strict=True)]
_OPTIONAL = {"vx": SPEED, "vy": SPEED, "existence": PLAIN, **dict.fromkeys(_COVARIANCE, PLAIN)}
_FORMAT = ",%d,%.6f" + ",%.6f" * len(_STATE) + ",%.8g" * len(_COVARIANCE) + "\n"


def read_tracks(path: PathLike) -> list[Estimates]:
    """Return the tracks at each time of a tracks file, sorted by time.

    Only the columns `time`, `label`, `x` and `y` are needed, so that another tracker's output can
    be scored. Values that are absent are NaN. Labels are numbered afresh unless all are whole
    numbers.
    """
    names, frames = read_frames(path, "label", _OPTIONAL)
    whole = all(re.fullmatch(r"0|-?[1-9]\d{0,17}", name) for name in names)
    labels = np.array([int(name) for name in names] if whole else range(len(names)), dtype=np.int64)
    estimates = []
    for time, codes, values in frames:
        covariances = np.empty((len(codes), 4, 4))
        covariances[:, _ROWS, _COLUMNS] = covariances[:, _COLUMNS, _ROWS] = values[:, 5:]
        estimates.append(Estimates(time, labels[codes], values[:, 4], values[:, :4], covariances))
    return estimates


def write_tracks(path: PathLike, estimates: Iterable[Estimates]) -> None:
    """Write a tracks file as the estimates come. A time without tracks gets no row.

    The column `class` is written only if some estimates have classes. A pipe cannot be rewritten,
    so it gets that column only if the first estimates have classes.
    """
    header = ",".join(["time", "label", "existence", *_STATE, *_COVARIANCE])
    frames = (frame for frame in estimates if len(frame.labels))
    with atomic_write(path) as file:
        first = list(itertools.islice(frames, 1))
        named = any(frame.classes is not None for frame in first)
        file.write(header + ",class" * named + "\n")
        for frame in itertools.chain(first, frames):
            if frame.classes is not None and not named and file.mode == "x":
                _add_class_column(file)
                named = True
            text = _rows(frame)
            if named:
                names = [name and format_name(name) for name in frame.classes or ()]
                lines = itertools.zip_longest(text.splitlines(), names, fillvalue="")
                text = "".join(f"{line},{name}\n" for line, name in lines)
            file.write(text)


def _rows(frame: Estimates) -> str:
    covariances = frame.covariances[:, _ROWS, _COLUMNS]
    rows = np.column_stack([frame.labels, frame.existence, frame.states, covariances])
    return (format_time(frame.time) + _FORMAT) * len(rows) % tuple(rows.ravel().tolist())


def _add_class_column(draft: TextIO) -> None:
    """Add an empty `class` column to the rows so far, as when a camera starts after a laser."""
    draft.flush()
    with open(draft.name, encoding="utf-8") as old, tempfile.TemporaryFile("w+") as spool:
        spool.write(next(old).rstrip() + ",class\n")
        spool.writelines(line.rstrip() + ",\n" for line in old)
        spool.seek(0)
        draft.seek(0)
        shutil.copyfileobj(spool, draft)
