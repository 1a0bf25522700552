"""Measures for how long a detector repeats its errors of position and its false detections.

Both are summed up by the integrated autocorrelation time. For scans Δt apart whose errors have the
autocorrelation ρₖ at a lag of k scans, that is

    T = Δt · (1 + 2 Σₖ ρₖ)

The mean of such errors over a long time is as uncertain as that of one independent scan in each T,
which is how the tracker counts evidence with `sensor.correlation_time` set to T.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.calibration.sightings import Detections
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.tracking import SensorParameters

_LONGEST = 2.0
"""Seconds for which an error may last. A slower one is a bias, which a track follows as if it were
motion, or a fixed source of clutter. To count those would only delay each new track."""
_MIN_SCANS_WITHIN = 4
"""Scans that must fit into that time. A slower sensor's errors count as independent."""

_PIECE_TIME, _MIN_PIECE_POINTS = 4 * _LONGEST, 40
"""Paths are cut into pieces of so many seconds or points, whichever is more, which are filtered
side by side. Shorter pieces are quicker, but hide more of a lasting error in their own slope."""
_MAX_POINTS = 20_000
"""Detections beyond which only every so many pieces are read, to bound the time."""
_VAGUE = 1e6
"""The variance of a piece's first position, and of its first step, as a multiple of the noise's."""

_MIN_GAIN = 10.0
"""The gain in log-likelihood from which errors are taken to last. By the χ² law for two more
parameters, independent errors exceed it about once in 20,000 recordings."""
_MIN_SCANS_PER_LOOK = 1.5
"""A correlation time of fewer scan periods than this changes little, and is given as 0."""

_MIN_FALSE = 20
"""False detections that are needed to judge whether they last."""
_REPEAT_SIGMAS = 4.0
"""A false detection repeats another within so many standard deviations of the noise. That holds 98%
of the pairs with independent errors."""
_MOST_LAGS = 16
"""Lags at which repeats are counted. Each costs a search among all detections."""


@dataclass(frozen=True)
class ErrorFit:
    """What the series of a sensor's detections say of its errors.

    The full noise is `scale` times that of the model which was given. `correlation_time` is in
    seconds, and 0 for independent errors. `acceleration` is the series' `acceleration_std`.
    """

    scale: float
    correlation_time: float
    acceleration: float


def is_fast(table: Detections) -> bool:
    """Whether the sensor scans so often that a lasting error can be told from a bias."""
    return table.period * _MIN_SCANS_WITHIN <= _LONGEST


def fit_errors(
    table: Detections,
    number: IntArray,
    rows: IntArray,
    series: FloatArray,
    model: SensorParameters,
    acceleration: float,
) -> ErrorFit:
    """Split `series` (n, 2) into smooth motion, a lasting error and white noise.

    The series holds map positions of the detections `rows`, or their errors if the truth is known.
    They belong to the targets `number`, and are sorted by target and time. The lasting error is an
    Ornstein-Uhlenbeck process, and the motion has white acceleration. The fit is by maximum
    likelihood, and starts at the noise of `model` and at `acceleration`.
    """
    ranges, period = table.polar[rows, 0], table.period
    radial, angular = Sensor(model).measurement.variances(ranges)
    along = np.cos(table.polar[rows, 1] + table.poses[table.scan[rows], 2]) ** 2
    along = np.column_stack([along, 1 - along])
    variances = along * radial[:, None] * table.ranged
    variances += (1 - along) * (angular * ranges**2)[:, None] + 1e-12
    pieces = _Pieces.of(number, table.times[table.scan[rows]], series, variances, period)

    start = math.log(acceleration)
    noise, motion, off = (-4.0, 4.0), (start - 8, start + 4), (-20.0, -20.0)
    white, white_cost = pieces.fit([0, -20, 0, start], [noise, off, (0, 0), motion])
    independent = ErrorFit(math.exp(white[0]), 0.0, math.exp(white[3]))
    times = math.log(period / 2), math.log(_LONGEST)
    guess = [white[0] - 0.5, white[0] + 0.5, float(np.mean(times)), white[3] - 0.5]
    logs, cost = pieces.fit(guess, [noise, noise, times, motion])
    plain, lasting, seconds, acceleration = np.exp(logs).tolist()
    scale = math.hypot(plain, lasting)
    scans = 1 + 2 * (lasting / scale) ** 2 / math.expm1(period / seconds)
    is_bias = seconds > 0.99 * _LONGEST
    if white_cost - cost < _MIN_GAIN or scans < _MIN_SCANS_PER_LOOK or is_bias:
        return independent
    return ErrorFit(scale, scans * period, acceleration)


