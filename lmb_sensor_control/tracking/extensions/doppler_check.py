"""Checks a sensor's Doppler against the rate at which its ranges change.

The tracks would not do for this, as a wrong Doppler breaks them. Detections are linked from scan to
scan by position alone, and a line through each chain's ranges gives its true range rate.
"""

from collections import deque

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models.doppler import folded
from lmb_sensor_control.tracking.step import Step

_MOST_CHAINS = 20
"""Detections that are followed at a time, which bounds the cost."""

_LEAST_LINKS, _MOST_LINKS = 5, 100
"""A chain has at least the first number of detections, which clutter seldom lines up. It grows
until its range rate is as exact as the mean of three Dopplers, or it has the second."""

_LINK_SIGMAS = 3.0
"""Standard deviations, of the noise and of a target's speed, by which a chain may step."""

_KEPT = 200
"""The newest so many chains are judged."""

_LEAST_VOTES, _LEAST_SHARE, _MAJORITY = 6, 0.1, 4.0
"""Another reading of the Doppler is named if this many chains, and this share of all, clearly speak
for it, and so many times as many as speak against it."""

_FITS, _FAILS = 2.0, 3.0
"""A chain speaks for one reading if that is within the first number of standard deviations of its
range rate, and the other reading is beyond the second."""

_PEAK_SCANS, _PEAK_RANK = 2000, 3
"""The radar's span is taken from the greatest Dopplers of the first number of scans. Of those, the
one with the second number as its rank counts, so that a stray value does not."""

_BEYOND_SPAN = 1.15
"""A Doppler of so many spans shows that the span is set too small. A little more than 1 is normal,
since the speed of a return from above or below is scaled up to a horizontal one."""


class DopplerCheck:
    """The evidence on one sensor's Doppler. New targets' speeds spread by `speed_std`."""

    def __init__(self, speed_std: float) -> None:
        self._speed_std, self._span = speed_std, 0.0
        self._times: list[float] = []
        # The x, y, range and Doppler of each chain in each scan: (chains, scans, 4).
        self._chains = np.zeros((0, 0, 4))
        # The range rate, its standard deviation and three Dopplers of each finished chain.
        self._samples = np.zeros((0, 5))
        self._peaks = deque([0.0] * _PEAK_RANK, maxlen=_PEAK_SCANS)
        self._returns, self._beyond = 0, 0

    def add(self, step: Step) -> None:
        """Extend the chains with a scan that has Doppler."""
        scan, model, time = step.scan, step.scan.sensor.parameters, step.raw.time
        if scan.speeds is None or scan.dopplers is None or step.raw.dopplers is None:
            return
        if not scan.sensor.measurement.ranged or (self._times and time <= self._times[-1]):
            return
        self._span, given = model.doppler_span, scan.speeds.given
        sent = np.abs(step.raw.dopplers)
        sent = sent[sent <= MAX_COORDINATE]
        self._peaks.append(float(sent.max(initial=0.0)))
        self._returns += len(sent)
        self._beyond += int(np.count_nonzero(sent > _BEYOND_SPAN * self._span))
        seen = np.column_stack([scan.positions, scan.polar[:, 0], scan.dopplers])[given]
        if not (len(self._chains) and len(seen)):
            likeliest = step.false[given].argsort(kind="stable")[:_MOST_CHAINS]
            self._times, self._chains = [time], seen[likeliest, None]
            return
        last = self._chains[:, -1]
        radial, angular = scan.sensor.measurement.variances(last[:, 2])
        stride = 2 * (radial + angular * last[:, 2] ** 2)
        stride += (self._speed_std * (time - self._times[-1])) ** 2
        gaps = (last[:, :1] - seen[:, 0]) ** 2 + (last[:, 1:2] - seen[:, 1]) ** 2
        near = gaps < _LINK_SIGMAS**2 * stride[:, None]
        # Folding can split a body's returns into groups, so the largest goes before the nearest.
        sizes = 1 if scan.counts is None else scan.counts[given]
        links = np.where(near, sizes + 1 / (1 + gaps), 0).argmax(axis=1)
        kept = np.flatnonzero(near.any(axis=1))
        kept = kept[np.unique(links[kept], return_index=True)[1]]
        self._chains = np.concatenate([self._chains, seen[links, None]], axis=1)[kept]
        self._times.append(time)
        if len(self._chains) and len(self._times) >= _LEAST_LINKS:
            self._finish(radial[kept], model.doppler_std)

    def _finish(self, radial: FloatArray, doppler_std: float) -> None:
        """Fit the chains' range rates, if they are long enough for the range variances `radial`."""
        times = np.array(self._times) - np.mean(self._times)
        if radial.mean() > doppler_std**2 / 3 * (times @ times) and len(times) < _MOST_LINKS:
            return
        ranges = self._chains[..., 2] - self._chains[..., 2].mean(axis=1, keepdims=True)
        rates = ranges @ times / (times @ times)
        scatter = ((ranges - rates[:, None] * times) ** 2).sum(axis=1) / (len(times) - 2)
        stds = np.sqrt(np.maximum(scatter, radial) / (times @ times) + doppler_std**2 / 3)
        middle = self._chains[:, len(times) // 2 - 1 : len(times) // 2 + 2, 3]
        self._samples = np.vstack([self._samples, np.column_stack([rates, stds, middle])])[-_KEPT:]
        self._chains = self._chains[:0]

    def warnings(self, group: str) -> list[str]:
        """A line for each contradiction. `group` is the name of the sensor's parameters."""
        span, greatest, lines = self._span, sorted(self._peaks)[-_PEAK_RANK], []
        if span and self._beyond >= max(_LEAST_VOTES, 0.02 * self._returns):
            lines.append(
                f"{group}.doppler_span is {span:g}, but Doppler reaches {greatest:.3g} m/s"
            )
        sign, better_span = self._best_reading(greatest)
        if sign < 0:
            lines.append(
                "the Doppler's sign seems wrong: it must be positive while a range grows; negate "
                "it, or for a point cloud change input.doppler_positive"
            )
        if better_span != span and not (span and better_span > span):
            lines.append(
                f"the Doppler seems to be folded into ±{better_span:.3g} m/s, but "
                f"{group}.doppler_span is {span:g}"
            )
        return lines

    def _best_reading(self, greatest: float) -> tuple[int, float]:
        """The sign and the span that the chains speak for. The span is as set, or `greatest`."""
        best = 1, self._span
        for other in ((-1, self._span), (1, greatest), (-1, greatest)):
            old, new = self._errors(*best), self._errors(*other)
            votes = np.count_nonzero((new < _FITS) & (old > _FAILS))
            against = np.count_nonzero((old < _FITS) & (new > _FAILS))
            if votes >= max(_LEAST_VOTES, _LEAST_SHARE * len(old), _MAJORITY * against):
                best = other
        return best

    def _errors(self, sign: int, span: float) -> FloatArray:
        """How many standard deviations each chain's Doppler is from its range rate, so read."""
        rates, stds, dopplers = np.split(self._samples, [1, 2], axis=1)
        return np.median(np.abs(folded(sign * dopplers - rates, span)) / stds, axis=1)
