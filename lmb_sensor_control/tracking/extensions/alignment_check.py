"""Checks that sensors agree on where targets are, and names the offset if they steadily do not.

Two sensors' detections of a target are paired by position and not by track, since a large offset
gives each sensor a track of its own. Sensors that give only bearings are not checked.
"""

from collections import deque
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.tracking.step import Extension, Step

_PERIOD, _LATER_PERIOD = 0.3, 3.0
"""The least seconds between two comparisons of a pair of sensors: at first, and to cost little once
there are twice as many paired detections as a warning needs."""

_IDLE_TIME = 1.5
"""Seconds that are added after a comparison in which the sensors saw no target in common."""

_MOST_GAP = 0.5
"""Two scans are compared if they are at most this many seconds apart."""

_MOST_TARGETS = 10
"""Detections of one scan that are compared, which bounds the cost."""

_LEAST_PAIRS, _KEPT_PAIRS = 40, 120
"""A warning needs the first number of paired detections. The newest of the second are judged."""

_LEAST_SIGMAS = 2.0
"""Two sensors disagree if the median distance between their detections is this many standard
deviations. Noise alone gives 1.2, and the well calibrated cameras of real robots gave up to 1.4."""

_MOST_LEFT = 0.65
"""The disagreement is steady if taking out the offsets leaves this share of that distance."""

_AS_GOOD = 0.12
"""One cause is named if it leaves no more than all together do, plus this share of the distance."""

_ROUNDS = 6
"""Rounds of reweighting in the robust fit."""


class _Look(NamedTuple):
    """The detections that updated confirmed tracks in one `scan`, at `time`.

    `places` and the tracks' `velocities` are complex, x + iy. `noise` is the variance on one axis.
    """

    time: float
    scan: SensorScan
    places: np.ndarray
    velocities: np.ndarray
    noise: FloatArray

    def sees(self, places: np.ndarray) -> BoolArray:
        """Whether this scan would probably have detected a target at each of `places`."""
        positions = np.column_stack([places.real, places.imag])
        sensor = self.scan.sensor
        chance = sensor.detection_probability(self.scan.pose, positions)
        return chance > sensor.parameters.detection_probability / 2


class _Pair(NamedTuple):
    """Two sensors' detections of one target, with all vectors as complex numbers in the map.

    `error` is the second's detection less the first's, with the variance `noise` on one axis. `arm`
    runs from a sensor to the target, and `heading` is the direction of the sensor's x axis.
    """

    error: complex
    noise: float
    place: complex
    velocity: complex
    first_arm: complex
    second_arm: complex
    first_heading: complex
    second_heading: complex


@dataclass
class _Comparison:
    """The `pairs` of two sensors, as of `time`, and the `warning` if it has been worked out."""

    time: float = -np.inf
    pairs: deque[_Pair] = field(default_factory=lambda: deque(maxlen=_KEPT_PAIRS))
    warning: list[str] | None = None


class AlignmentCheck(Extension):
    """Warns of two sensors with an offset of position, yaw or time. It never changes the tracks.

    `state` holds each sensor's newest scan, and a `_Comparison` for each pair of sensors.
    """

    def reset(self) -> None:
        self.state = {}, {}

    def finish(self, step: Step) -> None:
        (steps, comparisons), name, time = self.state, step.raw.sensor_id, step.raw.time
        only_sensor = not (step.record.index or steps)
        if only_sensor or not (step.scan.sensor.measurement.ranged and len(step.scan.polar)):
            return
        steps[name] = step
        for other, earlier in steps.items():
            if other != name and abs(time - earlier.raw.time) <= _MOST_GAP:
                first, second = sorted((name, other))
                comparison = comparisons.setdefault((first, second), _Comparison())
                period = _PERIOD if len(comparison.pairs) < 2 * _LEAST_PAIRS else _LATER_PERIOD
                if time >= comparison.time + period:
                    comparison.time = time
                    if pairs := _paired(_look(steps[first]), _look(steps[second])):
                        comparison.pairs.extend(pairs)
                        comparison.warning = None
                    else:
                        comparison.time += _IDLE_TIME

    def warnings(self) -> list[str]:
        """A line for each pair of sensors that disagree."""
        for names, comparison in self.state[1].items():
            if comparison.warning is None:
                comparison.warning = _warning(np.array(comparison.pairs), *names)
        return [line for comparison in self.state[1].values() for line in comparison.warning]