def clutter_time(table: Detections, false: BoolArray, model: SensorParameters) -> float:
    """Return the correlation time of the detections that are `false`, or 0 if they come alone.

    ρₖ is the share of them that have another nearby k scans later. What remains of that share after
    `_LONGEST` seconds is due to chance and to fixed sources, and is taken off.
    """
    last = round(_LONGEST / table.period)
    rows = np.flatnonzero(false & (table.scan < len(table.times) - last))
    if len(rows) < _MIN_FALSE:
        return 0.0
    ranges = table.polar[rows, 0]
    radial, angular = Sensor(model).measurement.variances(ranges)
    reach = _REPEAT_SIGMAS * np.sqrt(np.maximum(radial * table.ranged, angular * ranges**2))
    lags, shares = np.unique(np.geomspace(1, last, _MOST_LAGS).round().astype(int)), []
    for lag in lags:
        row, found, distance = table.nearest(table.scan[rows] + lag, table.positions[rows], 1)
        shares.append(np.count_nonzero(false[found] & (distance < reach[row])) / len(rows))
    excess = np.interp(np.arange(1, last + 1), lags, shares) - shares[-1]
    scans = 1 + 2 * float(excess.sum())
    # One scan's repeats must be clear on their own, or the chance ones of many lags would add up.
    return scans * table.period if min(scans, 1 + 2 * excess[0]) >= _MIN_SCANS_PER_LOOK else 0.0


@dataclass(frozen=True, eq=False)
class _Pieces:
    """Series of one coordinate each, padded to one length. All arrays are (points, series).

    `steps` are the seconds since the point before, `stds` the noise of the given model, and `used`
    marks the points that are no padding.
    """

    steps: FloatArray
    values: FloatArray
    stds: FloatArray
    used: BoolArray

    @classmethod
    def of(
        cls,
        number: IntArray,
        times: FloatArray,
        series: FloatArray,
        variances: FloatArray,
        period: float,
    ) -> "_Pieces":
        """Cut each target's series into pieces, and make one series of each of its two axes."""
        length = max(math.ceil(_PIECE_TIME / max(period, 0.01)), _MIN_PIECE_POINTS)
        rank = np.arange(len(number)) - np.searchsorted(number, number)
        starts = np.flatnonzero(rank % length == 0)
        sizes, every = np.diff(starts, append=len(number)), 1 + len(number) // _MAX_POINTS
        starts, sizes = starts[::every], sizes[::every]
        place = np.arange(sizes.max())[:, None]
        rows = starts + np.minimum(place, sizes - 1)
        steps = np.maximum(np.diff(times[rows], axis=0, prepend=-np.inf), period / 100)
        steps[0] = period
        values, stds = series[rows] - series[starts], np.sqrt(variances[rows])
        shape = len(place), -1
        used = (place < sizes).repeat(2, axis=1)
        return cls(steps.repeat(2, axis=1), values.reshape(shape), stds.reshape(shape), used)

    def fit(
        self, start: list[float], bounds: list[tuple[float, float]]
    ) -> tuple[FloatArray, float]:
        """Return the `logs` of `costs` that are best within `bounds`, and their cost."""
        nudges, count = np.vstack([np.zeros(4), 1e-4 * np.eye(4)]), self.used.sum()

        def cost_and_slope(logs: FloatArray) -> tuple[float, FloatArray]:
            costs = self.costs(logs + nudges) / count
            return costs[0], (costs[1:] - costs[0]) / 1e-4

        first, options = np.clip(start, *np.transpose(bounds)), {"ftol": 0.01 / count}
        best = minimize(
            cost_and_slope, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options
        )
        return best.x, float(best.fun * count)

    def costs(self, logs: FloatArray) -> FloatArray:
        """Return minus the log-likelihood (k,) of each row of `logs` (k, 4), by a Kalman filter.

        A row holds the logarithms of the white and of the lasting noise, both as multiples of
        `stds`, of the seconds in which the lasting one decays to 1/e, and of the acceleration. The
        filter's state is the position p, the velocity v and the lasting error e, and `pv` is the
        covariance of p and v. The first two points only start the filter.
        """
        white, lasting, seconds, acceleration = np.exp(logs.T[..., None])
        q, total = acceleration**2, np.zeros((len(logs), self.values.shape[1]))
        p = v = e = pv = pe = ve = total
        pp = _VAGUE * self.stds[0] ** 2
        vv, ee = pp / self.steps[0] ** 2, lasting**2
        counted = self.used & (np.arange(len(self.used)) > 1)[:, None]
        for dt, value, std, counts in zip(self.steps, self.values, self.stds, counted, strict=True):
            kept, noise = np.exp(-dt / seconds), q * dt
            p, e = p + dt * v, kept * e
            pp = pp + dt * (2 * pv + dt * (vv + noise / 3))
            pv, vv = pv + dt * (vv + noise / 2), vv + noise
            pe, ve, ee = kept * (pe + dt * ve), kept * ve, lasting**2 + kept**2 * (ee - lasting**2)
            # The measurement is z = p + std·e + white noise. These are its covariances with each.
            zp, zv, ze = pp + std * pe, pv + std * ve, pe + std * ee
            variance, residual = zp + std * ze + (white * std) ** 2, value - p - std * e
            # Student's t with 20 degrees of freedom, so that a wrong association does little harm.
            total = total + counts * (21 * np.log1p(residual**2 / variance / 18) + np.log(variance))
            gp, gv, ge = zp / variance, zv / variance, ze / variance
            p, v, e = p + gp * residual, v + gv * residual, e + ge * residual
            pp, pv, pe = pp - gp * zp, pv - gp * zv, pe - gp * ze
            vv, ve, ee = vv - gv * zv, ve - gv * ze, ee - ge * ze
        return total.sum(axis=1) / 2
