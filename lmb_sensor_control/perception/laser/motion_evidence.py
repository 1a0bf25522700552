"""Evidence that a body moves, from the bodies of the last few sweeps.

A body's *trail* is a series of earlier bodies that leads to it at a constant velocity. An earlier
body supports the trail best if its own place is now empty, and the present body's place was empty
then. No identity is kept from sweep to sweep; that is the tracker's job.
"""

from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.perception.laser.background import Background, Votes
from lmb_sensor_control.perception.laser.candidates import SAMPLES, Candidates
from lmb_sensor_control.perception.laser.scan_matching import ComplexArray
from lmb_sensor_control.perception.laser.sequences import differences, run_starts

_TRAIL_TIME = 1.6
"""The most seconds that a trail reaches back. People seldom walk straight for much longer."""
_OCCLUSION_TIME = 5.0
"""Seconds for which a body that has walked is remembered, so that a person who stands is still
known after an occlusion."""
_MAX_SWEEP_SPAN = 0.2
"""The most seconds of evidence that one sweep gives, so that no single sweep makes a trail."""
_MAX_BODIES = 100
"""Bodies that are stored of each sweep, which bounds the time. Those that have walked come
first."""
_MAX_VELOCITIES = 60
"""Velocities that are tried for each body, which bounds the time. The newest bodies give them."""

_MAX_SPEED = 6.0
"""The m/s of the fastest trail: a runner's. A higher speed links more unrelated bodies."""
_MIN_DISPLACEMENT = 0.18
"""Metres that a body must be from an earlier one to have moved. The centre of a static object
wanders by less as the view of it changes. A larger value delays slow people."""
_DRIFT = 0.15
"""Metres added to that for each metre that the laser has travelled, which changes the view."""
_TRAIL_TOLERANCE = 0.25
"""Metres by which a body may be off the trail, as its centre sways with the legs. If it is larger,
clutter lines up more often."""
_TRAIL_TOLERANCE_RATE = 0.15
"""Metres added to that for each second of the body's age, which allows a gentle curve."""
_NO_RETURN_WEIGHT = 0.5
"""How empty a place counts if beams towards it did not return, against 1 if they returned from
behind. Open ground gives no return, but neither does a dark surface."""
_STILLNESS_DISCOUNT = 0.7
"""The share of its evidence that an earlier body loses if it stood still, as furniture does."""
_GAP_COST = 0.4
"""Evidence that is taken off for each second with no body on the trail. A second with a body adds
up to 3. A higher cost loses people who are often occluded."""
_SUCCESSOR_DISTANCE = 0.8
"""Metres by which a body may miss the predicted place of a moving one and still be the same person.
It keeps furniture that a person passes from taking over their trail or their walk."""

_WALKING_SPEED = 0.4
"""The m/s that divide standing from walking. Slower trails have no direction to rely on."""
_STILL_DISTANCE = 0.08
"""Metres within which two centres are in the very same place. It must cover their noise."""
_STANDING_DISTANCE = 1.5 * _STILL_DISTANCE
"""Metres by which a standing person may have swayed while they were not seen."""
_SAME_BODY_DISTANCE = 0.3
"""The most metres between a body and a recent one, or its prediction, for it to inherit the time of
the last walk. If it is larger, furniture inherits it from passers-by."""
_PREDICTION_TIME = 0.3
"""The most seconds over which that prediction runs, since the person may be stopping."""
_RECENT_TIME = 0.45
"""Seconds of age up to which a body is recent. Only one that stood is expected in place later."""
_STILLNESS_DELAY = 0.2
"""Seconds of the newest sweeps that stillness leaves out, as a slow walker moves little in them."""
_STILLNESS_TIME = 0.5
"""Seconds of the sweeps before those over which it is measured. A longer time is slower to notice a
stop or a start."""

_HEADING_TIME = 0.7
"""Seconds for which a body's velocity shows the walking direction. Older ones miss a turn."""
_HEADING_RADIUS = 1.2
"""Metres within which it does so, which covers about the walk of that time."""
_HEADING_AGREEMENT = 0.7
"""The length of the mean of those directions, from 0 to 1, above which they agree. Where paths
cross it is less, and legs are paired by distance alone."""

_BODY = np.dtype(
    [
        ("slot", int),
        ("centre", complex),
        ("outline", complex, SAMPLES),
        ("support", float),
        ("stillness", float),
        ("openness", float),
        ("velocity", complex),
        ("walked", float),
    ]
)


