"""Ranges that are of something else on the right bearing, such as the wall behind a person."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.densities.protocol import Likelihoods
from lmb_sensor_control.densities.reweighing import summed, weighed
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import FilterParameters
from lmb_sensor_control.tracking.step import Extension, Step

_LEAST_GAP = 5.0
"""An outlier is at least this many standard deviations of the range noise from its track. A smaller
error is likelier the target's own acceleration, which the track must follow."""

_SAME_SURFACE = 0.8
"""The probability that an outlier in a run is of the same surface as the one before it. With 0, a
new track on that surface would explain the run better than the outliers do."""

_SURFACE_SPEED = 1.0
"""The standard deviation in m/s of the rate at which the range of that surface changes, as the
target passes along it or the sensor moves."""

_RECOVERY = 2.0
"""Each second of right ranges allows this many seconds of wrong ones, up to the longest run. It is
finite so that a track which began on an outlier does not take its target for one."""

_NEGLIGIBLE = 0.05
"""Outliers are not tried for a track if they could add at most this share to its likelihood. It
saves a second update in most scans."""


class _Runs(NamedTuple):
    """What one sensor's scans have shown of the ranges of some tracks. All arrays are (tracks,)."""

    labels: IntArray
    wrong: FloatArray
    """The probability that the track is in a run of outliers."""
    surface: FloatArray
    """The range of its last outlier."""
    allowance: FloatArray
    """The seconds for which it may yet go without a right range, and still take an outlier."""

    def of(self, labels: IntArray) -> "_Runs":
        """The rows for `labels`, with zeros for those that are new. Its own labels must ascend."""
        if not len(self.labels):
            return _Runs(labels, *np.zeros((3, len(labels))))
        rows = np.minimum(self.labels.searchsorted(labels), len(self.labels) - 1)
        known = self.labels[rows] == labels
        return _Runs(labels, *(values[rows] * known for values in self[1:]))


_NO_RUNS = _Runs(np.zeros(0, dtype=np.int64), *np.zeros((3, 0)))


@dataclass
class RangeOutliers(Extension):
    """Lets a reported track take a detection by its bearing alone.

        g(z|x) = (1 − e)·g_sensor(z|x) + e·u(range)·N(Δθ; 0, σθ²)

    The probability e is `sensor.range_outlier_probability` after a right range, and much higher
    within a run of outliers. The density u is uniform over the view, except that it is 0 near the
    track, and within a run has a peak at the last wrong range.

    A wall that is ranged in place of a target looks just like a second target that appears while
    the first is hidden. Only time tells them apart, so e is 0 for a track that has gone without a
    right range for `sensor.range_outlier_time`. A detection that fits a reported track well is
    never taken for an outlier of another. `state` holds the `_Runs` of each sensor.
    """

    settings: FilterParameters

    def added_to(self, step: Step, visible: FloatArray) -> tuple[Likelihoods, FloatArray | float]:
        """`step.terms` with outliers, and for each pair the probability that its range is one.

        `visible` (tracks,) is the share of the sensor's pD that each track has.
        """
        scan, terms, model = step.scan, step.terms, step.scan.sensor.parameters
        if not _has_outliers(scan):
            return terms, 0.0
        runs = self.state.get(step.raw.sensor_id, _NO_RUNS).of(step.predicted.labels)
        lasting = runs.wrong * math.exp(-step.interval / model.range_outlier_time)
        self._runs, able = runs._replace(wrong=lasting), runs.allowance > 0
        if not able.any():
            return terms, 0.0
        chance = able * (lasting + (1 - lasting) * model.range_outlier_probability)
        terms = weighed(terms, 1 - chance[terms.track])
        fitted, taken = _well_fitted(step, terms, lasting)
        tracks, detections = where_true(able & ~fitted), where_true(scan.strong & ~taken)
        if not (len(tracks) and len(detections)):
            return terms, 0.0
        sensor = scan.sensor.without_ranges()
        bearings = replace(scan.take(detections), sensor=sensor, axes=None, speeds=None)
        densities = step.predicted.densities.take(tracks)
        found = densities.observe(bearings, visible[tracks], self.settings)
        if not len(found.track):
            return terms, 0.0
        # The bearing's likelihood includes the uniform density of the range, 1 / depth.
        track, ranges = tracks[found.track], bearings.polar[found.measurement, 0]
        radial = scan.sensor.measurement.variances(ranges)[0]
        variance = 2 * radial + (_SURFACE_SPEED * step.interval) ** 2
        peak = np.exp(-0.5 * (ranges - runs.surface[track]) ** 2 / variance)
        peak *= _depth(scan) / np.sqrt(2 * np.pi * variance)
        factors = chance[track] + _SAME_SURFACE * lasting[track] * (peak - 1)
        own = range_and_bearing(scan.pose, step.predicted.positions[track])[0]
        factors *= (ranges - own) ** 2 > _LEAST_GAP**2 * radial
        return summed(terms, weighed(found, factors), tracks, detections)

    def learn(self, step: Step) -> None:
        """Judge each track's range by its likeliest pair. A miss says nothing of a run."""
        if not _has_outliers(step.scan):
            return
        posterior, runs = step.posterior, self._runs
        rows = where_true(posterior.tracks.labels > 0)
        rows = rows[posterior.tracks.labels[rows].argsort()]
        source, seen = posterior.source[rows], posterior.seen[rows]
        wrong, surface = np.zeros(len(rows)), runs.surface[source]
        if isinstance(step.wrong_range, np.ndarray):
            pair = _likeliest_pairs(step)[source]
            wrong = seen * np.append(step.wrong_range, 0.0)[pair]
            ranges = np.append(step.scan.polar[step.terms.measurement, 0], 0.0)[pair]
            surface = np.where(wrong > (1 - seen) * runs.wrong[source], ranges, surface)
        right, longest = seen - wrong, step.scan.sensor.parameters.range_outlier_time
        allowance = runs.allowance[source] + (_RECOVERY * right - (1 - right)) * step.interval
        self.state[step.raw.sensor_id] = _Runs(
            posterior.tracks.labels[rows],
            wrong + (1 - seen) * runs.wrong[source],
            surface,
            np.minimum(np.maximum(allowance, 0.0), longest),
        )


