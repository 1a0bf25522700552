"""Telling what has moved from what only came into view, or flickers."""

from collections.abc import Callable

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, group_argmax
from lmb_sensor_control.perception.background import Verdict

_STEP = 0.25
"""Metres that a body must travel to count as having moved."""
_STEP_TIME = 1.5
"""Seconds in which it must do so, until it has made `_SURE_STEPS` steps."""
_SURE_STEPS = 2
_SIGHTINGS = 3
"""Sweeps that must show a body before its first step counts. A dark wall sparkles for one or two."""
_REACH = 0.6
"""Metres that a body's centre may jump from one sighting to the next."""
_MEMORY = 3.0
"""Seconds for which a hidden walker is remembered."""
_GLIMPSE_MEMORY = 0.5
"""The same for any other body."""

_BODY = np.dtype(
    [
        ("centre", float, 2),
        ("seen", float),
        ("sightings", int),
        ("steps", int),
        ("anchor", float, 2),
        ("anchor_return", float, 2),
        ("anchor_time", float),
    ]
)
"""The anchor is where, and when, the body began its latest step."""


class Movers:
    """Follows bodies from sweep to sweep, just far enough to know which ones have moved."""

    def __init__(self) -> None:
        self._known = np.zeros(0, dtype=_BODY)

    def update(
        self,
        time: float,
        centres: FloatArray,
        returns: FloatArray,
        in_vacant_space: BoolArray,
        look: Callable[[FloatArray], Verdict],
        settle_time: float,
    ) -> BoolArray:
        """Which bodies have moved within `settle_time`, (bodies,).

        `returns` (bodies, 2) holds one laser return of each. `look` says what the laser sees now at
        given positions. A first step counts only if the body has left its old place, which a wall
        that slides out of a shadow never does.
        """
        memory = np.where(self._known["steps"] >= _SURE_STEPS, _MEMORY, _GLIMPSE_MEMORY)
        known = self._known[time - self._known["seen"] <= memory]
        parent = _match(centres, known["centre"])
        found = parent >= 0
        bodies = np.zeros(len(centres), dtype=_BODY)
        bodies[found] = known[parent[found]]

        bodies["sightings"] += 1
        travel = np.hypot(*(centres - bodies["anchor"]).T)
        stepped = (bodies["sightings"] >= _SIGHTINGS) & (travel > _STEP)
        first = stepped & (bodies["steps"] == 0)
        if first.any():
            old_place = look(bodies["anchor_return"][first])
            stepped[first] = old_place.vacant | (in_vacant_space[first] & ~old_place.wall)
        patience = np.where(bodies["steps"] >= _SURE_STEPS, settle_time, _STEP_TIME)
        anew = stepped | ~found | (time - bodies["anchor_time"] > patience)
        bodies["steps"][anew] = np.where(stepped, bodies["steps"] + 1, 0)[anew]
        bodies["anchor"][anew], bodies["anchor_return"][anew] = centres[anew], returns[anew]
        bodies["anchor_time"][anew] = time
        bodies["centre"], bodies["seen"] = centres, time

        self._known = np.concatenate([bodies, np.delete(known, parent[found])])
        return bodies["steps"] > 0


def _match(centres: FloatArray, known: FloatArray) -> IntArray:
    """The nearest known body of each centre, or -1. Of several claims the nearest wins."""
    distances, nearest = cKDTree(known).query(centres, distance_upper_bound=_REACH)
    winner = group_argmax(nearest, -distances, len(known) + 1)
    return np.where(
        (winner[nearest] == np.arange(len(centres))) & (nearest < len(known)), nearest, -1
    )
