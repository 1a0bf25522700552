"""Places a sensor by a tree of tf frames, which may be a node's or a bag's."""

import contextlib
import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Odometry
from lmb_sensor_control.perception.messages import qualified_name
from lmb_sensor_control.perception.placement import Placement

LookUp = Callable[[str, str], FloatArray]
"""`look_up(target, source)` returns the transform (4, 4) from `source` to `target` at the time of
the message, or raises an InputError."""

_MIN_TRAVEL = 1.0
"""Metres that the robot must move within a frame before that is taken for its odometry frame. With
less, the motion of an arm or a gimbal could pass for travel; with more, the wait is longer."""


def base_frame(base: str, frame: str, robot: str, known: Collection[str]) -> str:
    """Return the name under which the `known` frames have the base of the sensor in `frame`.

    In a team, `base` has a prefix: the name of the `robot`, or else the prefix of `frame`.
    """
    names = [f"{prefix}/{base}" for prefix in (robot, frame.rpartition("/")[0]) if prefix]
    return next((name for name in names if name in known), base)


class RobotFrames:
    """Finds a sensor's pose, its mount on the base, and the odometry frame of its robot.

    The odometry frame is the highest frame below the map with `odom` in its name. If there is none,
    it is the map's child, but only once the robot has travelled within that frame: to mistake a
    frame on the robot for it would drag all tracks along with the robot.
    """

    def __init__(self, namespace: str) -> None:
        """`namespace` is that of the tf topics, and tells this robot's frames from another's."""
        self._namespace = namespace
        self._starts: dict[tuple[str, str], FloatArray] = {}
        self._travelled: set[str] = set()

    def locate(
        self,
        look_up: LookUp,
        chain: Sequence[str],
        *,
        message_frame: str,
        sensor_frame: str,
        base: str,
        fixed: str,
        mount: FloatArray,
    ) -> Placement:
        """Return the sensor's placement in the frame `fixed`, for a message in `message_frame`.

        `chain` lists the frames from the sensor up to the root of the tree. If it starts at the
        base instead of `sensor_frame`, the sensor is taken to be at `mount` (3,) on the base.
        """
        carrier = chain[0]
        transform = look_up(fixed, carrier)
        if carrier == sensor_frame:
            sensor = Placement.of_frame(sensor_frame, transform)
        else:
            sensor = Placement.on_base(transform, mount)
        if message_frame in (sensor_frame, fixed):
            sensor = sensor.with_points_in(message_frame, fixed)
        else:
            sensor = replace(sensor, points_transform=transform @ look_up(carrier, message_frame))
        chain = chain[: chain.index(fixed)] if fixed in chain else chain
        if not chain:
            return sensor
        if sensor.assumed_mount is None:
            with contextlib.suppress(InputError):  # A sensor on a wall has no base.
                on_base = Placement.of_frame(carrier, look_up(base, carrier))
                sensor = replace(sensor, mount=on_base.pose)
        from_base = chain[chain.index(base) :] if base in chain else chain
        if frame := self._odometry_frame(from_base, look_up):
            origin = Placement.of_frame("", look_up(fixed, frame)).pose
            odometry = Odometry(qualified_name(self._namespace, frame), origin)
            sensor = replace(sensor, odometry=odometry)
        return sensor

    def _odometry_frame(self, chain: Sequence[str], look_up: LookUp) -> str:
        """Return the odometry frame among those above `chain[0]`, or "" if none is known yet."""
        body, *above = chain
        named = [frame for frame in above if "odom" in frame.rpartition("/")[2].lower()]
        if named or not above:
            return named[-1] if named else ""
        top = above[-1]
        if top not in self._travelled:
            place = look_up(top, body)[:2, 3]
            if math.dist(place, self._starts.setdefault((top, body), place)) < _MIN_TRAVEL:
                return ""
            self._travelled.add(top)
        return top