def _has_outliers(scan: SensorScan) -> bool:
    sensor = scan.sensor
    possible = sensor.measurement.ranged and _depth(scan) > 0
    return bool(sensor.parameters.range_outlier_probability) and possible


def _depth(scan: SensorScan) -> float:
    """The metres from the nearest range in view to the farthest."""
    return scan.sensor.view.max_range - scan.sensor.view.min_range


def _well_fitted(
    step: Step, terms: Likelihoods, lasting: FloatArray
) -> tuple[BoolArray, BoolArray]:
    """Which tracks, and which detections, are in a pair that no outlier could compete with.

    In such a pair, each is the other's best among the reported tracks and the detections. `lasting`
    (tracks,) is the probability that a run goes on, which makes an outlier likelier.
    """
    scan, track, measurement = step.scan, terms.track, terms.measurement
    radial, angular = scan.sensor.measurement.variances(scan.polar[measurement, 0])
    fresh = scan.sensor.parameters.range_outlier_probability / _depth(scan)
    most = (fresh + lasting[track] / np.sqrt(4 * np.pi * radial)) / np.sqrt(2 * np.pi * angular)
    claims = terms.likelihood * (step.predicted.existence * (step.predicted.labels > 0))[track]
    good = _NEGLIGIBLE * claims > most
    fitted, taken = np.zeros(len(lasting), bool), np.zeros(len(scan.polar), bool)
    for group, size in (track, len(fitted)), (measurement, len(taken)):
        best = np.zeros(size)
        np.maximum.at(best, group, claims)
        good &= claims == best[group]
    fitted[track[good]], taken[measurement[good]] = True, True
    return fitted, taken


def _likeliest_pairs(step: Step) -> IntArray:
    """For each predicted track, the pair that updated it, or else its likeliest; -1 for none."""
    terms, posterior, count = step.terms, step.posterior, len(step.predicted)
    fed = np.full(count, -1)
    np.maximum.at(fed, posterior.source, step.fed[: len(posterior.source)])
    order = np.lexsort((terms.likelihood, terms.measurement == fed[terms.track]))
    pairs = np.full(count, -1)
    pairs[terms.track[order]] = order
    return pairs
