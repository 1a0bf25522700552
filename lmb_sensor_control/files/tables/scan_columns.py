"""The names and units of all columns of a detections file, and those that describe a whole scan."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.files.tables.header import ANGLE, AREA, LENGTH, PLAIN, SPEED, TIME
from lmb_sensor_control.files.tables.table import Table
from lmb_sensor_control.models.records import Odometry, Scan, View


def _pose(prefix: str) -> dict[str, dict[str, float]]:
    return {f"{prefix}_x": LENGTH, f"{prefix}_y": LENGTH, f"{prefix}_yaw": ANGLE}


POSE = _pose("sensor")

BASIC = {"time": TIME, "sensor_id": PLAIN, **POSE, "range": LENGTH, "bearing": ANGLE}
"""The columns that every written file has, with the units that each may be read in."""

REPEAT = "scan_repeat"
"""The column that tells apart the scans that one sensor made at the same time."""

FRAME = "odom_frame"
"""The column with the name of the odometry frame."""

DETAILS = {
    "scores": {"score": PLAIN},
    "classes": {"class": PLAIN},
    "covariances": dict.fromkeys(("cov_x_x", "cov_x_y", "cov_y_y"), AREA),
    "dopplers": {"doppler": SPEED},
}
"""The columns of each field of a Scan that has a value for each detection."""

GROUPS = {
    "view": {
        "view_start": ANGLE,
        "view_width": ANGLE,
        "view_min_range": LENGTH,
        "view_max_range": LENGTH,
    },
    "mount": _pose("mount"),
    "slip": _pose("slip"),
    "odometry": {FRAME: PLAIN, **_pose("odom_origin")},
}
"""The columns of each optional field of a Scan. They are the same in all its rows."""

DETAIL_COLUMNS = {name: units for group in DETAILS.values() for name, units in group.items()}
COLUMNS = BASIC | DETAIL_COLUMNS | {REPEAT: PLAIN}
COLUMNS |= {name: units for group in GROUPS.values() for name, units in group.items()}

LARGEST_RADIANS = 7.0
"""A full turn and some noise. A larger angle in a column without a unit is probably in degrees."""


def group_values(scan: Scan, group: str) -> list[Any] | None:
    """Return the values of `scan` for the columns of one of `GROUPS`, or None if it has none."""
    value = getattr(scan, group)
    if isinstance(value, View):
        far = value.max_range if value.max_range < math.inf else None
        return [value.start, value.width, value.min_range, far]
    if isinstance(value, Odometry):
        return [value.frame, *value.origin]
    return None if value is None else list(value)


class OptionalColumns:
    """Reads the `GROUPS` of columns that a table has: a scan's view, mount, slip and odometry.

    The values of all groups are packed side by side, into `width` numbers for each row.
    """

    def __init__(self, table: Table) -> None:
        self._frames: dict[str, int] = {}
        self._groups = [name for name in GROUPS if has_group(table, name, GROUPS[name])]
        self.width = sum(len(GROUPS[group]) for group in self._groups)

    def values(self, table: Table) -> FloatArray:
        """Return the current rows' packed values (rows, width), with NaN for an empty group."""
        columns = [column for group in self._groups for column in self._read(table, group)]
        return np.reshape(columns, (self.width, len(table.lines))).T

    def fields(self, values: FloatArray) -> dict[str, Any]:
        """Return keyword arguments for a `Scan` from one row (width,) of packed values."""
        fields: dict[str, Any] = {}
        for group in self._groups:
            own, values = np.split(values, [len(GROUPS[group])])
            if math.isnan(own[0]):
                continue
            if group == "odometry":
                fields[group] = Odometry(list(self._frames)[int(own[0])], own[1:].copy())
            else:
                fields[group] = View(*own.tolist()) if group == "view" else own.copy()
        return fields

    def _read(self, table: Table, group: str) -> list[FloatArray]:
        names = [name for name in GROUPS[group] if name != FRAME]
        filled = ~np.all([table.numbers(name)[1] for name in names], axis=0)
        columns = [
            table.numbers(name)[0] if name == "view_max_range" else table.finite(name, filled)
            for name in names
        ]
        if group == "odometry":
            codes = table.codes(FRAME, filled, self._frames)
            return [np.where(filled, codes, np.nan), *columns]
        if group == "view":
            _, width, near, far = columns
            far[filled & table.numbers("view_max_range")[1]] = math.inf
            table.refuse(width <= 0, "view_width", "must be above 0")
            table.refuse(near < 0, "view_min_range", "must be at least 0")
            table.refuse(filled & ~(far > near), "view_max_range", "must be above view_min_range")
        for name, column in zip(names, columns, strict=True):
            if GROUPS[group][name] is ANGLE and table.columns[name].per_unit is None:
                cause = f"that is more than a turn; name the column {name}_deg or {name}_rad"
                table.refuse(np.abs(column) > LARGEST_RADIANS, name, cause)
        return columns


def has_group(table: Table, group: str, names: Collection[str]) -> bool:
    """Return whether the table has all the columns `names`, and warn if it has only some."""
    missing = [name for name in names if name not in table.columns]
    if 0 < len(missing) < len(names):
        cause = f"the group {group} is ignored; it also needs a column {' and '.join(missing)}"
        table.warn(table.header.line, cause)
    return not missing
