"""The reader of radar_msgs/RadarScan."""

from typing import Any

import numpy as np

from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.contents import Contents, positive_away, scores_if_filled


def read_radar_scan(message: Any, inputs: InputParameters) -> Contents:
    """Return each return's slant range, azimuth and elevation.

    The Doppler and the amplitude are used if `inputs` names them among its fields.
    """
    rows = [
        (echo.range, echo.azimuth, echo.elevation, echo.doppler_velocity, echo.amplitude)
        for echo in message.returns
    ]
    table = np.array(rows, dtype=float).reshape(-1, 5)
    dopplers = table[:, 3] if "doppler_velocity" in inputs.doppler_fields else None
    return Contents(
        polar=table[:, :2],
        elevations=table[:, 2],
        dopplers=positive_away(dopplers, inputs),
        scores=scores_if_filled(table[:, 4]) if "amplitude" in inputs.score_fields else None,
    )
