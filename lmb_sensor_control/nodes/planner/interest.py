"""Choosing the planner's targets of interest by clicking on their tracks in RViz."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.tracking.belief import Belief


def toggled(
    chosen: tuple[int, ...], belief: Belief | None, point: FloatArray, reach: float
) -> list[int]:
    """Return the labels `chosen`, with the clicked track added, or removed if it was among them.

    The clicked track is the reported one nearest to `point` (2,). If there is none within `reach`
    metres, an InputError is raised.
    """
    if belief is not None and belief.reported.any():
        tracks = belief.tracks.take(np.flatnonzero(belief.reported))
        distances = np.linalg.norm(tracks.densities.moments()[0][:, :2] - point, axis=1)
        if distances.min() <= reach:
            return sorted(set(chosen) ^ {int(tracks.labels[distances.argmin()])})
    raise InputError(
        f"no track is within {reach:g} m of the clicked point ({point[0]:.2f}, {point[1]:.2f})"
    )
