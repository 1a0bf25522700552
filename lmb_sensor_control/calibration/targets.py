"""Estimates how targets move, arrive and leave."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, minimize

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.calibration.sensors import MIN_NOISE_GAIN, with_noise
from lmb_sensor_control.calibration.sightings import Detections, Path
from lmb_sensor_control.models.measurement import RangeBearing
from lmb_sensor_control.models.motion.pedestrian import SLOW_SPEED, STRAIGHTEN_RATE, TURNING_RATE
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.tracking import MotionParameters, SensorParameters

_LAGS = (1, 2, 4, 8, 16, 32, 64, 128)
"""The spans, in points of a path to either side, over which its bending is measured."""
_MIN_TRUE_BENDS = 10
"""Samples that a lag needs for the acceleration of true paths."""
_MIN_NOISY_BENDS = 30
"""Samples that are needed to fit three values at once: both noises and the acceleration."""
_EXTRAPOLATED_LOOKS = 3
"""Independent looks for which a path is continued to see whether it left the view. A target's last
detection often comes a little before the edge."""
_SPEED_STEPS = 5
"""Steps at the start of a path over which its speed is measured. Fewer let in more noise."""
_STRIDE_TIME = 1.0
"""Seconds over which a person's speed is measured: one stride, so that the legs' swing cancels."""
_WALKING_SPEED = 2 * SLOW_SPEED
"""The speed in m/s above which a person walks. The pedestrian model seldom stops anyone faster."""
_PRIOR_TURNS = 3.0
"""The given acceleration of turning people counts as so many observed turns."""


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
    look = table.look_time(sensor.parameters)
    ends, span = np.array([path.times[-1] for path in paths]), _EXTRAPOLATED_LOOKS * look
    before, last = np.stack([path.at(path.times[-1] - np.array([span, 0])) for path in paths], 1)
    scans = np.searchsorted(table.times, ends + span).clip(max=len(table.times) - 1)
    return sensor.detection_probability(table.poses[scans], 2 * last - before) == 0


def speed_std(paths: Sequence[Path], correlation_time: float) -> float:
    """Return the root mean square velocity per axis at the start of the paths, in m/s.

    It is measured over `correlation_time` seconds at least, in which an error passes for motion.
    """
    squares = []
    for path in paths:
        steps = int(np.searchsorted(path.times, path.times[0] + correlation_time))
        last = min(len(path.times) - 1, max(steps, _SPEED_STEPS))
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


def walking_seconds(paths: Sequence[Path]) -> float:
    """Return for how long in all the people on these `paths` walk, and do not stand."""
    total = 0.0
    for path in paths:
        duration = path.times[-1] - path.times[0]
        times = np.linspace(path.times[0], path.times[-1], math.ceil(duration / _STRIDE_TIME) + 1)
        distances = np.linalg.norm(np.diff(path.at(times), axis=0), axis=1)
        total += float(np.diff(times) @ (distances > _WALKING_SPEED * np.diff(times)))
    return total


def turning_acceleration(paths: Sequence[Path], mean: float, motion: MotionParameters) -> float:
    """Return the pedestrian model's `acceleration_std`, from the paths' root `mean` square of it.

    With the share w of the time spent walking, and the share f of that spent turning,

        mean² = w · ((1 − f) · steady² + f · turning²)

    Paths with few turns say little of them, so the value in `motion` counts as `_PRIOR_TURNS`.
    """
    walked, seconds = walking_seconds(paths), sum(np.ptp(path.times) for path in paths)
    share, steady = TURNING_RATE / (TURNING_RATE + STRAIGHTEN_RATE), motion.steady_acceleration_std
    walking = mean**2 * seconds / max(walked, _STRIDE_TIME)
    turning, turns = (walking - (1 - share) * steady**2) / share, walked * TURNING_RATE
    squares = [max(turning, steady**2), motion.acceleration_std**2]
    return float(np.average(squares, weights=[turns, _PRIOR_TURNS])) ** 0.5


def noise_and_acceleration(
    table: Detections,
    number: IntArray,
    rows: IntArray,
    model: SensorParameters,
    start: float,
    by_range: bool,
) -> tuple[SensorParameters, float]:
    """Fit the noise, as if it were white, and the targets' acceleration to the detections alone.

    The detections `rows` belong to the targets `number`, sorted by target and time. White noise
    bends their path equally over any span, while acceleration bends it more over longer ones, which
    tells the two apart. The search begins at `model` and at the acceleration `start`, which are
    returned unchanged if there are too few detections. `range_std_growth` and `lateral_std` stay 0
    unless the noise may vary `by_range`, and each gains `MIN_NOISE_GAIN`.
    """
    times, lags = table.times[table.scan[rows]], _LAGS[:4]
    parts = [_bends(number, times, table.positions[rows], lag) for lag in lags]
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

    def cost(logs: FloatArray, terms: FloatArray) -> float:
        range_std, bearing_std, acceleration = np.exp(logs[:3])
        growth, lateral = np.exp(logs[3:]) * terms
        noise = [(range_std + growth * ranges) ** 2, (bearing_std * ranges) ** 2 + lateral**2]
        variance = noise_gain * np.stack(noise) + motion_gain * acceleration**2
        # Student's t with 20 degrees of freedom, so that a wrong association does little harm.
        return float(np.mean(21 * np.log1p(squares / variance / 18) + np.log(variance)))

    usual = float(np.median(ranges))
    along, angle = np.sqrt(RangeBearing(model).variances(np.array(usual)))
    logs = np.log([along, angle, start, along / usual, angle * usual])

    def fit(terms: FloatArray) -> OptimizeResult:
        return minimize(cost, logs, (terms,), "L-BFGS-B", bounds=[(x - 3, x + 2) for x in logs])

    terms = np.zeros(2)
    best = fit(terms)
    for term in np.eye(2) if by_range else ():
        # Each detection is in three bends of each lag, so the bends are far from independent.
        if (best.fun - (richer := fit(terms + term)).fun) * len(rows) / 3 > MIN_NOISE_GAIN:
            best, terms = richer, terms + term
    range_std, bearing_std, acceleration = np.exp(best.x[:3]).tolist()
    growth, lateral = (np.exp(best.x[3:]) * terms).tolist()
    model = replace(model, range_std_growth=min(growth, 1.0), lateral_std=lateral)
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
