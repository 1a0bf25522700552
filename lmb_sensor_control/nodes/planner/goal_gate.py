"""When to decide, which decisions are worth sending, and whether the robot gets anywhere."""

import math

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.nodes import GoalParameters
from lmb_sensor_control.parameters.planning import PlatformParameters

_ROUNDING = 1e-6
_JITTER = 0.1
"""Share of the time between scans by which a decision may come early."""

_PROGRESS = 0.5
"""Metres that count as getting somewhere. Nav2's recoveries back up by less."""


class Schedule:
    """Picks one scan time in each period."""

    def __init__(self) -> None:
        self._last = self._decided = -math.inf

    def is_due(self, stamp: float, period: float) -> bool:
        """Whether to decide on the scan at `stamp`. Ask once for each scan."""
        gap, self._last = stamp - self._last, stamp
        if gap < 0:
            self._decided = -math.inf
        elif stamp + _JITTER * min(gap, period) < self._decided + period:
            return False
        on_time = stamp < self._decided + 1.5 * period
        self._decided = self._decided + period if on_time else stamp
        return True


class GoalGate:
    """Lets a goal through only on real change, since each one makes Nav2 start over.

    A goal is also repeated when it may have been lost: when a listener has joined since, and when
    the robot stands short of it for long.
    """

    def __init__(self) -> None:
        self._goal: FloatArray | None = None
        self._sent = -math.inf
        self._listeners = 0
        self._standing: tuple[float, FloatArray] | None = None

    def forget(self) -> None:
        """The last goal no longer counts, as after an operator has had control."""
        self._goal, self._sent, self._standing = None, -math.inf, None

    def is_under_way(self, pose: FloatArray, limits: GoalParameters) -> bool:
        """Whether a robot at `pose` has yet to reach the last goal."""
        return self._goal is not None and _differ(self._goal, pose, limits)

    def refusal(
        self, goal: FloatArray, pose: FloatArray, now: float, listeners: int, limits: GoalParameters
    ) -> str:
        """Why `goal` should not go out to a robot at `pose`; empty if it should."""
        if listeners > self._listeners or now < self._sent:
            self.forget()
        self._listeners = listeners
        if self._standing is None or _differ(self._standing[1], pose, limits):
            self._standing = now, pose
        stuck = now - max(self._standing[0], self._sent) >= limits.retry_interval
        if self._goal is None and not _differ(goal, pose, limits):
            return "the robot is at the goal already"
        unchanged = self._goal is not None and not _differ(goal, self._goal, limits)
        if unchanged and not (stuck and self.is_under_way(pose, limits)):
            return "the goal has not changed"
        if now - self._sent < (1 - _JITTER) * limits.min_interval:
            return "the last goal was sent less than goal.min_interval ago"
        return ""

    def note_sent(self, goal: FloatArray | None, now: float) -> None:
        """`goal` went out. None stands for a stop, after which no goal is pending."""
        self._goal, self._sent = goal, now


class Standstill:
    """Times how long a robot has stayed in one place, however often its goal has changed."""

    def __init__(self) -> None:
        self._since: tuple[float, FloatArray] | None = None

    def restart(self, pose: FloatArray, now: float) -> None:
        """Count from here."""
        self._since = now, pose

    def seconds(
        self, pose: FloatArray, now: float, platform: PlatformParameters, interval: float
    ) -> float:
        """The time so far. A slow robot need only cover a quarter of what `interval` allows."""
        enough = min(_PROGRESS, platform.max_speed * interval / 4)
        since = self._since
        if since is None or now < since[0] or math.dist(pose[:2], since[1][:2]) >= enough:
            since = self._since = now, pose
        return now - since[0]


def _differ(first: FloatArray, second: FloatArray, limits: GoalParameters) -> bool:
    turn = abs(math.remainder(first[2] - second[2], math.tau))
    distance = math.dist(first[:2], second[:2])
    return distance > limits.min_distance + _ROUNDING or turn > limits.min_turn + _ROUNDING
