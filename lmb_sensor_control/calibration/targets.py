"""Estimates how targets move, arrive and leave."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.calibration.sensors import with_noise
from lmb_sensor_control.calibration.sightings import Detections, Path
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.tracking import SensorParameters

_LAGS = (1, 2, 4, 8, 16)
"""The spans, in points of a path to either side, over which its bending is measured."""
_MIN_TRUE_BENDS = 10
"""Samples that a lag needs for the acceleration of true paths."""
_MIN_NOISY_BENDS = 30
"""Samples that are needed to fit three values at once: both noises and the acceleration."""
_EXTRAPOLATED_SCANS = 3
"""Scans for which a path is continued to see whether it left the view. A target's last detection
often comes a little before the edge."""
_SPEED_STEPS = 5
"""Steps at the start of a path over which its speed is measured. Fewer let in more noise."""


@dataclass(frozen=True)
class Population:
    """How many targets were there when recording began, and how many came and left meanwhile.

    `initial` is the mean over the stretches. `target_seconds` is the length of all paths together,
    and `watched_seconds` that of all stretches.
    """

    initial: float
    entries: int
    exits: int
    target_seconds: float
    watched_seconds: float

    @classmethod
    def of(cls, paths: Sequence[Path], stretches: FloatArray, margin: float) -> "Population":
        """Count the paths in `stretches` (n, 2).

        A path that begins or ends within `margin` seconds of a stretch's edge was cut short by the
        recording, and so makes no entry or exit there.
        """
        start, end = stretches.T
        spans = np.reshape([path.times[[0, -1]] for path in paths], (-1, 2))
        first, last = spans[:, :1].clip(start, end), spans[:, 1:].clip(start, end)
        there = (first < end) & (last > start)
        initial = float((there & (first <= start + margin)).sum() / len(stretches))
        entries = int((there & (first > start + margin)).sum())
        exits = int((there & (last < end - margin)).sum())
        return cls(initial, entries, exits, float((last - first).sum()), float((end - start).sum()))


def leave_the_view(paths: Sequence[Path], table: Detections, sensor: Sensor) -> BoolArray:
    """Which paths would be out of view a few scans after their end, if they went straight on."""
    ends, span = np.array([path.times[-1] for path in paths]), _EXTRAPOLATED_SCANS * table.period
    before, last = np.stack([path.at(path.times[-1] - np.array([span, 0])) for path in paths], 1)
    scans = np.searchsorted(table.times, ends + span).clip(max=len(table.times) - 1)
    return sensor.detection_probability(table.poses[scans], 2 * last - before) == 0


def speed_std(paths: Sequence[Path]) -> float:
    """Return the root mean square velocity per axis at the start of the paths, in m/s."""
    squares = []
    for path in paths:
        last = min(len(path.times) - 1, _SPEED_STEPS)
        if path.times[last] > path.times[0]:
            step = path.positions[last] - path.positions[0]
            squares.append(np.mean(step**2) / (path.times[last] - path.times[0]) ** 2)
    return max(float(np.mean(squares or [1.0])) ** 0.5, 1e-3)


def acceleration_std(paths: Sequence[Path], noise: float) -> float:
    """Return the `motion.acceleration_std` that explains how true paths bend.

    It is measured over the shortest span in which they bend by half of `noise` metres, since a
    tracker cannot see less.
    """
    number = np.concatenate([np.full(len(path.times), k) for k, path in enumerate(paths)])
    times = np.concatenate([path.times for path in paths])
    positions = np.concatenate([path.positions for path in paths])
    estimate = noise
    for lag in _LAGS:
        _, bends, _, motion_gain = _bends(number, times, positions, lag)
        if len(bends) < _MIN_TRUE_BENDS:
            break
        estimate = float(np.mean(bends**2) / motion_gain.mean()) ** 0.5
        if np.mean(bends**2) > noise**2 / 4:
            break
    return max(estimate, 1e-4)


def noise_and_acceleration(
    table: Detections, number: IntArray, rows: IntArray, model: SensorParameters, start: float
) -> tuple[SensorParameters, float]:
    """Fit the sensor's noise and the targets' random acceleration to the detections alone.

    The detections `rows` belong to the targets `number`, sorted by target and time. Noise bends
    their path equally over any span, while acceleration bends it more over longer ones, which tells
    the two apart. The search begins at `model` and at the acceleration `start`, which are returned
    unchanged if there are too few detections.
    """
    times = table.times[table.scan[rows]]
    parts = [_bends(number, times, table.positions[rows], lag) for lag in _LAGS[:4]]
    middle, bends, noise_gain, motion_gain = (
        np.concatenate(column) for column in zip(*parts, strict=True)
    )
    if len(bends) < _MIN_NOISY_BENDS:
        return model, start
    ranges = table.polar[rows[middle], 0]
    direction = table.polar[rows[middle], 1] + table.poses[table.scan[rows[middle]], 2]
    cos, sin = np.cos(direction), np.sin(direction)
    squares = (
        np.stack([cos * bends[:, 0] + sin * bends[:, 1], cos * bends[:, 1] - sin * bends[:, 0]])
        ** 2
    )

    def cost(logs: FloatArray) -> float:
        range_variance, bearing_variance, intensity = np.exp(2 * logs)
        variance = np.stack(
            [noise_gain * range_variance, noise_gain * bearing_variance * ranges**2]
        )
        variance += motion_gain * intensity
        # Student's t with 20 degrees of freedom, so that a wrong association does little harm.
        return float(np.mean(21 * np.log1p(squares / variance / 18) + np.log(variance)))

    logs = np.log([model.range_std, model.bearing_std, start])
    best = minimize(cost, logs, method="L-BFGS-B", bounds=[(x - 2, x + 2) for x in logs])
    range_std, bearing_std, acceleration = map(float, np.exp(best.x))
    return with_noise(model, range_std, bearing_std), acceleration


def _bends(
    number: IntArray, times: FloatArray, positions: FloatArray, lag: int
) -> tuple[IntArray, FloatArray, FloatArray, FloatArray]:
    """Measure how far points lie from the line between their neighbours `lag` rows away.

    `number` is each point's target. Returns the points' rows, their offsets (n, 2), and two gains:

        variance of an offset = noise gain · noise variance + motion gain · acceleration_std²
    """
    rows = np.arange(lag, max(len(times) - lag, lag))
    before, after = times[rows] - times[rows - lag], times[rows + lag] - times[rows]
    valid = (number[rows - lag] == number[rows + lag]) & (before > 0) & (after > 0)
    rows, before, after = rows[valid], before[valid], after[valid]
    share = after / (before + after)
    line = share[:, None] * positions[rows - lag] + (1 - share[:, None]) * positions[rows + lag]
    motion_gain = (before * after) ** 2 / (3 * (before + after))
    return rows, positions[rows] - line, 1 + share**2 + (1 - share) ** 2, motion_gain
