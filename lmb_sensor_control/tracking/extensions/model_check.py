"""Checks a sensor's model against its scans, by what the filter expected and what came."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import erfinv

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import along_and_across, range_and_bearing, wrap_angle
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.tracking.extensions.doppler_check import DopplerCheck
from lmb_sensor_control.tracking.step import Extension, Step

_MEMORY = 3000
"""Scans over which the evidence fades."""

_ENOUGH = 50
"""A warning needs this many scans, or expected detections, or half as many residuals."""

_SURE, _HITS_TO_BE_SURE = 0.9, 3
"""A track counts as a target above this existence, and needs about so many detections for it."""

_NOISE_EVERY, _NOISE_TRACKS = 5, 20
"""Residuals are sampled, to cost little: from every so many scans, and this many tracks."""

_BOUNDS = np.array([0.7, 0.25])
"""In standard deviations. Too few residuals within the first bound show that the noise is set too
small, and too many within the second that it is set too large."""

_FAR = 12.0
"""A track with no detection within so many standard deviations was missed, and has no residual."""


@dataclass
class ModelCheck(Extension):
    """Warns where a sensor's scans contradict its parameters. It never changes the tracks.

    `state` holds the evidence on each sensor. The sensors in `named` have parameters of their own.
    `speed_std` is the spread of new targets' velocities.
    """

    named: set[str]
    learns_clutter: bool
    speed_std: float

    def learn(self, step: Step) -> None:
        if step.raw.sensor_id not in self.state:
            self.state[step.raw.sensor_id] = _Evidence(self.speed_std)
        self.state[step.raw.sensor_id].add(step)

    def warnings(self) -> list[str]:
        """A line for each contradiction."""
        return [
            f"{name}: {line}" if len(self.state) > 1 else line
            for name, evidence in self.state.items()
            for line in evidence.warnings(
                f"sensors.{name}" if name in self.named else "sensor", self.learns_clutter
            )
        ]


class _Evidence:
    """Fading sums of what one sensor's scans held, and of what the filter expected of them."""

    def __init__(self, speed_std: float) -> None:
        self._doppler = DopplerCheck(speed_std)
        self._scans, self._ungraded, self._rangeless = 0, False, False
        self._sums = [0.0] * 7
        self._residuals = np.zeros((2, 3))

    def add(self, step: Step) -> None:
        """Count a scan.

        Every detection that is not of a sure track or a new target counts as clutter. The filter's
        own verdict would not do: with too low a clutter rate, its tentative tracks explain all.
        """
        self._doppler.add(step)
        scan, prior, posterior = step.scan, step.predicted, step.posterior
        self._scans, self._model = self._scans + 1, scan.sensor.parameters
        self._ungraded |= not (step.record.on_scale or self._model.score_knots)
        if scan.sensor.measurement.ranged and len(scan.polar) < len(step.raw.detections):
            self._rangeless |= bool(step.raw.bearing_only().any())
        found, existence = step.terms, prior.existence
        sure = (existence > _SURE) & (found.detection > 0.2)
        hits = (posterior.tracks.existence * posterior.seen) @ sure[posterior.source]
        expected = (existence * found.detection) @ sure
        new = (posterior.tracks.existence > _SURE) & (existence[posterior.source] <= _SURE)
        strong, chances, risen = [int(np.count_nonzero(mask)) for mask in (scan.strong, sure, new)]
        false, outside = strong - hits - _HITS_TO_BE_SURE * risen, scan.outside
        inside = strong if scan.counts is None else scan.counts @ scan.strong
        counts: list[Any] = [1, false, chances, expected, hits, inside + outside, outside]
        self._sums = [
            old * (1 - 1 / _MEMORY) + n for old, n in zip(self._sums, counts, strict=True)
        ]
        plain = scan.sensor.measurement.ranged and not scan.widest_noise
        if self._scans % _NOISE_EVERY == 0 and len(scan.polar) and plain:
            rows = np.flatnonzero((existence > 0.5) & (found.detection > 0.2))[:_NOISE_TRACKS]
            self._residuals *= 1 - _NOISE_EVERY / _MEMORY
            self._residuals += _small_residuals(*prior.densities.take(rows).moments(), scan)

    def warnings(self, group: str, learns_clutter: bool) -> list[str]:
        """A line for each contradiction. `group` is the name of the sensor's parameters."""
        scans, false, chances, expected, hits, usable, outside = self._sums
        model, lines = self._model, self._doppler.warnings(group)
        if self._ungraded:
            lines.append(
                "the detections' scores are ignored, as some are not from 0 to 1; "
                "`calibrate` learns what they mean"
            )
        if self._rangeless:
            lines.append(
                "detections without a range are dropped, as others have one; "
                "give them a sensor id of their own"
            )
        if outside > 0.1 * usable:
            lines.append(
                f"{outside / usable:.0%} of the detections lie outside the sensor's view and are "
                f"dropped; check {group}.min_range, {group}.max_range and {group}.field_of_view"
            )
        rate, seen = model.clutter_rate, max(false, 0) / max(scans, 1)
        wrong = seen > 4 * rate + 0.2 or rate > 10 * seen + 2
        if scans >= _ENOUGH and wrong and not learns_clutter:
            lines.append(
                f"{group}.clutter_rate is {rate:g}, but scans hold {seen:.2g} false detections"
            )
        if chances >= _ENOUGH and abs(hits - expected) > 0.25 * chances:
            lines.append(
                f"{group}.detection_probability is {model.detection_probability:g}, but tracks are "
                f"detected in {hits / chances:.0%} of scans where {expected / chances:.0%} is "
                f"expected; for misses that come in runs, see {group}.hidden_fraction"
            )
        counts, within = self._residuals[:, :1], self._residuals[:, 1:]
        factors = _BOUNDS[:, None] / 2**0.5 / erfinv((within + 1) / (counts + 2))
        far = np.array([factors[0] > 1.8, factors[1] < 0.3]) & (counts >= _ENOUGH / 2)
        names = ("range_std", "lateral_std" if model.lateral_std else "bearing_std")
        return lines + [
            f"{group}.{names[axis]} seems too {('small', 'large')[way]}: detections lie "
            f"{factors[way, axis]:.2g} times as far from their tracks as it and "
            "motion.acceleration_std predict"
            for way, axis in np.argwhere(far)
        ]


def _small_residuals(means: FloatArray, covariances: FloatArray, scan: SensorScan) -> FloatArray:
    """Three counts for each of `_BOUNDS`, (2, 3): the tracks that have a detection near, and those
    whose residual is within the bound in range, and in bearing.

    Only moving tracks count for the second bound, as a target at rest gives steadier detections.
    """
    ranges, bearings = range_and_bearing(scan.pose, means)
    along, across = along_and_across(covariances, bearings + scan.pose[2])
    noise = scan.sensor.measurement.variances(ranges)
    spread = np.sqrt([along + noise[0], across / np.maximum(ranges**2, 1e-12) + noise[1]])
    errors = [scan.polar[:, :1] - ranges, wrap_angle(scan.polar[:, 1:] - bearings)]
    scaled = np.abs(errors) / spread[:, None]
    distances = np.hypot(*scaled)
    nearest = scaled[:, distances.argmin(axis=0), np.arange(len(means))]
    near = distances.min(axis=0) < _FAR
    moving = (means[:, 2:4] ** 2).sum(axis=1) > covariances[:, 2, 2] / 2
    return np.array(
        [
            [rows.sum(), *(nearest[:, rows] < bound).sum(axis=1)]
            for rows, bound in zip((near, near & moving), _BOUNDS, strict=True)
        ]
    )
