"""Finds where a sensor in a bag was: from tf, odometry or its messages, or else at its mount."""

import logging
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.frames import FrameTree, Link
from lmb_sensor_control.files.bags.namespaces import BagNamespaces, namespace_of
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.message_types import sensor_frame
from lmb_sensor_control.perception.messages import frame_name, pose_of, stamp_seconds, type_name
from lmb_sensor_control.perception.own_messages import (
    DETECTION_ARRAY,
    stated_map_frame,
    stated_placement,
)
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.robot_frames import RobotFrames, base_frame

_logger = logging.getLogger(__name__)


class BagPoses:
    """Places the sensor of one topic and one sensor frame.

    The `source` of the poses, which is `tf`, `odometry` or `message`, is chosen once from the
    `first` message. The poses are in `fixed_frame`, and come from the topics of `namespace`.
    `robot` is the sensor's robot in a configured team, and is otherwise empty.
    """

    def __init__(self, spaces: BagNamespaces, topic: str, first: Any, config: Config) -> None:
        self._config = config
        self._map_frame = frame_name(config.node.map_frame)
        self._frame = frame = sensor_frame(first, config.input)
        self._tree: FrameTree = spaces.tree(topic)
        team = config.robots if len(config.robots) > 1 else ()
        self.robot = next((part for part in namespace_of(topic).split("/") if part in team), "")
        prefix = self.robot or namespace_of(topic).partition("/")[0]
        self._base = base_frame(
            frame_name(config.node.base_frame), frame, prefix, self._tree.frames
        )
        # The carrier is the frame that is looked up: the sensor's if tf has it, else the base.
        placed = frame != self._map_frame and frame in self._tree.children
        self._carrier = frame if placed else self._base
        self.source = config.bag.pose_source
        if self.source == "auto":
            self.source = self._best_source(first, list(spaces.odometries(topic).values()))
        self._odometry = spaces.odometry(topic) if self.source == "odometry" else None
        self.fixed_frame, self.namespace = self._map_frame, ""
        if self.source == "message":
            self.fixed_frame = stated_map_frame(first) or self._map_frame
        else:
            self._find_chain()
        self._frames = RobotFrames(self.namespace)

    def locate(self, message: Any, sensor_id: str) -> Placement:
        """Return the sensor that made `message`, at the stamp plus `sensor.time_offset`."""
        frame, parameters = frame_name(message.header.frame_id), self._config.sensor_for(sensor_id)
        mount = np.array(parameters.mount)
        if self.source == "message":
            sensor = stated_placement(message, mount, self.robot)
            return sensor.with_points_in(frame, self._map_frame)
        time = stamp_seconds(message.header.stamp) + parameters.time_offset

        def look_up(target: str, frame: str) -> FloatArray:
            if self._odometry is None or target != self.fixed_frame:
                return self._tree.look_up(target, frame, time)
            return self._odometry.at(time) @ self._tree.look_up(self._odometry.child, frame, time)

        return self._frames.locate(
            look_up,
            self._chain,
            message_frame=frame,
            sensor_frame=self._frame,
            base=self._base,
            fixed=self.fixed_frame,
            mount=mount,
        )

    def _best_source(self, message: Any, odometries: list[Link]) -> str:
        """Return the source that the table of poses in docs/bags.md selects."""
        if self._config.bag.odometry_topic:
            return "odometry"
        stated = stated_map_frame(message)
        if stated == self._map_frame:
            return "message"
        links = self._tree.chain(self._carrier)
        if any(link.parent == self._map_frame for link in links):
            return "tf"
        if stated or (type_name(message) == DETECTION_ARRAY and pose_of(message.sensor_pose).any()):
            return "message"
        bases = {odometry.child for odometry in odometries}
        if not all(link.fixed for link in links) and links[-1].parent not in bases:
            return "tf"
        if odometries:
            return "odometry"
        return "tf" if links else "message"

    def _find_chain(self) -> None:
        """Set the fixed frame and the chain of frames up to it, and warn of what is assumed."""
        tree, frame = self._tree, self._frame
        if self._odometry is not None:
            self._base, self.fixed_frame = self._odometry.child, self._odometry.parent
            placed = frame != self.fixed_frame and tree.root(frame) == tree.root(self._base)
            self._carrier = frame if placed else self._base
            self._chain, self.namespace = [self._carrier], self._odometry.namespace
        elif links := tree.chain(self._carrier):
            self._chain = [self._carrier, *(link.parent for link in links)]
            if self._chain[-1] != tree.root(self._map_frame):
                self.fixed_frame = self._chain[-1]
            self.namespace = next((link.namespace for link in links[::-1] if link.namespace), "")
        else:
            raise InputError(f"tf has neither the frame {frame!r} nor {self._carrier!r}")
        mapped = self._config.map.file or self._config.map.boxes
        if mapped and self.fixed_frame != self._map_frame:
            _logger.warning(f"taking the map to be in {self.fixed_frame!r}, the frame of the poses")
        if frame not in (self._carrier, self.fixed_frame):
            _logger.warning(
                f"tf does not place {frame!r}; taking sensor.mount on {self._carrier!r}"
            )
