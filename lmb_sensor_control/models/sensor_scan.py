"""A scan as its sensor's model reads it, and the likelihood of each of its detections."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, group_argmax, group_sum
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models import own_noise
from lmb_sensor_control.models.bearing import Bearing
from lmb_sensor_control.models.doppler import RadialSpeeds
from lmb_sensor_control.models.geometry import range_and_bearing, to_positions, wrap_angle
from lmb_sensor_control.models.grouping import group_returns, mean_dopplers
from lmb_sensor_control.models.measurement import Linearisation, Polar, aligned
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.models.return_counts import ReturnCounts
from lmb_sensor_control.models.scores import off_scale, score_odds
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.tracking import SensorParameters

_WHOLE = np.ones(1)
_PER_DETECTION = (
    "rows",
    "polar",
    "odds",
    "strong",
    "scores",
    "classes",
    "axes",
    "dopplers",
    "counts",
)


@dataclass(frozen=True, eq=False)
class SensorScan:
    """The m detections of a scan that are usable and in view, prepared for the filter.

    - `rows` (m,) are their indices in the `Scan`.
    - `polar` (m, 2) holds their ranges, and their bearings in [-π, π].
    - `odds` (m,) is how much likelier each one's score is for a target than for clutter.
    - `strong` (m,) marks those that reach `birth.min_score`. Only they may start a track or update
      a tentative one. `outside` counts the strong detections that were out of view.
    - `axes` (m, 3) are the principal axes of their own covariances, as in `own_noise`.
    - `speeds` are made from the `dopplers` (m,) once the sensor's velocity is known.
    - `counts` (m,) are the numbers of returns in the detections, if the sensor's are grouped.
    - `count_odds` (m,) is how much likelier each count is for a target than for clutter, by the
      `usual_counts` that were learned of this sensor.
    - `evidence` is the share of a full scan's evidence that this one has; see `tracking.evidence`.
    """

    sensor: Sensor
    pose: FloatArray
    rows: IntArray
    polar: FloatArray
    odds: FloatArray
    strong: BoolArray
    outside: int
    scores: FloatArray | None = None
    classes: np.ndarray | None = None
    axes: FloatArray | None = None
    dopplers: FloatArray | None = None
    speeds: RadialSpeeds | None = None
    counts: IntArray | None = None
    usual_counts: ReturnCounts | None = None
    count_odds: FloatArray | float = 1.0
    evidence: float = 1.0

    @classmethod
    def of(
        cls,
        scan: Scan,
        sensor: Sensor,
        min_score: float = 0.0,
        on_scale: bool = True,
        unlisted: bool = False,
    ) -> "SensorScan":
        """Select a scan's detections, sort them so that their order does not matter, and group
        them.

        `on_scale` says that this sensor's earlier scores were all from 0 to 1. Scores on any other
        scale are not compared with `min_score`, and count only through a learned curve. With
        `unlisted`, detections whose class is not among `sensor.classes` are kept, but not strong.
        """
        model, ranged, usable = sensor.parameters, sensor.measurement.ranged, scan.usable()
        if not ranged:
            usable = np.abs(scan.detections[:, 1]) <= MAX_COORDINATE
        enough = None
        if model.classes and scan.classes:
            enough = np.isin(scan.classes, ["", *model.classes])
            usable &= enough | unlisted
        polar = sensor.measurement.locate(scan.detections[usable])
        polar[:, 1] = wrap_angle(polar[:, 1])
        order = np.lexsort(polar.T)
        order = order[sensor.view.holds(polar[:, 0], polar[:, 1])[order]]
        rows = usable.nonzero()[0][order]
        given: dict[str, Any] = {}
        odds, strong, outside = np.ones(len(rows)), np.ones(len(rows), bool), len(polar) - len(rows)
        if scan.scores is not None:
            given["scores"] = scores = scan.scores[rows]
            on_scale = on_scale and not off_scale(np.append(scan.scores, model.score_knots))
            if on_scale or model.score_knots:
                odds = score_odds(scores, model)
            if on_scale:
                enough = ~(scan.scores < min_score) & (True if enough is None else enough)
        if enough is not None:
            strong, outside = enough[rows], int(enough[usable].sum() - enough[rows].sum())
        if scan.classes and any(scan.classes):
            given["classes"] = np.array(scan.classes, dtype=object)[rows]
        if scan.covariances is not None and ranged:
            given["axes"] = own_noise.principal_axes(scan.covariances[rows], scan.pose[2])
        if scan.dopplers is not None and model.doppler_std:
            dopplers = scan.dopplers[rows]
            given["dopplers"] = np.where(np.abs(dopplers) <= MAX_COORDINATE, dopplers, np.nan)
        if model.group_distance and ranged:
            given["counts"] = np.ones(len(rows), np.int64)
        seen = cls(sensor, scan.pose, rows, polar[order], odds, strong, outside, **given)
        return seen._grouped() if "counts" in given and len(rows) > 1 else seen

    def take(self, chosen: IntArray | BoolArray) -> "SensorScan":
        """The scan with only the `chosen` detections."""
        arrays = {name: getattr(self, name) for name in _PER_DETECTION}
        return replace(self, **{n: v[chosen] for n, v in arrays.items() if v is not None})

    @property
    def places(self) -> tuple[FloatArray, FloatArray]:
        """Where each detection's target may be: k ranges and bearings (m·k, 2), and weights (k,).

        k is 1, unless the sensor gives no range. The places are then slices of the line of sight.
        """
        model = self.sensor.measurement
        if not isinstance(model, Bearing):
            return self.polar, _WHOLE
        (middles, lengths), bearings = model.slices(), self.polar[:, 1]
        polar = np.column_stack([np.tile(middles, len(bearings)), bearings.repeat(len(middles))])
        return polar, lengths / model.depth

    @cached_property
    def positions(self) -> FloatArray:
        """The `places` in the map, (m·k, 2)."""
        return to_positions(self.pose, self.places[0])

    @cached_property
    def in_sight(self) -> BoolArray:
        """Whether the map leaves a line of sight to each of the `positions`."""
        return self.sensor.in_sight(self.pose, self.positions)

    @property
    def widest_noise(self) -> float:
        """The largest variance in m² that any detection states for itself, or 0 if none does."""
        return 0.0 if self.axes is None else float(np.nanmax(self.axes[:, 1], initial=0.0))

    def innovate(
        self, chosen: IntArray, means: FloatArray, covariances: FloatArray
    ) -> tuple[Linearisation, FloatArray]:
        """Linearise for a Kalman update of n Gaussians, each with its detection in `chosen` (n,).

        This is `MeasurementModel.innovate`, with the detections' own covariances and Doppler.
        """
        polar = self.polar[chosen]
        model, residuals = self.sensor.measurement.innovate(self.pose, means, covariances, polar)
        if self.axes is not None:
            axes, ranges = self.axes[chosen], polar[:, 0]
            turn, errors = own_noise.on_axes(axes, *(self.positions[chosen] - means[:, :2]).T)
            own, stated = Linearisation(turn, axes[:, 1:].T, ranges, ranges), axes[:, 1] > 0
            model = Linearisation(
                *(np.where(stated, a, b) for a, b in zip(own, model, strict=True))
            )
            residuals = np.where(stated, errors, residuals)
        if self.speeds is not None:
            return self.speeds.take(chosen).added_to(model, residuals, means, covariances)
        return model, residuals

    def likelihood(
        self, chosen: IntArray, states: FloatArray, tracks: IntArray, ideal: Polar
    ) -> FloatArray:
        """Return g(z|x) (n, particles) for n pairs of a `chosen` detection and one of `tracks`.

        `states` (all tracks, particles, d) are the particles, and `ideal` holds their ranges and
        bearings.
        """
        measured = list(self.polar[chosen].T[..., None])
        fit = self.sensor.measurement.likelihood(measured, [part[tracks] for part in ideal])
        if self.axes is not None:
            axes, errors = (
                self.axes[chosen, None],
                self.positions[chosen, None] - states[tracks, :, :2],
            )
            own = own_noise.density(axes, errors[..., 0], errors[..., 1]) * measured[0]
            fit = np.where(axes[..., 1] > 0, own, fit)
        if self.speeds is not None:
            fit *= self.speeds.take(chosen[:, None]).ratio(
                states[tracks, :, 2], states[tracks, :, 3]
            )
        return fit

    def first_sight(self, places: IntArray) -> tuple[FloatArray, FloatArray]:
        """Return the means (n, 2) and covariances (n, 2, 2) of new targets.

        The argument `places` (n,) holds indices into the property of that name.
        """
        means, spreads = self.sensor.measurement.first_sight(self.pose, self.places[0][places])
        if self.axes is not None:
            axes = self.axes[places]
            spreads = np.where(axes[:, 1, None, None] > 0, aligned(*axes.T), spreads)
        return means, spreads

    def _grouped(self) -> "SensorScan":
        """Merge each group of returns into one detection.

        It has their mean position and Doppler, their best score, and all else from the most
        central.
        """
        group = group_returns(self.sensor.parameters, self.positions, self.dopplers, self.classes)
        sizes = np.bincount(group)
        centres = group_sum(group, self.positions, len(sizes)) / sizes[:, None]
        central = group_argmax(group, -np.hypot(*(self.positions - centres[group]).T), len(sizes))
        best = self.take(group_argmax(group, self.odds, len(sizes)))
        merged = replace(
            self.take(central),
            polar=np.column_stack(range_and_bearing(self.pose, centres)),
            odds=best.odds,
            strong=best.strong,
            scores=best.scores,
            counts=sizes,
        )
        if self.dopplers is not None:
            span = self.sensor.parameters.doppler_span
            return replace(merged, dopplers=mean_dopplers(group, self.dopplers, span))
        return merged


def count_unusable(scan: Scan, model: SensorParameters) -> int:
    """Count a scan's malformed detections.

    One with no range is malformed if others in the scan have one, unless the model is `bearing`.
    """
    usable = scan.usable()
    if model.model == "bearing" or not usable.any():
        usable = usable | scan.bearing_only()
    return int(np.count_nonzero(~usable))
