"""How many returns a target gives at each range, and how many a false detection has.

A target's number n is log-normal about a power of its range r: log n = a + b·log r + noise. A false
detection's number is geometric. Both are estimated from the detections, so that nothing has to be
known of the radar: if it sends one return of everything, the number says nothing.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtr

from lmb_sensor_control.arrays import FloatArray, IntArray

_SLOPE, _SLOPE_STD = -1.0, 0.5
"""The prior of b. A body fills fewer cells of angle in proportion to its range, which gives −1."""

_LEAST_STD = 0.3
"""How much two targets differ in log n, and in b. It is added to the observed scatter, which
may all be of one target. With less, a smaller person is taken for clutter."""

_PRIOR_DETECTIONS = 3.0
"""Each estimate counts for half once it rests on this many detections."""

_FALSE_EXTRA = 0.5
"""The prior of the mean number of returns that a false detection has beyond its first."""

_ODD_SHARE = 0.1
"""The share of targets' detections with a number like clutter's. One over it is the most by which a
number can count against a target, so one that gives few returns is still tracked."""

_MOST_ODDS = 20.0
"""The most by which a number can count for a target, since clutter can be large too."""


@dataclass
class ReturnCounts:
    """The estimates for one sensor, as weighted sums.

    `targets` holds the sums of the products of 1, log r and log n over targets' detections. `false`
    holds the number of false detections, and that of their returns beyond the first.
    """

    targets: FloatArray = field(default_factory=lambda: np.zeros((3, 3)))
    false: FloatArray = field(default_factory=lambda: np.zeros(2))

    def add(
        self, counts: IntArray, ranges: FloatArray, true: FloatArray, false: FloatArray, kept: float
    ) -> None:
        """Fade the sums by `kept`, and add m detections with weights (m,) as `true` and `false`."""
        terms = np.array([np.ones(len(counts)), np.log(ranges), np.log(counts)])
        self.targets = kept * self.targets + (terms * true) @ terms.T
        self.false = kept * self.false + [false.sum(), false @ (counts - 1)]

    def odds(self, counts: IntArray, ranges: FloatArray) -> FloatArray:
        """Return p(n | target at that range) / p(n | clutter) for each detection."""
        extra = (self.false[1] + _PRIOR_DETECTIONS * _FALSE_EXTRA) / (
            self.false[0] + _PRIOR_DETECTIONS
        )
        clutter = (extra / (1 + extra)) ** (counts - 1) / (1 + extra)
        target = self._probability(counts, ranges, 1.0)
        ratio = target / (clutter + target / _MOST_ODDS)
        return 1 + self._trust * (1 - _ODD_SHARE) * (ratio - 1)

    def log_odds_of_weaker(self, counts: IntArray, ranges: FloatArray, share: float) -> FloatArray:
        """Return log p(n | a source with that `share` of a target's returns) / p(n | target)."""
        weaker, usual = (self._probability(counts, ranges, each) for each in (share, 1.0))
        return self._trust * np.log(weaker / usual)

    @property
    def _trust(self) -> float:
        return float(self.targets[0, 0] / (self.targets[0, 0] + _PRIOR_DETECTIONS))

    def _probability(self, counts: IntArray, ranges: FloatArray, share: float) -> FloatArray:
        """Return P(n) for a source with that `share` of a target's returns; below 1 counts as 1.

        This is Bayesian linear regression, so the spread grows away from the ranges seen so far.
        Beyond those, n falls at least as the prior says: many radars limit it only near by.
        """
        weight = self.targets[0, 0] + 1e-9
        centre = self.targets[0, 1:] / weight
        (xx, xy), (_, yy) = self.targets[1:, 1:] - weight * np.outer(centre, centre)
        prior = (_LEAST_STD / _SLOPE_STD) ** 2 * _PRIOR_DETECTIONS
        slope = (xy + prior * _SLOPE) / (xx + prior)
        scatter = max(yy - 2 * slope * xy + slope**2 * xx, 0.0) / weight
        away = np.log(ranges) - centre[0]
        slope_variance = _LEAST_STD**2 + _SLOPE_STD**2 * prior / (xx + prior)
        std = np.sqrt(scatter + _LEAST_STD**2 + slope_variance * away**2)
        # Evenly spread ranges end √3 standard deviations from their centre.
        beyond = np.maximum(away - np.sqrt(3 * max(xx, 0.0) / weight), 0.0)
        mean = centre[1] + slope * away + min(_SLOPE - slope, 0.0) * beyond + np.log(share)
        low, high = ((np.log(counts + half) - mean) / std for half in (-0.5, 0.5))
        return np.maximum(ndtr(-low) * (counts > 1) + (counts == 1) - ndtr(-high), 1e-12)
