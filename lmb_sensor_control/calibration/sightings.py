"""Associates the detections of a recording with the known paths of its targets."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, expand_ranges, group_sum
from lmb_sensor_control.filters.association.marginals import propagate_beliefs
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models.geometry import range_and_bearing, to_positions, wrap_angle
from lmb_sensor_control.models.records import Scan, Truth, View
from lmb_sensor_control.models.scores import off_scale, score_odds
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import SensorParameters

_CANDIDATES = 4
"""The nearest detections that are considered for each target. More matter only in dense clutter."""


@dataclass(frozen=True, eq=False)
class Path:
    """One target's `times` (n,), ascending, and `positions` (n, 2)."""

    times: FloatArray
    positions: FloatArray

    def at(self, times: FloatArray) -> FloatArray:
        """Return the interpolated positions at `times` (n,), as (n, 2)."""
        return np.stack([np.interp(times, self.times, axis) for axis in self.positions.T], axis=1)


def paths_of(truth: Sequence[Truth]) -> list[Path]:
    """Return the path of each id in `truth`."""
    rows: dict[str, list[tuple[float, ...]]] = {}
    for frame in truth:
        for name, position in zip(frame.ids, frame.positions, strict=True):
            rows.setdefault(name, []).append((frame.time, *position))
    tables = [np.array(sorted(table)) for table in rows.values()]
    return [Path(table[:, 0], table[:, 1:]) for table in tables]


@dataclass(frozen=True, eq=False)
class Detections:
    """The usable detections of all of one sensor's scans, in one table.

    `times` and `poses` have a row for each scan. The other arrays have a row for each detection:
    `scan` is the index of its scan, `polar` its range and bearing, and `positions` its place in the
    map. `scores`, `odds` and `strong` are as in `SensorScan`. `view` is the one that the last scan
    stated, and `model` holds the parameters with which the scans were read.
    """

    times: FloatArray
    poses: FloatArray
    scan: IntArray
    polar: FloatArray
    positions: FloatArray
    scores: FloatArray
    odds: FloatArray
    strong: BoolArray
    view: View | None
    model: SensorParameters

    @classmethod
    def of(cls, scans: Sequence[Scan], min_score: float, model: SensorParameters) -> "Detections":
        """Gather scans that are sorted by time, as a sensor with that `model` reads them."""
        unbounded = Sensor(model)
        if unbounded.measurement.ranged:
            unbounded = Sensor(replace(model, min_range=0.0, max_range=MAX_COORDINATE))
        on_scale = not any(off_scale(scan.scores) for scan in scans)
        looks = [SensorScan.of(scan, unbounded, min_score, on_scale) for scan in scans]
        scores = [look.odds * np.nan if look.scores is None else look.scores for look in looks]
        return cls(
            times=np.array([scan.time for scan in scans]),
            poses=np.array([scan.pose for scan in scans]),
            scan=np.repeat(np.arange(len(looks)), [len(look.polar) for look in looks]),
            polar=np.concatenate([look.polar for look in looks]),
            positions=np.concatenate([to_positions(look.pose, look.polar) for look in looks]),
            scores=np.concatenate(scores),
            odds=np.concatenate([look.odds for look in looks]),
            strong=np.concatenate([look.strong for look in looks]),
            view=scans[-1].view,
            model=model,
        )

    @property
    def ranged(self) -> bool:
        """Whether the sensor gives ranges. If not, each detection is put at the middle range."""
        return Sensor(self.model).measurement.ranged

    @property
    def period(self) -> float:
        """The median seconds between scans."""
        return float(np.median(np.diff(np.unique(self.times))))

    def look_time(self, model: SensorParameters) -> float:
        """Return the seconds in which the sensor gives one scan's worth of independent evidence."""
        return max(self.period, model.correlation_time)

    def nearest(
        self, scan: IntArray, positions: FloatArray, count: int
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """Find up to `count` nearest detections to each of `positions` (n, 2) in its `scan` (n,).

        Returns three arrays with an entry for each pair: the position's row, the detection's row,
        and their distance. One tree serves all scans, which lie far apart along a third axis.
        """
        span, tree = self._index
        queries = np.column_stack([positions, scan * 2 * span])
        distance, found = tree.query(queries, range(1, count + 1), distance_upper_bound=span)
        row, rank = np.nonzero(np.isfinite(distance))
        return row, found[row, rank], distance[row, rank]

    @cached_property
    def _index(self) -> tuple[float, cKDTree]:
        """The metres within which one scan is searched, and the tree of all scans."""
        span = 4 * float(np.ptp(self.positions, axis=0).max() + self.polar[:, 0].max())
        return span, cKDTree(np.column_stack([self.positions, self.scan * 2 * span]))


@dataclass(frozen=True, eq=False)
class Sightings:
    """The opportunities to detect a target, and the detections that may have come from them.

    An *opportunity* is one target in view in one scan. `path`, `scan` and `positions` have a row
    for each, sorted by path and time.

    An *association* is a possible pairing of an `opportunity` with a `detection`. The other arrays
    have a row for each: the target's true `ranges`, the `errors` in range and bearing that the
    pairing implies, and the detection's `scores` and their `odds`.
    """

    path: IntArray
    scan: IntArray
    positions: FloatArray
    opportunity: IntArray
    detection: IntArray
    ranges: FloatArray
    errors: FloatArray
    scores: FloatArray
    odds: FloatArray

    @classmethod
    def of(cls, table: Detections, paths: Sequence[Path], view: Sensor) -> "Sightings":
        """Find the possible associations. Each path exists from its first time to its last."""
        first = np.searchsorted(table.times, [path.times[0] - 1e-3 for path in paths])
        last = np.searchsorted(table.times, [path.times[-1] + 1e-3 for path in paths])
        path, scan = expand_ranges(first, last - first)
        positions = np.concatenate(
            [one.at(table.times[a:b]) for one, a, b in zip(paths, first, last, strict=True)]
        )
        in_view: BoolArray = view.detection_probability(table.poses[scan], positions) > 0
        path, scan, positions = path[in_view], scan[in_view], positions[in_view]
        true = np.column_stack(range_and_bearing(table.poses[scan], positions))
        ideal = true if table.ranged else view.measurement.locate(true)
        opportunity, detection, _ = table.nearest(
            scan, to_positions(table.poses[scan], ideal), _CANDIDATES
        )
        ranges, errors = true[opportunity, 0], table.polar[detection] - ideal[opportunity]
        errors[:, 1] = wrap_angle(errors[:, 1])
        return cls(
            path,
            scan,
            positions,
            opportunity,
            detection,
            ranges,
            errors,
            table.scores[detection],
            table.odds[detection],
        )

    def probabilities(self, sensor: Sensor) -> FloatArray:
        """Return the marginal probability of each association under a sensor's model."""
        if not len(self.opportunity):
            return np.zeros(0)
        measured = self.ranges + self.errors[:, 0], self.errors[:, 1]
        # With the arguments this way round, the noise is that at the true range.
        density = sensor.measurement.likelihood([self.ranges, 0 * self.ranges], measured)
        model = sensor.parameters
        detection = model.detection_probability * model.visible_fraction
        odds = detection / (1 - detection) * density / sensor.clutter_intensity
        odds *= score_odds(self.scores, model) if model.score_knots else self.odds
        return propagate_beliefs(self.opportunity, self.detection, odds)

    def hits(self, probabilities: FloatArray) -> FloatArray:
        """Return the probability that each opportunity gave a detection, (opportunities,)."""
        return group_sum(self.opportunity, probabilities, len(self.scan))
