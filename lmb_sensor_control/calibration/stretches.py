"""The stretches of time that a recording covers. Nothing is known of the pauses between them."""

from collections.abc import Sequence

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.calibration.sightings import Detections, Path

_PAUSE_PERIODS = 20
"""Scan periods without a scan that make a pause. A shorter gap is taken for dropped messages."""
_SHORTEST_PAUSE = 2.0
"""Seconds that a pause must also last, so that a fast sensor's brief dropout is none."""


def stretches_of(table: Detections) -> FloatArray:
    """Return the first and the last time of each stretch, (stretches, 2)."""
    times = table.times
    pauses = np.flatnonzero(np.diff(times) > max(_PAUSE_PERIODS * table.period, _SHORTEST_PAUSE))
    return np.column_stack([times[np.r_[0, pauses + 1]], times[np.r_[pauses, -1]]])


def cut_at_pauses(paths: Sequence[Path], stretches: FloatArray) -> list[Path]:
    """Return the paths, cut into pieces wherever they skip a pause between `stretches`.

    Two recordings that were joined may well give one id to different targets.
    """
    ends, starts = stretches[:-1, 1], stretches[1:, 0]
    pieces: list[Path] = []
    for path in paths:
        after = np.searchsorted(path.times, (ends + starts) / 2)
        steps = np.diff(path.times, prepend=path.times[0], append=path.times[-1])[after]
        pauses = starts - ends
        cuts = np.unique(after[(steps > pauses / 2) & (steps < 2 * pauses)])
        pieces += map(Path, np.split(path.times, cuts), np.split(path.positions, cuts))
    return pieces
