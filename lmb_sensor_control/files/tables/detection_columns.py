"""The columns of a detections file that describe a single detection, such as its position."""

from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.files.tables.cells import EMPTY
from lmb_sensor_control.files.tables.header import ANGLE
from lmb_sensor_control.files.tables.scan_columns import DETAILS, LARGEST_RADIANS, has_group
from lmb_sensor_control.files.tables.table import Table
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models.geometry import range_and_bearing


class DetailColumns:
    """Reads a detection's optional details: its score, class, covariance and Doppler speed.

    They are held as columns of numbers, with NaN where a detection has none. Other programs use the
    same column names for other things. So if one cell is not a valid value, its column is ignored
    in the whole file, with a warning.

    Call `values` for each block of rows, then `finish` once, and then `fields` for each scan.
    """

    def __init__(self, table: Table) -> None:
        self._places: dict[str, slice] = {}
        self._classes: dict[str, int] = {}
        self._names: list[str] = []
        self._sensors: dict[str, set[int]] = {}
        width = 0
        for field, names in DETAILS.items():
            if has_group(table, field, names):
                self._places[field] = slice(width, width := width + len(names))

    def values(self, table: Table, yaws: FloatArray | None) -> list[FloatArray]:
        """Return one array (rows,) for each detail column of the table's current rows.

        If the file's covariances are in the map frame, pass the sensor's `yaws` (rows,) to rotate
        them into the sensor's frame.
        """
        columns = []
        for field in self._places:
            names = list(DETAILS[field])
            own = [np.full(len(table.lines), np.nan)] * len(names)
            if field == "classes":
                codes = table.codes(names[0], False, self._classes)
                own = [np.where(codes < 0, np.nan, codes)]
            elif names[0] in table.columns:
                with table.dropping_on_error(names):
                    is_matrix = field == "covariances"
                    own = _covariances(table, yaws) if is_matrix else [table.numbers(names[0])[0]]
            columns += own
        return columns

    def finish(self, table: Table, values: FloatArray, sensors: IntArray, counts: IntArray) -> None:
        """Find which sensors give which details, and renumber the classes in `values` in place.

        `values` (detections, columns) covers the whole file. `sensors` and `counts` (scans,) are
        each scan's sensor and its number of detections.
        """
        self._names = ["" if name.lower() in EMPTY else name for name in sorted(self._classes)]
        for field, place in self._places.items():
            first = values[:, place.start]
            given = ~np.isnan(first) & (next(iter(DETAILS[field])) in table.columns)
            self._sensors[field] = set(np.unique(np.repeat(sensors, counts)[given]).tolist())
            if field == "classes":
                # Numbered by name, so that the order of the rows does not matter.
                ranks = np.argsort([self._classes[name] for name in sorted(self._classes)])
                first[given] = ranks[first[given].astype(int)]

    def fields(self, values: FloatArray, sensor: int) -> dict[str, Any]:
        """Return keyword arguments for a `Scan` from its `values` (detections, columns)."""
        fields: dict[str, Any] = {}
        for field, place in self._places.items():
            if sensor not in self._sensors[field]:
                continue
            own = values[:, place]
            if field == "classes":
                fields[field] = [self._names[int(c)] if c >= 0 else "" for c in own[:, 0].tolist()]
            elif field == "covariances":
                fields[field] = own[:, [0, 1, 1, 2]].reshape(-1, 2, 2)
            else:
                fields[field] = own[:, 0]
        return fields


def settle_position_columns(table: Table) -> None:
    """Choose the columns that give a detection's position, and drop the others from the table.

    Range and bearing are preferred to x and y. A bearing without a range is accepted only if the
    header has no unknown column, because that could be the range under another name.
    """
    columns = table.columns
    cartesian = {"x", "y"} <= columns.keys() and not {"range", "bearing"} <= columns.keys()
    if not cartesian and "range" not in columns:
        used = {column.index for column in columns.values()}
        if others := [c for i, c in enumerate(table.header.cells) if i not in used and c.strip()]:
            raise table.error(
                table.header.line,
                f"the header has no column range, unless that is {others[0][:60]!r}; for bearings "
                "only, add it and leave it empty",
            )
    for name in ("range", "bearing") if cartesian else ("x", "y"):
        columns.pop(name, None)


def read_polar(table: Table, poses: FloatArray, in_map: bool) -> tuple[FloatArray, BoolArray]:
    """Return the range and bearing (rows, 2) of each row, and which rows (rows,) have no detection.

    With `in_map`, the columns x and y are in the map frame, and are seen from the sensor's `poses`
    (rows, 3).
    """
    if "x" in table.columns:
        (x, no_x), (y, no_y) = table.numbers("x"), table.numbers("y")
        table.refuse(no_x & ~no_y, "x", "the row has a y")
        table.refuse(no_y & ~no_x, "y", "the row has an x")
        with np.errstate(invalid="ignore", over="ignore"):
            polar = range_and_bearing(poses if in_map else np.zeros(3), np.column_stack([x, y]))
        return np.column_stack(polar), no_x
    absent = np.full(len(poses), np.nan), np.ones(len(poses), dtype=bool)
    ranges, no_range = table.numbers("range") if "range" in table.columns else absent
    bearings, no_bearing = table.numbers("bearing")
    table.refuse(no_bearing & ~no_range, "bearing", "the row has a range")
    if table.columns["bearing"].per_unit is None:
        large = (np.abs(bearings) > LARGEST_RADIANS) & (np.abs(bearings) <= MAX_COORDINATE)
        table.refuse(large, "bearing", _degrees_advice("bearing"))
    return np.column_stack([ranges, bearings]), no_bearing


def _degrees_advice(name: str) -> str:
    return (
        "that is more than a turn in radians: if the column is in degrees name it "
        f"{name}_deg, and otherwise {name}_rad"
    )


def check_yaws(table: Table, yaws: FloatArray) -> None:
    """Refuse or warn of sensor yaws (rows,) that look like degrees."""
    large, advice = np.abs(yaws) > LARGEST_RADIANS, _degrees_advice("sensor_yaw")
    if large.any() and table.columns["sensor_yaw"].per_unit is None:
        if "bearing" in table.columns and table.columns["bearing"].per_unit == ANGLE["deg"]:
            table.refuse(large, "sensor_yaw", advice)
        # Odometry may count whole turns.
        table.warn(table.lines[large.argmax()], f"sensor_yaw is read as radians, but {advice}")


def _covariances(table: Table, yaws: FloatArray | None) -> list[FloatArray]:
    """Return xx, xy and yy in the sensor's frame, each (rows,), in m².

    Three zeros become NaN, because that is how programs write "not known".
    """
    values = np.array([table.numbers(name)[0] for name in DETAILS["covariances"]])
    values[:, ~values.any(axis=0)] = np.nan
    xx, xy, yy = values
    with np.errstate(invalid="ignore", over="ignore"):
        valid = (xx > 0) & (xx * yy > xy * xy) & np.isfinite(xx * yy)
    cause = "the row's three covariances must be those of a positive definite matrix"
    table.refuse(~valid & ~np.isnan(values).all(axis=0), "cov_x_x", cause)
    if yaws is None:
        return [xx, xy, yy]
    cos, sin, mean, half = np.cos(2 * yaws), np.sin(2 * yaws), (xx + yy) / 2, (xx - yy) / 2
    turned = half * cos + xy * sin
    return [mean + turned, xy * cos - half * sin, mean - turned]
