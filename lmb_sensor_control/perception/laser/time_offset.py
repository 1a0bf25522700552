"""Estimates the offset between the stamps of a laser's sweeps and those of its poses."""

from collections import deque

import numpy as np

from lmb_sensor_control.arrays import FloatArray

_OFFSETS = np.linspace(-0.5, 0.5, 201)
"""The offsets that are tried, in seconds, 5 ms apart. A wider span needs a longer history."""
_WINDOW = 0.5
"""Seconds over which the two turns are compared. Odometry drifts little in that time."""
_PERIOD = 0.19
"""The least seconds between comparisons. More frequent ones would mostly repeat the same data."""
_MEMORY = 120.0
"""The time constant with which old comparisons fade, in seconds of turning. A shorter one follows a
drifting clock sooner, with more noise."""
_MAX_HISTORY = 400
"""The most sweeps that are remembered. It bounds the memory if the stamps stop advancing."""
_MIN_TURN = 0.02
"""Radians by which the poses must turn for a comparison. With no turn, all offsets fit alike."""
_MAX_ERROR = 0.15
"""Radians at which a disagreement is capped, so that one bad pose or match cannot dominate."""
_NOISE_FLOOR = 0.005
"""Radians of error that are always assumed, so that nearly exact data do not seem certain."""
_PLAUSIBLE_RISE = 20
"""An offset is ruled out if its cost exceeds the least by this many mean squared errors. It is
large because the windows overlap, so that their errors are correlated."""
_MIN_COMPARISONS = 10
"""An estimate needs more comparisons than this, because the mean squared error rests on them."""
_MAX_SPREAD = 0.06
"""Seconds within which all plausible offsets must lie for the first estimate to be given. A larger
value gives it sooner, and less accurately."""


class TimeOffset:
    """Finds the shift in time at which the poses turn as scan matching says that the laser did.

        cost(offset) = Σ min((turn of the poses, shifted by offset − matched turn)², _MAX_ERROR²)

    `seconds` is the offset of least cost, which is to be added to a sweep's stamp. A steady turn
    fits every offset, so it is None until the robot has begun or ended some turns.
    """

    def __init__(self) -> None:
        self.seconds: float | None = None
        self._history: deque[FloatArray] = deque(maxlen=_MAX_HISTORY)
        self._costs = np.zeros(len(_OFFSETS))
        self._count = 0.0
        self._compared = -np.inf

    def add(self, time: float, reported: float, matched: float, reliable: bool) -> None:
        """Add the turn since the last sweep, in radians, by the poses and by scan matching.

        `reported` is the former and `matched` the latter. Periods that contain a match that is not
        `reliable` are not compared.
        """
        # A row holds the time and three running sums: both turns, and the unreliable matches.
        last = self._history[-1] if self._history else np.array([time, 0, 0, 0])
        row = last + np.array([0, reported, matched, not reliable])
        row[0] = max(time, last[0])
        self._history.append(row)
        span = _WINDOW + 2 * _OFFSETS[-1]
        while len(self._history) > 1 and self._history[1][0] < time - span:
            self._history.popleft()
        if time - self._compared >= _PERIOD and self._history[0][0] <= time - span:
            self._compared = time
            self._compare(time - _OFFSETS[-1])

    def _compare(self, end: float) -> None:
        """Add the window that ends at the time `end` to the costs, and update the estimate."""
        times, reported, matched, failures = np.array(self._history).T
        if failures[-1] > failures[0] or np.ptp(reported) < _MIN_TURN:
            return
        ends = np.array([end - _WINDOW, end])
        turn = np.diff(np.interp(ends, times, matched))
        turns = np.diff(np.interp(ends + _OFFSETS[:, None], times, reported))[:, 0]
        kept = 1 - _PERIOD / _MEMORY
        self._costs = kept * self._costs + np.minimum((turns - turn) ** 2, _MAX_ERROR**2)
        self._count = kept * self._count + 1
        best = int(self._costs.argmin())
        noise = self._costs[best] / self._count + _NOISE_FLOOR**2
        plausible = _OFFSETS[self._costs < self._costs[best] + _PLAUSIBLE_RISE * noise]
        known = (
            self._count > _MIN_COMPARISONS
            and np.ptp(plausible) < _MAX_SPREAD
            and 0 < best < len(_OFFSETS) - 1
        )
        if known or self.seconds is not None:
            self.seconds = round(float(_OFFSETS[best]), 3)