def _look(step: Step) -> _Look:
    scan, tracks = step.scan, step.updated
    rows = np.flatnonzero(tracks.attributes.confirmed & (step.fed >= 0))
    found, ranges = step.fed[rows], scan.polar[step.fed[rows], 0]
    radial, angular = scan.sensor.measurement.variances(ranges)
    noise = np.maximum((radial + angular * ranges**2) / 2, scan.widest_noise)
    velocities = tracks.densities.moments()[0][rows, 2:4] @ [1, 1j]
    return _Look(step.raw.time, scan, scan.positions[found] @ [1, 1j], velocities, noise)


def _paired(first: _Look, second: _Look) -> list[_Pair]:
    """The detections that are each other's nearest, and in the view of both sensors."""
    if not (len(first.places) and len(second.places)):
        return []
    moved = first.places + first.velocities * (second.time - first.time)
    ones = np.arange(0, len(moved), -(-len(moved) // _MOST_TARGETS))
    others = np.abs(moved[ones, None] - second.places).argmin(axis=1)
    mutual = np.abs(second.places[others, None] - moved).argmin(axis=1) == ones
    kept = mutual & second.sees(moved[ones]) & first.sees(second.places[others])
    (x1, y1, yaw1), (x2, y2, yaw2) = first.scan.pose, second.scan.pose
    return [
        _Pair(
            second.places[j] - moved[i],
            first.noise[i] + second.noise[j],
            moved[i],
            (first.velocities[i] + second.velocities[j]) / 2,
            first.places[i] - complex(x1, y1),
            second.places[j] - complex(x2, y2),
            np.exp(1j * yaw1),
            np.exp(1j * yaw2),
        )
        for i, j in zip(ones[kept], others[kept], strict=True)
    ]


def _warning(pairs: np.ndarray, first: str, second: str) -> list[str]:
    """The line for `pairs` (n, fields of `_Pair`) that show an offset, or none."""
    if len(pairs) < _LEAST_PAIRS:
        return []
    errors, noise, places, velocities, arm1, arm2, heading1, heading2 = pairs.T
    stds = np.sqrt(noise.real)
    # What one unit of each cause adds to the errors.
    causes = {
        "position": [np.ones(len(errors)), np.full(len(errors), 1j)],
        "first mount": [heading1, 1j * heading1],
        "second mount": [heading2, 1j * heading2],
        "first yaw": [1j * arm1],
        "second yaw": [1j * arm2],
        "time": [velocities],
    }
    before = np.median(np.abs(errors) / stds)
    if before < _LEAST_SIGMAS:
        return []
    shifts = _fitted([column for cause in causes.values() for column in cause], errors, stds)[1]
    left, metres = np.median(np.abs(errors - shifts) / stds), np.median(np.abs(shifts))
    # At one place, these could as well be two targets that only one sensor each can make out.
    spread = np.median(np.abs(places - np.median(places.real) - 1j * np.median(places.imag)))
    if left > _MOST_LEFT * before or spread < metres / 2 + np.median(stds):
        return []
    found: dict[str, str] = {}
    for cause, columns in causes.items():
        amounts, shifts = _fitted(columns, errors, stds)
        if np.median(np.abs(errors - shifts) / stds) <= left + _AS_GOOD * before:
            amount = np.linalg.norm(amounts)
            if cause == "time":
                late = first if amounts[0] > 0 else second
                found[cause] = f"a time offset, with the stamps of {late} {amount:.2g} s late"
            elif cause.endswith("yaw"):
                name = first if cause == "first yaw" else second
                found[cause] = f"a yaw offset of {amount:.2g} rad in {name}"
            else:
                found.setdefault("position", f"a position offset of {amount:.2g} m")
    fits = ", or ".join(found.values()) or "offsets of position, yaw and time together"
    return [
        f"sensors {first} and {second} steadily disagree by {metres:.2g} m on where targets are, "
        f"which fits {fits}; check their mounts, poses and clocks"
    ]


def _fitted(
    columns: list[np.ndarray], errors: np.ndarray, stds: FloatArray
) -> tuple[FloatArray, np.ndarray]:
    """The real amounts of the `columns` that best add up to the `errors`, and that sum.

    The fit minimises the sum of the distances in `stds`, so that wrong pairs count little.
    """
    design, weights = np.column_stack(columns), 1 / stds
    for _ in range(_ROUNDS):
        rows, wanted = design * weights[:, None], errors * weights
        stacked = np.vstack([rows.real, rows.imag]), np.r_[wanted.real, wanted.imag]
        amounts = np.linalg.lstsq(*stacked, rcond=1e-6)[0]
        weights = 1 / np.sqrt(stds * np.maximum(np.abs(errors - design @ amounts), stds))
    return amounts, design @ amounts