class BodyHistory:
    """Remembers the bodies of the sweeps that the `Background` stores, the newest first."""

    def __init__(self) -> None:
        self._stored = np.zeros(0, dtype=_BODY)

    def compare(self, background: Background, bodies: Candidates) -> "MotionEvidence":
        """Forget the bodies that are too old, and compare the present `bodies` with the rest."""
        rows = background.rows(self._stored["slot"])
        memory = np.where(self._stored["walked"] > -np.inf, _OCCLUSION_TIME, _TRAIL_TIME)
        self._stored = self._stored.compress((rows >= 0) & (background.ages()[rows] <= memory))
        return MotionEvidence(self._stored, background, bodies)

    def headings(self, background: Background, places: ComplexArray) -> ComplexArray:
        """Return the axis along which people have just walked near each of `places` (n,).

        It is a unit vector in the world, of either sign, or 0 where nobody walked or they disagree.
        """
        rows = background.rows(self._stored["slot"])
        recent = (rows >= 0) & (background.ages()[rows] < _HEADING_TIME)
        walking = np.abs(self._stored["velocity"]) > _WALKING_SPEED
        walkers = self._stored.compress(recent & walking)
        near = np.abs(places[:, None] - walkers["centre"]) < _HEADING_RADIUS
        # The angles are doubled for the mean, so that opposite directions give the same axis.
        axes = near @ np.exp(2j * np.angle(walkers["velocity"]))
        agreed = np.abs(axes) > _HEADING_AGREEMENT * near.sum(axis=1)
        return np.exp(0.5j * np.angle(axes)) * agreed

    def store(
        self,
        slot: int,
        bodies: Candidates,
        support: FloatArray,
        stillness: FloatArray,
        velocities: ComplexArray,
        walked: FloatArray,
    ) -> None:
        """Store the bodies of the sweep in the background's `slot`.

        The arrays are (bodies,). `support` takes the place of the bodies' own, and `walked` is the
        time at which each last walked, or -inf.
        """
        new = np.zeros(len(bodies), dtype=_BODY)
        new["slot"], new["centre"], new["outline"] = slot, bodies.centres, bodies.outlines
        new["support"], new["stillness"], new["openness"] = support, stillness, bodies.openness
        new["velocity"], new["walked"] = velocities, walked
        if len(new) > _MAX_BODIES:
            new = new[np.lexsort((support, walked))[-_MAX_BODIES:]]
        self._stored = np.concatenate([new, self._stored.compress(self._stored["slot"] != slot)])


