"""How long people stay where they stand, learned from those that the sensors have seen."""

import math
from dataclasses import dataclass, field

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.densities.modes import mode_weights
from lmb_sensor_control.models.motion.pedestrian import MODES, STANDING
from lmb_sensor_control.tracking.step import Extension, Step

_STANDS, _GONE = 0.9, 0.02
"""A stay begins when a reported person stands with the first probability, and ends when it falls to
the second. The wide gap keeps noise from being counted as departures."""

_PRIOR_STAYS = 1.0
"""`motion.stay_time` counts as this many observed stays."""

_MEMORY = 1800.0
"""Seconds over which what was learned fades."""

_PERIOD = 0.5
"""Seconds between two counts. Stays are much longer, so more counts would only cost time."""


@dataclass
class _Stays:
    """The fading sums of `departures` and `seconds` stood, and the stays that are going on.

    Each of those has a label, and the seconds that are `uncounted` because nobody saw it go on.
    """

    departures: float = 0.0
    seconds: float = 0.0
    since_count: float = 0.0
    labels: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    uncounted: FloatArray = field(default_factory=lambda: np.zeros(0))


@dataclass
class StayTimes(Extension):
    """Estimates the mean stay as seconds stood over departures, starting from `prior` seconds.

    The time out of view counts by the probability that the person is still there, and in full once
    they are seen there again. So someone who is never looked at again teaches nothing either way.
    """

    prior: float

    def reset(self) -> None:
        self.state = _Stays()

    @property
    def seconds(self) -> float:
        """The mean stay: one over the posterior mean of a gamma-distributed rate of departure."""
        stays = self.state
        return (_PRIOR_STAYS * self.prior + stays.seconds) / (_PRIOR_STAYS + stays.departures)

    def finish(self, step: Step) -> None:
        stays, tracks = self.state, step.tracks
        stays.since_count += step.dt
        if stays.since_count < _PERIOD:
            return
        dt, stays.since_count = stays.since_count, 0.0
        standing = tracks.existence * mode_weights(tracks.densities, len(MODES))[:, STANDING]
        seen = (tracks.attributes.unseen_time < dt) & (standing > _STANDS)
        _, old, rows = np.intersect1d(stays.labels, tracks.labels, return_indices=True)
        uncounted, going_on = np.zeros(len(tracks)), np.zeros(len(tracks), bool)
        uncounted[rows], going_on[rows] = stays.uncounted[old] + dt, standing[rows] > _GONE
        counted = np.where(seen, uncounted, standing * dt) * going_on
        kept = math.exp(-dt / _MEMORY)
        stays.seconds = kept * stays.seconds + float(counted.sum())
        stays.departures = kept * stays.departures + len(stays.labels) - int(going_on.sum())
        going_on |= seen & tracks.attributes.confirmed
        stays.labels, stays.uncounted = tracks.labels[going_on], (uncounted - counted)[going_on]
