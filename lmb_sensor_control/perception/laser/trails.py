"""Evidence that a body moves: a straight line of earlier bodies that leads to it.

An earlier body supports the line if it is gone from its place, and the present body's place was
empty then. No identity is kept from sweep to sweep; that is the tracker's job.
"""

from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.background import Background, Votes
from lmb_sensor_control.perception.laser.candidates import SAMPLES, Candidates
from lmb_sensor_control.perception.laser.matching import ComplexArray
from lmb_sensor_control.perception.laser.runs import changes, steps

_TRAIL_TIME = 1.6
_HIDDEN_TIME = 5.0
"""Seconds for which the place of a walker who is out of sight is remembered."""
_LONGEST_SPAN = 0.2
"""The most seconds that one sweep can speak for."""
_WALKING, _MOST_SPEED = 0.4, 6.0
_LEAST_STEP = 0.18
_DRIFT = 0.15
"""Metres by which a fixed thing may seem to move while the laser goes one."""
_SWAY, _SWERVE = 0.25, 0.15
"""Metres, and metres per second of age, by which a body may be off the line."""
_SILENT_WEIGHT = 0.5
_STILL_DISCOUNT = 0.7
_GAP_COST = 0.4
"""What a second without a body on the line takes off. One with all evidence adds 3."""
_SAME_PLACE, _STILL = 0.3, 0.08
_ELSEWHERE = 0.8
_RECENT = 0.45
"""Seconds after which only a walker at rest is still expected in their place."""
_MOST_LINES = 60
_MOST_BODIES = 100

_BODY = np.dtype(
    [
        ("slot", int),
        ("centre", complex),
        ("outline", complex, SAMPLES),
        ("solid", float),
        ("still", float),
        ("room", float),
        ("velocity", complex),
        ("walked", float),
    ]
)


class Trails:
    """The bodies of the sweeps that the background keeps, the newest first."""

    def __init__(self) -> None:
        self._kept = np.zeros(0, dtype=_BODY)

    def compare(self, background: Background, bodies: Candidates) -> "Comparison":
        """Set the present bodies against the earlier ones."""
        rows = background.rows(self._kept["slot"])
        memory = np.where(self._kept["walked"] > -np.inf, _HIDDEN_TIME, _TRAIL_TIME)
        self._kept = self._kept.compress((rows >= 0) & (background.ages()[rows] <= memory))
        return Comparison(self._kept, background, bodies)

    def headings(self, background: Background, places: ComplexArray) -> ComplexArray:
        """The axis along which people have just walked near `places`, as a unit vector, or 0."""
        rows = background.rows(self._kept["slot"])
        recent = (rows >= 0) & (background.ages()[rows] < 0.7)
        walkers = self._kept.compress(recent & (np.abs(self._kept["velocity"]) > _WALKING))
        near = np.abs(places[:, None] - walkers["centre"]) < 1.2
        # Squares are averaged, so that opposite ways are one axis.
        axes = near @ np.exp(2j * np.angle(walkers["velocity"]))
        agreed = np.abs(axes) > 0.7 * near.sum(axis=1)
        return np.exp(0.5j * np.angle(axes)) * agreed

    def keep(
        self,
        slot: int,
        bodies: Candidates,
        solid: FloatArray,
        still: FloatArray,
        velocities: ComplexArray,
        walked: FloatArray,
    ) -> None:
        """Add the bodies of the sweep in `slot`, and the time at which each last `walked`."""
        new = np.zeros(len(bodies), dtype=_BODY)
        new["slot"], new["centre"], new["outline"] = slot, bodies.centres, bodies.outlines
        new["solid"], new["still"], new["room"] = solid, still, bodies.room
        new["velocity"], new["walked"] = velocities, walked
        if len(new) > _MOST_BODIES:
            new = new[np.lexsort((solid, walked))[-_MOST_BODIES:]]
        self._kept = np.concatenate([new, self._kept.compress(self._kept["slot"] != slot)])


