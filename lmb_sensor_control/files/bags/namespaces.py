"""Decides which tf and odometry belong to a topic, when a bag's robots share frame names."""

import itertools
import logging
from collections.abc import Collection

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.frames import FrameTree, Link
from lmb_sensor_control.files.bags.storage import BagStorage
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import frame_name
from lmb_sensor_control.perception.own_messages import FULL_SUFFIX

_TF = ("tf2_msgs/msg/TFMessage", "tf/msg/tfMessage")
_ODOMETRY = ("nav_msgs/msg/Odometry",)

_logger = logging.getLogger(__name__)


def namespace_of(topic: str) -> str:
    """Return all but the last part of a topic's name, without a leading slash."""
    return topic.lstrip("/").rpartition("/")[0]


class BagNamespaces:
    """All tf and odometry of a bag by namespace, read in one pass before the scans.

    `scan_topics` must list every topic of scans in the bag, also those that will not be read,
    because they show which namespaces belong to other robots.
    """

    def __init__(self, bag: BagStorage, scan_topics: Collection[str], config: Config) -> None:
        self._bag = bag
        self._config = config
        self._scan_topics = scan_topics
        self._trees: dict[str, FrameTree] = {}
        self._moving: set[str] = set()
        self._odometries: dict[str, Link] = {}
        for topic, message in bag.messages(bag.of_type(_TF + _ODOMETRY)):
            space = namespace_of(topic)
            if bag.topics[topic] in _TF:
                static = topic.endswith("tf_static")
                self._trees.setdefault(space, FrameTree(space)).add(message, static)
                self._moving.update(() if static else [space])
                continue
            if topic not in self._odometries:
                frames = frame_name(message.header.frame_id), frame_name(message.child_frame_id)
                self._odometries[topic] = Link(*frames, namespace=space)
            pose = message.pose.pose
            self._odometries[topic].add(message.header.stamp, pose.position, pose.orientation)

    def tree(self, topic: str) -> FrameTree:
        """Return the tf tree for the scans on `topic`.

        It joins the tf of the namespaces that contain `topic`; where two place the same frame, the
        inner one wins. Tf of other namespaces fills the gaps, unless it belongs to another robot or
        several of them place the same frames.
        """
        own = [space for space in sorted(self._trees) if _common_namespace(space, topic) == space]
        tree = FrameTree.layered(self._trees[space] for space in own)
        others = [s for s in self._trees if s not in own and not self._is_another_robots(s, topic)]
        placed = self._moving.intersection(own) or self._config.node.map_frame in tree.frames
        if placed:
            others = [space for space in others if not self._trees[space].children & tree.children]
        conflicting = sorted(
            space
            for space in others
            if any(
                self._trees[space].children & self._trees[s].children for s in {*others} - {space}
            )
        )
        settings = self._config.bag
        if not placed and settings.pose_source in ("auto", "tf") and not settings.odometry_topic:
            if conflicting:
                raise InputError(
                    f"the namespace of {topic} has no tf, and "
                    f"{' and '.join(map(repr, conflicting))} place the same frames; "
                    "set bag.odometry_topic or bag.pose_source"
                )
            if others and namespace_of(topic.removesuffix(FULL_SUFFIX)):
                _logger.warning(f"the namespace of {topic} has no tf; taking that of {others[0]!r}")
        return FrameTree.layered([*(self._trees[s] for s in others if s not in conflicting), tree])

    def odometries(self, topic: str) -> dict[str, Link]:
        """Return the candidate odometry topics: those that share most of `topic`'s namespace."""
        wanted = self._config.bag.odometry_topic.replace(",", " ").split()
        if wanted:
            names = self._bag.choose(_ODOMETRY, wanted, "bag.odometry_topic")
        else:
            names = [
                n for n in self._odometries if not self._is_another_robots(namespace_of(n), topic)
            ]
        nearness = {name: len(_common_namespace(namespace_of(name), topic)) for name in names}
        nearest = max(nearness.values(), default=0)
        return {name: self._odometries[name] for name in sorted(names) if nearness[name] == nearest}

    def odometry(self, topic: str) -> Link:
        """Return the odometry for `topic`, or raise an InputError unless exactly one fits."""
        found = self.odometries(topic)
        if len(found) == 1:
            return next(iter(found.values()))
        if found:
            raise InputError(
                f"several topics could serve: {', '.join(found)}; set bag.odometry_topic"
            )
        raise InputError(f"has no Odometry messages for {topic}; see bag.odometry_topic")

    def _is_another_robots(self, space: str, topic: str) -> bool:
        """Return whether `space` is nearer to a scan topic of the same name than to `topic`.

        For example, `bob` belongs to /bob/scan, and so not to /ada/scan.
        """
        return any(
            _last_part(other) == _last_part(topic)
            and len(_common_namespace(space, other)) > len(_common_namespace(space, topic))
            for other in self._scan_topics
        )


def _last_part(topic: str) -> str:
    return topic.removesuffix(FULL_SUFFIX).rpartition("/")[2]


def _common_namespace(space: str, topic: str) -> str:
    """Return the innermost namespace that contains both `space` and `topic`."""
    pairs = zip(space.split("/"), namespace_of(topic).split("/"), strict=False)
    return "/".join(part for part, _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))
