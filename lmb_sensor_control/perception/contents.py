"""The record that the reader of every message type returns."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import View
from lmb_sensor_control.parameters.inputs import InputParameters


@dataclass(frozen=True, eq=False)
class Contents:
    """The detections of one message, before the sensor's pose is applied to them.

    A reader gives either `points` or `polar`. Everything else is optional.

    - `points` (count, 3) are x, y and z in metres, in the frame of the message's header.
    - `polar` (count, 2) are the range in metres and the azimuth in radians, counter-clockwise from
      the sensor's forward axis. The range is NaN if the sensor measures none.
    - `elevations` (count,) go with `polar`, in radians above the sensor's own xy plane. Without
      them the detections lie in that plane.
    - `covariances` (count, 3, 3) are those of x, y and z in m², in the frame of the detections.
    - `dopplers` (count,) are range rates in m/s along the 3D line of sight, positive away.
    - `view` is the sector that the sensor covers in its own xy plane.
    - `scores` and `classes` are as in a `Scan`.
    """

    points: FloatArray | None = None
    polar: FloatArray | None = None
    elevations: FloatArray | None = None
    covariances: FloatArray | None = None
    dopplers: FloatArray | None = None
    view: View | None = None
    scores: FloatArray | None = None
    classes: list[str] | None = None


def scores_if_filled(scores: FloatArray | None) -> FloatArray | None:
    """Return `scores`, or None if all are 0 or NaN, as a publisher without scores leaves them."""
    return scores if scores is not None and (np.abs(scores) > 0).any() else None


def positive_away(dopplers: FloatArray | None, inputs: InputParameters) -> FloatArray | None:
    """Return a driver's `dopplers` with the sign that counts motion away as positive."""
    return dopplers if dopplers is None or inputs.doppler_positive == "away" else -dopplers
