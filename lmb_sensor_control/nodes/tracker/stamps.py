"""The tracker's time policy: what a scan's stamp says about the scan, and about time itself."""

import enum
from collections.abc import Hashable

from lmb_sensor_control.limits import MAX_SENSORS

_JUMP = 5.0
"""Seconds by which a stamp may be out before it is more than jitter or delay."""

_SCANS_TO_RESTART = 3


class StampVerdict(enum.Enum):
    """What to do with a scan. The last two values are causes of a drop."""

    USE = "use"
    RESTART = "restart"
    REPEATED = "repeated stamp"
    FUTURE = "future stamp"


class StampPolicy:
    """Tells one wild stamp, which must not cost the tracks, from time that has really gone back.

    Time has gone back when several scans in a row, and no good one between them, are well before
    the last that was used from their own source. A sensor that merely lags is never that.
    """

    def __init__(self, lock_step: bool = False) -> None:
        self._lock_step = lock_step
        self._last: dict[Hashable, float] = {}
        self._backward = 0

    def judge(self, source: Hashable, stamp: float, now: float) -> StampVerdict:
        """`now` is the node's clock."""
        last = self._last.get(source)
        if self._lock_step:
            return StampVerdict.RESTART if last is not None and stamp <= last else StampVerdict.USE
        if stamp == last:
            return StampVerdict.REPEATED
        if last is not None and stamp < last - _JUMP:
            self._backward += 1
            return StampVerdict.RESTART if self._backward >= _SCANS_TO_RESTART else StampVerdict.USE
        newest = max(self._last.values(), default=None)
        if newest is not None and now - _JUMP < newest < now + _JUMP < stamp:
            # A clock that stands still while the stamps go on is the one at fault.
            return StampVerdict.FUTURE if stamp - newest > _JUMP else StampVerdict.USE
        return StampVerdict.USE

    def note_used(self, source: Hashable, stamp: float) -> None:
        """The filter took that scan."""
        self._backward = 0
        if source in self._last or len(self._last) < MAX_SENSORS:
            self._last[source] = stamp

    def reset(self) -> None:
        """Forget all stamps."""
        self._last.clear()
        self._backward = 0
