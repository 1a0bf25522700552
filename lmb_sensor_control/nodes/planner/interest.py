"""Choosing targets of interest by pointing at them."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.nodes.common.framing import marker_unit
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief


def click_reach(config: Config) -> float:
    """Metres within which a click picks a track: enough to cover its label."""
    return max(0.1 * config.sensor.max_range, 14 * marker_unit(config))


def toggled(
    chosen: tuple[int, ...], belief: Belief | None, point: FloatArray, reach: float
) -> list[int]:
    """`chosen`, with the reported track nearest to `point` (2,) added or, if there, removed."""
    if belief is not None and belief.reported.any():
        tracks = belief.tracks.take(np.flatnonzero(belief.reported))
        distances = np.linalg.norm(tracks.densities.moments()[0][:, :2] - point, axis=1)
        if distances.min() <= reach:
            return sorted(set(chosen) ^ {int(tracks.labels[distances.argmin()])})
    raise InputError(
        f"no track is within {reach:g} m of the clicked point ({point[0]:.2f}, {point[1]:.2f})"
    )
