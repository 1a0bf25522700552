"""How far a laser's stamps are from the clock of its poses."""

from collections import deque

import numpy as np

from lmb_sensor_control.arrays import FloatArray

_OFFSETS = np.linspace(-0.5, 0.5, 201)
_WINDOW = 0.5
"""Seconds over which turns are compared. Odometry drifts little in that time."""
_PERIOD = 0.19
_MEMORY = 120.0
_WORST = 0.15
"""Radians of disagreement beyond which a turn counts as a fault of either side."""


class ClockOffset:
    """Finds the shift in time at which the poses turn as the matched sweeps do.

    `seconds` is what to add to a stamp. It is None until the robot has begun or ended some turns.
    """

    def __init__(self) -> None:
        self.seconds: float | None = None
        self._history: deque[FloatArray] = deque(maxlen=400)
        self._costs = np.zeros(len(_OFFSETS))
        self._count = 0.0
        self._compared = -np.inf

    def add(self, time: float, reported: float, matched: float, firm: bool) -> None:
        """Take in the turn since the last sweep, as the poses and as the match give it."""
        last = self._history[-1] if self._history else np.array([time, 0, 0, 0])
        row = last + np.array([0, reported, matched, not firm])
        row[0] = max(time, last[0])
        self._history.append(row)
        span = _WINDOW + 2 * _OFFSETS[-1]
        while len(self._history) > 1 and self._history[1][0] < time - span:
            self._history.popleft()
        if time - self._compared >= _PERIOD and self._history[0][0] <= time - span:
            self._compared = time
            self._compare(time - _OFFSETS[-1])

    def _compare(self, end: float) -> None:
        times, reported, matched, gaps = np.array(self._history).T
        if gaps[-1] > gaps[0] or np.ptp(reported) < 0.02:
            return
        ends = np.array([end - _WINDOW, end])
        turn = np.diff(np.interp(ends, times, matched))
        turns = np.diff(np.interp(ends + _OFFSETS[:, None], times, reported))[:, 0]
        kept = 1 - _PERIOD / _MEMORY
        self._costs = kept * self._costs + np.minimum((turns - turn) ** 2, _WORST**2)
        self._count = kept * self._count + 1
        best = int(self._costs.argmin())
        # Windows overlap and errors last, so the cost must rise by many times its mean.
        noise = self._costs[best] / self._count + 0.005**2
        plausible = _OFFSETS[self._costs < self._costs[best] + 20 * noise]
        known = self._count > 10 and np.ptp(plausible) < 0.06 and 0 < best < len(_OFFSETS) - 1
        if known or self.seconds is not None:
            self.seconds = round(float(_OFFSETS[best]), 3)
