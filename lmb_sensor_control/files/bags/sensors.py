"""Gives each sensor in a bag an id, and turns its messages into scans."""

import logging
from collections.abc import Collection
from typing import Any

from lmb_sensor_control.files.bags.namespaces import BagNamespaces, namespace_of
from lmb_sensor_control.files.bags.poses import BagPoses
from lmb_sensor_control.files.bags.storage import BagStorage
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.bank import LaserBank
from lmb_sensor_control.perception.message_types import (
    LASER_SCAN,
    scan_of,
    sensor_frame,
    sensor_id_of,
)
from lmb_sensor_control.perception.messages import frame_name, qualified_name, type_name
from lmb_sensor_control.perception.own_messages import FULL_SCAN, FULL_SUFFIX, states_pose
from lmb_sensor_control.perception.unknown_mounts import UnknownMounts

_logger = logging.getLogger(__name__)


class BagSensors:
    """Turns the messages of the `chosen` topics, which are among the `scan_topics`, into scans."""

    def __init__(
        self, bag: BagStorage, chosen: Collection[str], scan_topics: Collection[str], config: Config
    ) -> None:
        self._config = config
        self._spaces = BagNamespaces(bag, scan_topics, config)
        self._lasers = LaserBank(
            config, load_map(config) if config.detector.background == "map" else None
        )
        self._unknown_mounts = UnknownMounts()
        self._poses: dict[tuple[str, str], BagPoses] = {}
        self._prefixes: dict[str, str] = {}
        if len(chosen) > 1:
            firsts = {topic: next(bag.messages([topic]))[1] for topic in chosen}
            poses = {topic: self.poses_for(topic, first) for topic, first in firsts.items()}
            self._prefix_shared_ids(firsts, poses)
            self._warn_of_unjoined_frames(firsts, poses)

    def poses_for(self, topic: str, message: Any) -> BagPoses:
        """Return the source of this message's poses. An InputError here ends the whole bag."""
        key = topic, sensor_frame(message, self._config.input)
        if key not in self._poses:
            self._poses[key] = BagPoses(self._spaces, topic, message, self._config)
        return self._poses[key]

    def scan(self, topic: str, message: Any) -> Scan:
        """Return the scan in a message. An InputError here concerns this message only."""
        poses, sensor_id = self.poses_for(topic, message), self._sensor_id(topic, message)
        sensor = poses.locate(message, sensor_id)
        self._unknown_mounts.note(sensor_id, sensor, poses.namespace)
        if type_name(message) == LASER_SCAN:
            return self._lasers.detect(message, sensor, sensor_id, topic)
        return scan_of(message, sensor, sensor_id, self._config.input)

    def warnings(self) -> list[str]:
        """Return warnings about the mounts and time offsets that the scans so far have shown."""
        return self._unknown_mounts.warnings(self._config) + self._lasers.warnings()

    def _sensor_id(self, topic: str, message: Any) -> str:
        own = qualified_name(
            self._prefixes.get(topic, ""), sensor_id_of(message, self._config.input)
        )
        return self.poses_for(topic, message).robot or own

    def _prefix_shared_ids(self, firsts: dict[str, Any], poses: dict[str, BagPoses]) -> None:
        """Put a namespace or a topic in front of an id that different sensors would share."""
        topics_by_id: dict[str, list[str]] = {}
        for topic, first in firsts.items():
            topics_by_id.setdefault(self._sensor_id(topic, first), []).append(topic)
        for sensor_id, topics in topics_by_id.items():
            robots = {topic: poses[topic].namespace for topic in topics}
            names = {topic: topic.removesuffix(FULL_SUFFIX).lstrip("/") for topic in topics}
            spaces = {topic: namespace_of(name) for topic, name in names.items()}
            lasers = all(type_name(firsts[t]) in (LASER_SCAN, FULL_SCAN) for t in topics)
            if len(set(robots.values())) > 1:
                self._prefixes |= robots
            elif len(topics) > 1 and lasers and sensor_id not in self._config.sensors:
                self._prefixes |= spaces if len(set(spaces.values())) == len(topics) else names

    def _warn_of_unjoined_frames(self, firsts: dict[str, Any], poses: dict[str, BagPoses]) -> None:
        """Warn if the sensors' poses are in frames that nothing joins."""
        frames, map_frame = {}, frame_name(self._config.node.map_frame)
        for topic, one in poses.items():
            mount = f"sensors.{self._sensor_id(topic, firsts[topic])}.mount"
            if one.source == "message" and not states_pose(firsts[topic]):
                if mount not in self._config.values:
                    frames[topic] = "no frame"
            else:
                robot = "" if one.fixed_frame == map_frame else one.namespace
                frames[topic] = repr(qualified_name(robot, one.fixed_frame))
        if len(set(frames.values())) > 1:
            listed = ", ".join(f"{topic} in {frame}" for topic, frame in frames.items())
            _logger.warning(
                f"nothing joins the frames of the sensors, which are taken as one: {listed}; "
                "check node.map_frame, or track them apart with bag.topics"
            )
