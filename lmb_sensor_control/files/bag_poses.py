"""Where the sensors in a bag were: from its tf, its odometry or the messages, or else fixed."""

import functools
import logging
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bag_frames import FrameTree, Link
from lmb_sensor_control.files.bag_storage import BagStorage
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import frame_name, pose_of
from lmb_sensor_control.perception.placement import Placement, transform_of

_TF = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_ODOMETRY = ("nav_msgs/msg/Odometry",)

_logger = logging.getLogger(__name__)


class BagPoses:
    """Places the messages of one bag. It reads the bag's tf and odometry ahead of them."""

    def __init__(self, bag: BagStorage, config: Config) -> None:
        self._bag = bag
        self._config = config
        self._map_frame = frame_name(config.node.map_frame)
        self._base_frame = frame_name(config.node.base_frame)
        self._tree = FrameTree()
        self._odometries: dict[str, Link] = {}
        self._sources: dict[str, str] = {}
        for topic, message in bag.messages(bag.of_type(_TF + _ODOMETRY)):
            if bag.topics[topic] in _TF:
                self._tree.add(message, static=topic.endswith("tf_static"))
                continue
            if topic not in self._odometries:
                frames = frame_name(message.header.frame_id), frame_name(message.child_frame_id)
                self._odometries[topic] = Link(*frames)
            pose = message.pose.pose
            self._odometries[topic].add(message.header.stamp, pose.position, pose.orientation)

    def choose_source(self, message: Any) -> None:
        """Settle where the poses of this message's frame come from. Call it before `locate`."""
        frame = self.sensor_frame(message)
        if frame in self._sources:
            return
        source = self._config.bag.pose_source
        if source == "auto":
            source = self._best_source(message, frame)
        self._sources[frame] = source
        if source == "message":
            return
        carrier = self._carrier(frame, source)
        if source == "tf" and not self._tree.chain(carrier):
            raise InputError(f"tf has neither the frame {frame!r} nor {carrier!r}")
        fixed_frame = self._fixed_frame(carrier, source)
        if fixed_frame != self._map_frame and (self._config.map.file or self._config.map.boxes):
            _logger.warning(f"taking the map to be in {fixed_frame!r}, the frame of the poses")
        if frame not in (carrier, fixed_frame):
            _logger.warning(f"tf does not place {frame!r}; taking sensor.mount on {carrier!r}")

    def locate(self, message: Any, sensor_id: str, time: float) -> tuple[Placement, FloatArray]:
        """The sensor at `time`, and the transform from the message's frame to the map."""
        frame, sensor_frame = frame_name(message.header.frame_id), self.sensor_frame(message)
        source, fixed_frame = self._sources[sensor_frame], self._map_frame
        mount = Placement(np.array(self._config.sensor_for(sensor_id).mount))
        if source != "message":
            carrier = self._carrier(sensor_frame, source)
            fixed_frame = self._fixed_frame(carrier, source)
            transform = self._look_up(carrier, source, time)
            if carrier != sensor_frame:
                transform = transform @ mount.transform(sensor_frame)
            sensor = Placement.of_frame(sensor_frame, transform)
            if frame not in (sensor_frame, fixed_frame):
                onto_carrier = self._tree.look_up(carrier, frame, time)
                return sensor, self._look_up(carrier, source, time) @ onto_carrier
        elif hasattr(message, "sensor_pose"):
            pose = message.sensor_pose
            sensor = Placement.of_frame("", transform_of(pose.position, pose.orientation))
        else:
            sensor = mount
        return sensor, np.eye(4) if frame == fixed_frame else sensor.transform(frame)

    def _best_source(self, message: Any, frame: str) -> str:
        if self._config.bag.odometry_topic:
            return "odometry"
        links = self._tree.chain(self._carrier(frame, "tf"))
        if any(link.parent == self._map_frame for link in links):
            return "tf"
        if hasattr(message, "sensor_pose") and pose_of(message.sensor_pose).any():
            return "message"
        bases = {odometry.child for odometry in self._odometries.values()}
        if not all(link.fixed for link in links) and links[-1].parent not in bases:
            return "tf"
        if self._odometries:
            return "odometry"
        return "tf" if links else "message"

    def sensor_frame(self, message: Any) -> str:
        """The frame of the sensor that made `message`."""
        named = self._config.input.sensor_frame if hasattr(message, "poses") else ""
        return frame_name(named or message.header.frame_id)

    def _carrier(self, frame: str, source: str) -> str:
        """The sensor's own frame if tf places it; else the base, on which it is mounted."""
        if source == "tf":
            placed = frame != self._map_frame and bool(self._tree.chain(frame))
            return frame if placed else self._base_frame
        base = self._odometry.child
        placed = frame != self._odometry.parent and self._tree.root(frame) == self._tree.root(base)
        return frame if placed else base

    def _fixed_frame(self, carrier: str, source: str) -> str:
        if source == "odometry":
            return self._odometry.parent
        root = self._tree.root(carrier)
        return self._map_frame if root == self._tree.root(self._map_frame) else root

    def _look_up(self, frame: str, source: str, time: float) -> FloatArray:
        if source == "odometry":
            return self._odometry.at(time) @ self._tree.look_up(self._odometry.child, frame, time)
        return self._tree.look_up(self._fixed_frame(frame, source), frame, time)

    @functools.cached_property
    def _odometry(self) -> Link:
        wanted = self._config.bag.odometry_topic.split()
        return self._odometries[self._bag.choose(_ODOMETRY, wanted, "bag.odometry_topic")[0]]