class MotionEvidence:
    """Compares the bodies of the present sweep with the stored ones of earlier sweeps.

    Pairwise arrays are (present bodies, earlier bodies).
    """

    def __init__(self, earlier: np.ndarray, background: Background, bodies: Candidates) -> None:
        self._earlier, self._rows = earlier, background.rows(earlier["slot"])
        ages = background.ages()
        # The seconds that each stored sweep stands for: those until the next newer one.
        self._spans = differences(ages).clip(0, _MAX_SWEEP_SPAN)
        self._ages = np.maximum(ages[self._rows], 1e-3)
        self._displacements = bodies.centres[:, None] - earlier["centre"]
        self._distances = np.abs(self._displacements)
        now = background.present_votes(earlier["outline"].ravel())
        self._now_empty = _emptiness(now).reshape(-1, SAMPLES).sum(axis=1) / SAMPLES
        self._now_hit = now.hit.reshape(-1, SAMPLES).sum(axis=1) / SAMPLES
        self._bodies = bodies

    def last_walked(self, on_furniture: BoolArray, moving: BoolArray) -> FloatArray:
        """Return the time at which each body last walked, or -inf if it never did, (bodies,).

        A body inherits that time from an earlier body in about the same place, which is how a
        person who has stopped stays known. Furniture must not inherit it from someone who brushes
        past. So the place has to be the very same if a body that never walked was there before, if
        the body is `on_furniture`, or if the person seems to have gone on as another body, one that
        is `moving`. Both arguments are (bodies,).
        """
        earlier, ages = self._earlier, self._ages
        predicted = earlier["velocity"] * np.minimum(ages, _PREDICTION_TIME)
        to_predicted = np.abs(self._displacements - predicted)
        to_static = self._distances[:, earlier["walked"] == -np.inf].min(axis=1, initial=np.inf)
        to_static[on_furniture] = 0
        limit = np.minimum(_SAME_BODY_DISTANCE, to_static + _STILL_DISTANCE)
        same = np.minimum(self._distances, to_predicted) < limit[:, None]
        same &= to_predicted == to_predicted.min(axis=0, initial=np.inf)
        went_on = (to_predicted[moving] < _SUCCESSOR_DISTANCE).any(axis=0)
        same &= ~went_on | moving[:, None] | (self._distances < _STILL_DISTANCE)
        slow = np.abs(earlier["velocity"]) < _WALKING_SPEED
        stood = slow & (self._now_empty <= _NO_RETURN_WEIGHT)
        same &= (ages < _RECENT_TIME) | (stood & (self._distances < _STANDING_DISTANCE))
        return np.where(same, earlier["walked"], -np.inf).max(axis=1, initial=-np.inf)

    @cached_property
    def stillness(self) -> FloatArray:
        """For each body, the share of the sweeps of about 0.5 s ago with a body in its place."""
        spans = np.clip(np.cumsum(self._spans) - _STILLNESS_DELAY, 0, _STILLNESS_TIME)
        spans = differences(spans)[self._rows] / _STILLNESS_TIME
        return _best_by_sweep((self._distances < _STILL_DISTANCE) * spans, self._rows).sum(axis=1)

    def persistence(self, seconds: float) -> FloatArray:
        """Return the share of the last `seconds` in which each body had one near it, (bodies,).

        An earlier body is near if a walk at 1 m/s leads from it, and counts by its support.
        """
        near = (self._distances < _TRAIL_TOLERANCE + self._ages) * self._earlier["support"]
        recent = np.clip(seconds - (np.cumsum(self._spans) - self._spans), 0, self._spans)
        return _best_by_sweep(near * recent[self._rows], self._rows).sum(axis=1) / seconds

    def trails(
        self, votes: Votes, wanted: FloatArray, laser_speed: float
    ) -> tuple[FloatArray, ComplexArray]:
        """Return the strength of each body's best trail in seconds, and its velocity in m/s.

        Each earlier body within reach proposes a velocity. Under that velocity, the best body of
        each stored sweep adds the seconds that the sweep stands for, times

            (its openness + its place is empty now + the present place was empty then) · fit

        The fit falls from 1 on the trail to 0 at the tolerance. A body counts less if it has little
        support or stood still, or if either place was occupied at both times. A sweep with no body
        on the trail costs `_GAP_COST` a second, and the trail ends where the sum is greatest.

        `votes` are the stored sweeps' votes on the present returns, and `laser_speed` is in m/s. A
        body whose trail cannot reach the strength `wanted` (bodies,) is skipped, and gets zeros.
        """
        earlier, rows, ages = self._earlier, self._rows, self._ages
        was_empty = self._bodies.mean_over_samples(_emptiness(votes)).T[:, rows]
        was_hit = self._bodies.mean_over_samples(votes.hit).T[:, rows]
        in_reach = (self._distances < _MAX_SPEED * ages + _MIN_DISPLACEMENT) & (ages <= _TRAIL_TIME)
        evidence = earlier["openness"] + was_empty + self._now_empty
        evidence *= 1 - np.maximum(was_hit, self._now_hit)
        evidence *= (
            in_reach
            * (self._distances > _MIN_DISPLACEMENT + _DRIFT * laser_speed * ages)
            * self._spans[rows]
            * earlier["support"]
        )
        evidence *= 1 - _STILLNESS_DISCOUNT * earlier["stillness"]
        # An earlier body whose velocity leads clearly to another body gives this one no evidence.
        off = np.abs(self._displacements - earlier["velocity"] * ages)
        may_follow = off < off.min(axis=0, initial=np.inf) + _SUCCESSOR_DISTANCE
        evidence *= (earlier["velocity"] == 0) | may_follow

        strengths, velocities = np.zeros(len(wanted)), np.zeros(len(wanted), dtype=complex)
        tolerance = _TRAIL_TOLERANCE + _TRAIL_TOLERANCE_RATE * ages
        gaps = _GAP_COST * self._spans[rows]
        costs = _GAP_COST * self._spans.cumsum()[rows]
        for body in where_true(_best_by_sweep(evidence, rows).sum(axis=1) > np.maximum(wanted, 0)):
            near = where_true(in_reach[body])
            firsts = where_true(run_starts(rows[near]))
            displacements = self._displacements[body][near]
            values, times = evidence[body][near], ages[near]
            tried = (displacements / times)[values > 0][:_MAX_VELOCITIES]
            misfit = np.abs(displacements - tried[:, None] * times) / tolerance[near]
            gains = np.maximum(1 - misfit**2, 0) * (values + gaps[near])
            sums = np.maximum.reduceat(gains, firsts, axis=1).cumsum(axis=1)
            sums = (sums - costs[near[firsts]]).max(axis=1)
            strengths[body], velocities[body] = max(sums.max(), 0), tried[sums.argmax()]
        return strengths, velocities


def _emptiness(votes: Votes) -> np.ndarray:
    """Return how surely each sweep saw each place empty, from 0 to 1, (sweeps, places)."""
    return votes.passed + np.float32(_NO_RETURN_WEIGHT) * votes.no_return


def _best_by_sweep(values: FloatArray, rows: IntArray) -> FloatArray:
    """Return the greatest of `values` (..., earlier) among the bodies of each stored sweep."""
    if len(rows) == 0:
        return values
    return np.maximum.reduceat(values, where_true(run_starts(rows)), axis=-1)