class Comparison:
    """Present bodies against earlier ones. Pairwise arrays are (present, earlier)."""

    def __init__(self, earlier: np.ndarray, background: Background, bodies: Candidates) -> None:
        self._earlier, self._rows = earlier, background.rows(earlier["slot"])
        ages = background.ages()
        self._spans = steps(ages).clip(0, _LONGEST_SPAN)
        self._ages = np.maximum(ages[self._rows], 1e-3)
        self._steps = bodies.centres[:, None] - earlier["centre"]
        self._lengths = np.abs(self._steps)
        now = background.present(earlier["outline"].ravel())
        self._gone = _emptiness(now).reshape(-1, SAMPLES).sum(axis=1) / SAMPLES
        self._stayed = now.met.reshape(-1, SAMPLES).sum(axis=1) / SAMPLES
        self._bodies = bodies

    def walked(self, furnished: BoolArray, moving: BoolArray) -> FloatArray:
        """When the walker who was last in each body's place last walked; -inf if there was none.

        A walker who brushes past must not pass this on. So the place has to be the very same if
        something else was there before, or it is `furnished`, or a body nearby is `moving` on.
        Both are (bodies,).
        """
        earlier, ages = self._earlier, self._ages
        ahead = np.abs(self._steps - earlier["velocity"] * np.minimum(ages, 0.3))
        rivals = self._lengths[:, earlier["walked"] == -np.inf].min(axis=1, initial=np.inf)
        rivals[furnished] = 0
        same = np.minimum(self._lengths, ahead) < np.minimum(_SAME_PLACE, rivals + _STILL)[:, None]
        same &= ahead == ahead.min(axis=0, initial=np.inf)
        went_on = (ahead[moving] < _ELSEWHERE).any(axis=0)
        same &= ~went_on | moving[:, None] | (self._lengths < _STILL)
        rested = (self._gone <= _SILENT_WEIGHT) & (np.abs(earlier["velocity"]) < _WALKING)
        same &= (ages < _RECENT) | (rested & (self._lengths < 1.5 * _STILL))
        return np.where(same, earlier["walked"], -np.inf).max(axis=1, initial=-np.inf)

    @cached_property
    def stillness(self) -> FloatArray:
        """The share of the sweeps of about half a second ago that had a body in just this place."""
        spans = np.clip(np.cumsum(self._spans) - 0.2, 0, 0.5)
        spans = steps(spans)[self._rows] / 0.5
        return _best_by_sweep((self._lengths < _STILL) * spans, self._rows).sum(axis=1)

    def persistence(self, seconds: float) -> FloatArray:
        """The share of the last `seconds` in which a solid body was within a walk of each one."""
        near = (self._lengths < _SWAY + self._ages) * self._earlier["solid"]
        recent = np.clip(seconds - (np.cumsum(self._spans) - self._spans), 0, self._spans)
        return _best_by_sweep(near * recent[self._rows], self._rows).sum(axis=1) / seconds

    def trails(
        self, votes: Votes, wanted: FloatArray, pace: float
    ) -> tuple[FloatArray, ComplexArray]:
        """The strength of each body's best trail, in seconds of evidence, and its velocity.

        `votes` are those on the present returns. A trail that cannot reach `wanted` (bodies,) is
        not looked for. `pace` is the laser's speed.
        """
        earlier, rows, ages = self._earlier, self._rows, self._ages
        came = self._bodies.share(_emptiness(votes)).T[:, rows]
        was_there = self._bodies.share(votes.met).T[:, rows]
        in_reach = (self._lengths < _MOST_SPEED * ages + _LEAST_STEP) & (ages <= _TRAIL_TIME)
        worth = (earlier["room"] + came + self._gone) * (1 - np.maximum(was_there, self._stayed))
        worth *= (
            in_reach
            * (self._lengths > _LEAST_STEP + _DRIFT * pace * ages)
            * self._spans[rows]
            * earlier["solid"]
        )
        worth *= 1 - _STILL_DISCOUNT * earlier["still"]
        # A walker who plainly went on to another body lends no trail to this one.
        off = np.abs(self._steps - earlier["velocity"] * ages)
        worth *= (earlier["velocity"] == 0) | (off < off.min(axis=0, initial=np.inf) + _ELSEWHERE)

        strengths, velocities = np.zeros(len(wanted)), np.zeros(len(wanted), dtype=complex)
        sway, gaps = _SWAY + _SWERVE * ages, _GAP_COST * self._spans[rows]
        costs = _GAP_COST * self._spans.cumsum()[rows]
        for body in where_true(_best_by_sweep(worth, rows).sum(axis=1) > np.maximum(wanted, 0)):
            near = where_true(in_reach[body])
            firsts = where_true(changes(rows[near]))
            ways, values, times = self._steps[body][near], worth[body][near], ages[near]
            lines = (ways / times)[values > 0][:_MOST_LINES]
            misfit = np.abs(ways - lines[:, None] * times) / sway[near]
            gains = np.maximum(1 - misfit**2, 0) * (values + gaps[near])
            sums = np.maximum.reduceat(gains, firsts, axis=1).cumsum(axis=1)
            sums = (sums - costs[near[firsts]]).max(axis=1)
            strengths[body], velocities[body] = max(sums.max(), 0), lines[sums.argmax()]
        return strengths, velocities


def _emptiness(votes: Votes) -> np.ndarray:
    return votes.passed + np.float32(_SILENT_WEIGHT) * votes.silent


def _best_by_sweep(values: FloatArray, rows: IntArray) -> FloatArray:
    """The greatest of `values` (..., earlier) among the bodies of each sweep."""
    if len(rows) == 0:
        return values
    return np.maximum.reduceat(values, where_true(changes(rows)), axis=-1)
