"""The tracks file: one row for each reported track and time."""

import re
from collections.abc import Iterable

import numpy as np

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.cells import format_time
from lmb_sensor_control.files.frames import read_frames
from lmb_sensor_control.files.header import PLAIN, SPEED
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Estimates

_STATE = ("x", "y", "vx", "vy")
_ROWS, _COLUMNS = np.triu_indices(4)
_COVARIANCE = [f"cov_{_STATE[i]}_{_STATE[j]}" for i, j in zip(_ROWS, _COLUMNS, strict=True)]
_OPTIONAL = {"vx": SPEED, "vy": SPEED, "existence": PLAIN, **dict.fromkeys(_COVARIANCE, PLAIN)}
_FORMAT = ",%d,%.6f" + ",%.6f" * len(_STATE) + ",%.8g" * len(_COVARIANCE) + "\n"


def read_tracks(path: PathLike) -> list[Estimates]:
    """The tracks at each time of a tracks file, sorted by time.

    Only `time`, `label`, `x` and `y` are needed, so that another tracker's output can be scored;
    what is absent is NaN. Labels are numbered afresh unless all are whole numbers.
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
    """Write a tracks file as the estimates come. A time without tracks gets no row."""
    with atomic_write(path) as file:
        file.write(",".join(["time", "label", "existence", *_STATE, *_COVARIANCE]) + "\n")
        for frame in estimates:
            covariances = frame.covariances[:, _ROWS, _COLUMNS]
            rows = np.column_stack([frame.labels, frame.existence, frame.states, covariances])
            template = (format_time(frame.time) + _FORMAT) * len(rows)
            file.write(template % tuple(rows.ravel().tolist()))
