"""Telling what has moved from what only came into view, or flickers."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, group_argmax
from lmb_sensor_control.perception.background import Verdict

_STEP = 0.25
"""Metres that a body must travel to count as having moved."""
_STEP_TIME = 1.5
"""Seconds in which it must do so, until it is a sure walker."""
_SURE_TRAVEL = 0.8
"""Metres from its origin that make it one. Table legs that flicker in turn never get so far."""
_MOST_STEPS = 12
_STREAK = 3
"""Sweeps in a row that must show a body before its first step. Dark walls sparkle on and off."""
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
        ("streak", int),
        ("steps", int),
        ("sure", bool),
        ("origin", float, 2),
        ("anchor", float, 2),
        ("anchor_return", float, 2),
        ("anchor_time", float),
    ]
)
"""The origin is where the body began its first step, and the anchor its latest."""


@dataclass(frozen=True, eq=False)
class Sightings:
    """The bodies of one sweep: `centres` and one return of each (bodies, 2), in the map.

    `vacant` (bodies,) marks those in space that was seen empty. Those that are not `credible` may
    be the fringe of a wall that the laser barely sees.
    """

    time: float
    centres: FloatArray
    returns: FloatArray
    vacant: BoolArray
    credible: BoolArray


class Movers:
    """Follows bodies from sweep to sweep, just far enough to know which ones have moved."""

    def __init__(self) -> None:
        self._known = np.zeros(0, dtype=_BODY)

    def update(
        self, seen: Sightings, look: Callable[[FloatArray], Verdict], settle_time: float
    ) -> tuple[BoolArray, BoolArray]:
        """Which bodies have moved lately, and which of those are sure walkers; each (bodies,).

        A sure walker may stand still for `settle_time`.
        `look` says what the laser sees now at given positions. A first step counts only if the body
        has left its old place, which a wall that slides out of a shadow never does. A step that is
        not credible takes one back.
        """
        bodies, unseen = self._recall(seen)
        bodies["streak"] += 1
        unseen["streak"] = 0
        walking = bodies["steps"] > 0
        stepped = np.hypot(*(seen.centres - bodies["anchor"]).T) > _STEP
        stepped &= walking | (bodies["streak"] >= _STREAK)
        first = stepped & ~walking
        if first.any():
            old_place = look(bodies["anchor_return"][first])
            stepped[first] = old_place.vacant | (seen.vacant[first] & ~old_place.wall)

        patience = np.where(bodies["sure"], settle_time, _STEP_TIME)
        anew = stepped | (seen.time - bodies["anchor_time"] > patience)
        steps = np.clip(bodies["steps"] + np.where(seen.credible, 1, -1), 0, _MOST_STEPS)
        bodies["steps"][anew] = np.where(stepped, steps, 0)[anew]
        bodies["anchor"][anew] = seen.centres[anew]
        bodies["anchor_return"][anew] = seen.returns[anew]
        bodies["anchor_time"][anew] = seen.time
        walking = bodies["steps"] > 0
        bodies["origin"][~walking] = bodies["anchor"][~walking]
        far = np.hypot(*(seen.centres - bodies["origin"]).T) > _SURE_TRAVEL
        bodies["sure"] = walking & (bodies["sure"] | (far & seen.credible))
        bodies["centre"], bodies["seen"] = seen.centres, seen.time
        self._known = np.concatenate([bodies, unseen])
        return walking, bodies["sure"]

    def _recall(self, seen: Sightings) -> tuple[np.ndarray, np.ndarray]:
        """What is known of each body in sight, and the remembered bodies that are not."""
        memory = np.where(self._known["sure"], _MEMORY, _GLIMPSE_MEMORY)
        last_sweep = self._known["streak"] > 0
        known = self._known[last_sweep | (seen.time - self._known["seen"] <= memory)]
        match = np.full(len(seen.centres), -1)
        # Walkers choose first, so that a stray glimpse of one leg does not take a walker's place.
        for rows in (np.flatnonzero(known["steps"] > 0), np.flatnonzero(known["steps"] == 0)):
            left = match < 0
            match[left] = np.append(rows, -1)[_match(seen.centres[left], known["centre"][rows])]
        bodies = np.zeros(len(match), dtype=_BODY)
        bodies["anchor_time"] = -np.inf
        bodies[match >= 0] = known[match[match >= 0]]
        return bodies, np.delete(known, match[match >= 0])


def _match(centres: FloatArray, known: FloatArray) -> IntArray:
    """The nearest known body of each centre, or -1. Of several claims the nearest wins."""
    distances, nearest = cKDTree(known).query(centres, distance_upper_bound=_REACH)
    winner = group_argmax(nearest, -distances, len(known) + 1)
    won = (winner[nearest] == np.arange(len(centres))) & (nearest < len(known))
    return np.where(won, nearest, -1)
