"""Tells a node where a sensor and its robot are: from tf, from odometry or from the message."""

import bisect
import re
from collections import deque
from typing import Any

import numpy as np
from nav_msgs.msg import Odometry
from rclpy.time import Time

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.nodes.common.base import BaseNode, any_publisher
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.message_types import message_type, sensor_frame
from lmb_sensor_control.perception.messages import (
    frame_name,
    pose_of,
    pose_of_transform,
    stamp_seconds,
)
from lmb_sensor_control.perception.own_messages import stated_map_frame, stated_placement
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.robot_frames import RobotFrames, base_frame
from lmb_sensor_control.perception.transforms import (
    interpolate,
    sample_of,
    transform_of,
    transform_of_sample,
)

_ODOMETRY_SAMPLES = 2000
"""The odometry messages that are kept for each robot, which last 20 s at 100 Hz. A scan that is
older than all of them has no pose."""

_ODOMETRY_JUMP = 1.0
"""Seconds by which an odometry stamp must go back for the history to be cleared. A message that
goes back by less is taken as out of order, and is ignored."""

_TF_PARENT = re.compile(r"^(.+): *\n +parent: '(.*)'$", re.MULTILINE)
"""Matches a frame and its parent in the YAML in which tf2 describes its tree."""


class PoseUnavailable(InputError):
    """The pose is not known, or not yet. The error's text names the frames or the topic."""


class PoseSource:
    """Takes a sensor's pose from its message, or else from `sensor.mount`.

    This is also the base class of the other sources. In every method, `robot` is the name of a
    robot in a team, and is empty for a single robot.
    """

    measures = False
    """Whether the source has poses of its own, from tf or odometry."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node

    def locate(self, message: Any, sensor_id: str = "", robot: str = "") -> Placement:
        """Return the sensor that made `message`, at the stamp plus `sensor.time_offset`.

        A FullScan keeps the pose that its detector measured, if both nodes have the same map frame.
        """
        if stated_map_frame(message) == self._node.map_frame:
            return stated_placement(message, self.mount(sensor_id), robot)
        return self._locate(message, sensor_id, robot)

    def base(self, robot: str = "") -> tuple[float, FloatArray] | None:
        """Return the base's newest stamp and pose (3,), or None if this source has none."""
        return None

    def mount(self, sensor_id: str, frame: str = "", robot: str = "") -> FloatArray:
        """Return the pose (3,) on the base of the sensor with that id and frame."""
        return np.array(self._node.config.sensor_for(sensor_id).mount)

    def _locate(self, message: Any, sensor_id: str, robot: str) -> Placement:
        sensor = stated_placement(message, self.mount(sensor_id), robot)
        return sensor.with_points_in(frame_name(message.header.frame_id), self._node.map_frame)


class OdometryPoses(PoseSource):
    """Interpolates each robot's topic `odom` in 3D, and puts the sensor at `sensor.mount` on it."""

    measures = True

    def __init__(self, node: BaseNode, robots: list[str]) -> None:
        super().__init__(node)
        self._samples: dict[str, deque[FloatArray]] = {}
        for robot in robots:
            self._follow(robot)

    def _locate(self, message: Any, sensor_id: str, robot: str) -> Placement:
        offset, samples = self._node.config.sensor_for(sensor_id).time_offset, self._known(robot)
        stamp = stamp_seconds(message.header.stamp) + offset
        if not samples[0][0] <= stamp <= samples[-1][0]:
            raise PoseUnavailable(
                f"no pose at {stamp:.3f} s: odometry on {scoped(robot, 'odom')!r} covers "
                f"{samples[0][0]:.3f} to {samples[-1][0]:.3f} s"
            )
        index = bisect.bisect_left(samples, stamp, key=lambda sample: sample[0])
        sample = samples[index]
        if sample[0] > stamp:
            sample = interpolate(samples[index - 1], sample, stamp)
        sensor = Placement.on_base(transform_of_sample(sample), self.mount(sensor_id))
        return sensor.with_points_in(frame_name(message.header.frame_id), self._node.map_frame)

    def base(self, robot: str = "") -> tuple[float, FloatArray]:
        newest = self._known(robot)[-1]
        return float(newest[0]), Placement.of_frame("", transform_of_sample(newest)).pose

    def _known(self, robot: str) -> deque[FloatArray]:
        if not self._samples[robot]:
            raise PoseUnavailable(
                f"no odometry in the frame {self._node.map_frame!r} on {scoped(robot, 'odom')!r}"
            )
        return self._samples[robot]

    def _follow(self, robot: str) -> None:
        samples = self._samples[robot] = deque(maxlen=_ODOMETRY_SAMPLES)

        def on_odometry(message: Odometry) -> None:
            self._node.require_map_frame(message.header.frame_id, "odometry")
            stamp, pose = stamp_seconds(message.header.stamp), message.pose.pose
            pose_of(pose)  # This raises an InputError if the pose is not valid.
            if samples and stamp < samples[-1][0] - _ODOMETRY_JUMP:
                samples.clear()
            if not samples or stamp > samples[-1][0]:
                samples.append(np.array(sample_of(stamp, pose.position, pose.orientation)))

        self._node.listen(Odometry, scoped(robot, "odom"), on_odometry, any_publisher(100))
        self._node.time_jump_callbacks.append(samples.clear)


