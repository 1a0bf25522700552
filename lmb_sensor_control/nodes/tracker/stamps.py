"""Decides from a scan's stamp whether to use the scan, drop it, or restart the tracker."""

import enum
from collections.abc import Hashable

from lmb_sensor_control.limits import MAX_SENSORS

_JUMP = 5.0
"""Seconds by which a stamp may be off before it counts as a jump and not as delay. With less, a
delayed link could restart the tracker; with more, the loop of a short bag would go unnoticed."""

_SCANS_TO_RESTART = 3
"""The number of scans in a row that must jump back before the tracker restarts. With 1, a single
bad stamp would erase all tracks; each further one loses a scan after a true restart."""


class StampVerdict(enum.Enum):
    """What to do with a scan. The last two values are causes of a drop."""

    USE = "use"
    RESTART = "restart"
    REPEATED = "repeated stamp"
    FUTURE = "future stamp"


class StampPolicy:
    """Tells a single wrong stamp, which must not erase the tracks, from a restart of time.

    Time has restarted, as when a bag loops, if several scans in a row are stamped well before the
    last used scan of their own source. A sensor that only lags behind the others never causes that,
    because its stamps are compared with its own.
    """

    def __init__(self, lock_step: bool = False) -> None:
        self._lock_step = lock_step
        self._last: dict[Hashable, float] = {}
        self._backward = 0

    def judge(self, source: Hashable, stamp: float, now: float) -> StampVerdict:
        """Return what to do with a scan of `source`. `now` is the time of the node's clock."""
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
            # If the stamps advance steadily past the node's clock, it is the clock that stopped.
            return StampVerdict.FUTURE if stamp - newest > _JUMP else StampVerdict.USE
        return StampVerdict.USE

    def note_used(self, source: Hashable, stamp: float) -> None:
        """Record that the filter has used the scan of `source` with this stamp."""
        self._backward = 0
        if source in self._last or len(self._last) < MAX_SENSORS:
            self._last[source] = stamp

    def reset(self) -> None:
        """Forget all stamps."""
        self._last.clear()
        self._backward = 0
