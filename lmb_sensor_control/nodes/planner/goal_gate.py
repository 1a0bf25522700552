"""When to make a decision, which goals are worth sending, and whether the robot makes progress.

Poses and goals are (3,): x, y and yaw. Times are in seconds.
"""

import math

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.nodes import GoalParameters
from lmb_sensor_control.parameters.planning import PlatformParameters

_ROUNDING = 1e-6
"""Metres or radians by which two poses may differ through rounding alone."""

_EARLY_SHARE = 0.1
"""The share of an interval by which a decision or a goal may come early. Stamps jitter, and without
this margin a scan that is slightly early would put the decision off by a whole scan.
"""

_PROGRESS_DISTANCE = 0.5
"""Metres that a robot must move to have made progress. Nav2's recoveries back up by less, so a
smaller distance would take them for progress.
"""


class Schedule:
    """Picks the scans on which the planner decides, one in each period."""

    def __init__(self) -> None:
        self._last = self._decided = -math.inf

    def is_due(self, stamp: float, period: float) -> bool:
        """Return whether to decide on the scan at `stamp`. Call this once for each scan.

        Decisions keep to a fixed rhythm, which starts afresh if one is half a period late or time
        goes back.
        """
        gap, self._last = stamp - self._last, stamp
        if gap < 0:
            self._decided = -math.inf
        elif stamp + _EARLY_SHARE * min(gap, period) < self._decided + period:
            return False
        on_time = stamp < self._decided + 1.5 * period
        self._decided = self._decided + period if on_time else stamp
        return True


class GoalGate:
    """Lets a goal through only if it differs enough from the last, as each makes Nav2 start over.

    An unchanged goal is repeated when it may have been lost: when a new listener has joined, and
    when the robot has stood short of it for `goal.retry_interval`.
    """

    def __init__(self) -> None:
        self._goal: FloatArray | None = None
        self._sent = -math.inf
        self._listeners = 0
        self._standing: tuple[float, FloatArray] | None = None

    def forget(self) -> None:
        """Forget the last goal, as after an operator has had control, so that the next passes."""
        self._goal, self._sent, self._standing = None, -math.inf, None

    def is_under_way(self, pose: FloatArray, limits: GoalParameters) -> bool:
        """Return whether a robot at `pose` has yet to reach the last goal."""
        return self._goal is not None and _differ(self._goal, pose, limits)

    def refusal(
        self, goal: FloatArray, pose: FloatArray, now: float, listeners: int, limits: GoalParameters
    ) -> str:
        """Return why `goal` should not be sent to a robot at `pose`, or "" if it should.

        `listeners` is the number of subscribers or action servers that would receive it.
        """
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
        if now - self._sent < (1 - _EARLY_SHARE) * limits.min_interval:
            return "the last goal was sent less than goal.min_interval ago"
        return ""

    def note_sent(self, goal: FloatArray | None, now: float) -> None:
        """Record that `goal` was sent. None stands for a stop, after which no goal is pending."""
        self._goal, self._sent = goal, now


class Standstill:
    """Times how long a robot has stayed in one place, however often its goal has changed."""

    def __init__(self) -> None:
        self._since: tuple[float, FloatArray] | None = None

    def restart(self, pose: FloatArray, now: float) -> None:
        """Start the timing again, from this pose and time."""
        self._since = now, pose

    def seconds(
        self, pose: FloatArray, now: float, platform: PlatformParameters, interval: float
    ) -> float:
        """Return the seconds since the robot, which is now at `pose`, last made progress.

        A slow robot need not cover the usual distance: a quarter of what it can drive in `interval`
        seconds is enough.
        """
        enough = min(_PROGRESS_DISTANCE, platform.max_speed * interval / 4)
        since = self._since
        if since is None or now < since[0] or math.dist(pose[:2], since[1][:2]) >= enough:
            since = self._since = now, pose
        return now - since[0]


def _differ(first: FloatArray, second: FloatArray, limits: GoalParameters) -> bool:
    turn = abs(math.remainder(first[2] - second[2], math.tau))
    distance = math.dist(first[:2], second[:2])
    return distance > limits.min_distance + _ROUNDING or turn > limits.min_turn + _ROUNDING
