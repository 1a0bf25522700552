"""The truth file: one row for each true target and time."""

from collections.abc import Iterable

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.tables.cells import format_name, format_time
from lmb_sensor_control.files.tables.frames import read_frames
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.models.records import Truth


def read_truth(path: PathLike) -> list[Truth]:
    """Return the true targets at each time of a truth file, sorted by time."""
    names, _, frames = read_frames(path, "id", {}, {})
    truth = [
        Truth(time, tuple(names[code] for code in codes), positions)
        for time, codes, positions in frames
    ]
    if not truth:
        raise InputError(f"{path}: there are no rows below the header")
    return truth


def write_truth(path: PathLike, truth: Iterable[Truth]) -> None:
    """Write a truth file. A time without targets gets a row that holds only the time."""
    with atomic_write(path) as file:
        file.write("time,id,x,y\n")
        for frame in truth:
            time = format_time(frame.time)
            rows = [
                f"{time},{format_name(name)},{x:.6f},{y:.6f}\n"
                for name, (x, y) in zip(frame.ids, frame.positions.tolist(), strict=True)
            ]
            file.write("".join(rows) or f"{time},,,\n")