class TfPoses(PoseSource):
    """Looks poses up in tf2. It never waits, but raises PoseUnavailable so the caller retries."""

    measures = True

    def __init__(self, node: BaseNode) -> None:
        super().__init__(node)
        try:
            import tf2_ros
        except ImportError:
            raise InputError(
                "input.pose_source is 'tf', but tf2_ros is not installed; "
                "install it, or use 'odometry' or 'message'"
            ) from None
        self._failure = tf2_ros.TransformException
        self._buffer = tf2_ros.Buffer()
        self._listener = tf2_ros.TransformListener(self._buffer, node)
        self._frames = RobotFrames(node.resolve_topic_name("/tf").rpartition("/")[0].lstrip("/"))
        node.time_jump_callbacks.append(self._buffer.clear)

    def _locate(self, message: Any, sensor_id: str, robot: str) -> Placement:
        config, map_frame = self._node.config, self._node.map_frame
        frame, stamp = sensor_frame(message, config.input), self._pose_time(message, sensor_id)
        # Positions in the map frame do not tell where their sensor is, so it is put on the base.
        on_base = frame == map_frame and message_type(message).any_frame
        chain = [self._base_frame(robot) if on_base else frame]
        parents = dict(_TF_PARENT.findall(self._buffer.all_frames_as_yaml()))
        while chain[-1] in parents and parents[chain[-1]] not in chain:
            chain.append(parents[chain[-1]])
        known = {*parents, *parents.values()}
        return self._frames.locate(
            lambda target, source: _matrix(self._look_up(target, source, stamp)),
            chain,
            message_frame=frame_name(message.header.frame_id),
            sensor_frame=frame,
            base=base_frame(frame_name(config.node.base_frame), chain[0], robot, known),
            fixed=map_frame,
            mount=self.mount(sensor_id),
        )

    def base(self, robot: str = "") -> tuple[float, FloatArray]:
        found = self._look_up(self._node.map_frame, self._base_frame(robot), Time())
        # A chain of static transforms has the stamp 0 and holds at any time.
        stamp = stamp_seconds(found.header.stamp) or self._node.now()
        return stamp, pose_of_transform(found.transform)

    def mount(self, sensor_id: str, frame: str = "", robot: str = "") -> FloatArray:
        if frame in ("", self._node.map_frame):
            return super().mount(sensor_id)
        found = self._look_up(self._base_frame(robot), frame, Time())
        return Placement.of_frame(frame, _matrix(found)).pose

    def _pose_time(self, message: Any, sensor_id: str) -> Time:
        """Return the stamp plus `sensor.time_offset`.

        tf2 takes the time 0 to mean the newest transform, so a stamp of 0 stays 0, and no other
        stamp is moved to 0 or before it.
        """
        stamp = Time.from_msg(message.header.stamp).nanoseconds
        offset = round(1e9 * self._node.config.sensor_for(sensor_id).time_offset)
        return Time(nanoseconds=stamp and max(stamp + offset, 1))

    def _base_frame(self, robot: str) -> str:
        return scoped(robot, frame_name(self._node.config.node.base_frame))

    def _look_up(self, parent: str, child: str, stamp: Time) -> Any:
        failure = f"no transform from {child!r} to {parent!r}"
        if not child:
            raise PoseUnavailable(f"{failure}: the message's frame_id is empty")
        try:
            return self._buffer.lookup_transform(parent, child, stamp)
        except self._failure as error:
            raise PoseUnavailable(f"{failure}: {error}") from None


def pose_source(node: BaseNode, robots: list[str] | None = None) -> PoseSource:
    """Return the source that `input.pose_source` names, for one robot or for a team."""
    if node.config.node.lock_step or node.config.input.pose_source == "message":
        return PoseSource(node)
    if node.config.input.pose_source == "odometry":
        return OdometryPoses(node, robots or [""])
    return TfPoses(node)


def robot_scopes(config: Config) -> list[str]:
    """Return the names of a team's robots, or [""] for one robot, whose topics have no prefix."""
    return list(config.robots) if len(config.robots) > 1 else [""]


def scoped(robot: str, name: str) -> str:
    """Return the topic or frame `name` with the prefix of its `robot`, if that is not empty."""
    return f"{robot}/{name}" if robot else name


def _matrix(stamped: Any) -> FloatArray:
    return transform_of(stamped.transform.translation, stamped.transform.rotation)
