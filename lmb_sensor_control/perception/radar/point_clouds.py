"""The reader of sensor_msgs/PointCloud2, in which most radar drivers publish their returns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_DETECTIONS
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.contents import Contents, positive_away, scores_if_filled

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 8: "f8", 9: "i8", 10: "u8"}
"""The NumPy type for each `datatype` of a sensor_msgs/PointField."""


def read_point_cloud(message: Any, inputs: InputParameters) -> Contents:
    """Return each point as one detection, with the Doppler and score fields that `inputs` names."""
    return Contents(
        points=_points(message),
        dopplers=positive_away(_field(message, inputs.doppler_fields), inputs),
        scores=scores_if_filled(_field(message, inputs.score_fields)),
    )


def _points(cloud: Any) -> FloatArray:
    """Return x, y and z (count, 3). If the cloud has no field z, that is 0."""
    count = cloud.height * cloud.width
    if count > MAX_DETECTIONS:
        raise InputError(
            f"a cloud of {count} points is past the limit of {MAX_DETECTIONS} detections; each "
            "point must be one return or one object, which those of a depth image are not"
        )
    if not count:
        return np.zeros((0, 3))
    x, y, z = (_field(cloud, [axis]) for axis in "xyz")
    if x is None or y is None:
        names = ", ".join(field.name for field in cloud.fields)[:200] or "none"
        raise InputError(f"a point cloud needs the fields x and y; it has {names}")
    return np.column_stack([x, y, np.zeros(count) if z is None else z])


def _field(cloud: Any, names: Sequence[str]) -> FloatArray | None:
    """Return the values (count,) of the first of `names` that the cloud has, ignoring case."""
    fields = {field.name.lower(): field for field in cloud.fields}
    field = next((fields[name.lower()] for name in names if name.lower() in fields), None)
    if field is None:
        return None
    rows, columns, step = cloud.height, cloud.width, cloud.point_step
    if not rows * columns:
        return np.zeros(0)
    if field.datatype not in _TYPES:
        raise InputError(f"the cloud's field {field.name!r} has the unknown type {field.datatype}")
    kind = np.dtype("<>"[bool(cloud.is_bigendian)] + _TYPES[field.datatype])
    # Some drivers leave row_step at 0.
    row_step, data = max(cloud.row_step, columns * step), np.frombuffer(cloud.data, np.uint8)
    if field.offset + kind.itemsize > step or len(data) < (rows - 1) * row_step + columns * step:
        raise InputError(
            f"a cloud of {columns} × {rows} points of {step} bytes, with {field.name!r} at byte "
            f"{field.offset}, does not fit its {len(data)} bytes of data"
        )
    values: np.ndarray = np.ndarray((rows, columns), kind, data, field.offset, (row_step, step))
    with np.errstate(invalid="ignore"):
        return values.astype(float).ravel()
