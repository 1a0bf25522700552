"""Decodes the messages of a ROS 1 or ROS 2 bag, with the optional package rosbags."""

import contextlib
import functools
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.opening import check_readable, open_reader, stored_connections
from lmb_sensor_control.perception.own_messages import FULL_SCAN, FULL_SUFFIX

DEFINITIONS = {
    "lmb_sensor_control/msg/Detection": "float64 range\nfloat64 bearing",
    "lmb_sensor_control/msg/DetectionArray": (
        "std_msgs/Header header\nstring sensor_id\ngeometry_msgs/Pose sensor_pose\n"
        "Detection[] detections"
    ),
    "lmb_sensor_control/msg/FullScan": (
        "std_msgs/Header header\nstring sensor_id\ngeometry_msgs/Pose sensor_pose\n"
        "Detection[] detections\nfloat64[] scores\nstring[] classes\nfloat64[] covariances\n"
        "float64[] dopplers\nfloat64[] view\nstring map_frame\n"
        "float64[] slip\nstring odometry_frame\nfloat64[] odometry_origin\nfloat64[] mount\n"
        "float64[] assumed_mount"
    ),
    "radar_msgs/msg/RadarReturn": (
        "float32 range\nfloat32 azimuth\nfloat32 elevation\nfloat32 doppler_velocity\n"
        "float32 amplitude"
    ),
    "radar_msgs/msg/RadarScan": "std_msgs/Header header\nRadarReturn[] returns",
    "tf/msg/tfMessage": "geometry_msgs/TransformStamped[] transforms",
    "tf2_msgs/msg/TFMessage": "geometry_msgs/TransformStamped[] transforms",
    "vision_msgs/msg/BoundingBox3D": "geometry_msgs/Pose center\ngeometry_msgs/Vector3 size",
    "vision_msgs/msg/Detection3D": (
        "std_msgs/Header header\nObjectHypothesisWithPose[] results\nBoundingBox3D bbox\nstring id"
    ),
    "vision_msgs/msg/Detection3DArray": "std_msgs/Header header\nDetection3D[] detections",
    "vision_msgs/msg/ObjectHypothesis": "string class_id\nfloat64 score",
    "vision_msgs/msg/ObjectHypothesisWithPose": (
        "ObjectHypothesis hypothesis\ngeometry_msgs/PoseWithCovariance pose"
    ),
}
"""The definitions of the types that rosbags lacks. A new type in `MESSAGE_TYPES` may need its own
here, because bags from before Iron carry none."""

_ROS1_DEFINITIONS = DEFINITIONS | {
    "vision_msgs/msg/Detection3D": (
        "std_msgs/Header header\nObjectHypothesisWithPose[] results\nBoundingBox3D bbox\n"
        "sensor_msgs/PointCloud2 source_cloud"
    ),
    "vision_msgs/msg/ObjectHypothesisWithPose": (
        "int64 id\nfloat64 score\ngeometry_msgs/PoseWithCovariance pose"
    ),
}


@functools.cache
def message_types(ros1: bool) -> Any:
    """Return a rosbags type store with every type that is read here."""
    from rosbags.typesys import Stores, get_types_from_msg, get_typestore

    store = get_typestore(Stores.ROS1_NOETIC if ros1 else Stores.ROS2_HUMBLE)
    for name, text in (_ROS1_DEFINITIONS if ros1 else DEFINITIONS).items():
        if name not in store.types:
            store.register(get_types_from_msg(text, name))
    return store


class BagStorage:
    """An open bag, as a context manager. `topics` gives the type of each topic with messages."""

    def __init__(self, path: Path) -> None:
        self._path = path.parent if path.name == "metadata.yaml" else path
        self._ros1 = self._path.suffix.lower() == ".bag" and not self._path.is_dir()
        check_readable(self._path, self._ros1)

    def __enter__(self) -> "BagStorage":
        self._types = message_types(self._ros1)
        with self._reading("cannot be read as a bag"):
            self._reader = open_reader(self._path, self._ros1)
        self._connections = [c for c in stored_connections(self._reader) if c.msgcount]
        self.topics = {c.topic: c.msgtype for c in self._connections}
        return self

    def __exit__(self, *_: object) -> None:
        self._reader.close()

    def of_type(self, kinds: Collection[str]) -> list[str]:
        """Return the topics of these types, sorted by name."""
        return sorted(topic for topic, kind in self.topics.items() if kind in kinds)

    def inputs(self, kinds: Collection[str]) -> list[str]:
        """Return the topics of these types, except a tracker's outputs such as `tracks/poses`."""
        tracks = self.of_type(["lmb_sensor_control/msg/TrackArray"])
        return [topic for topic in self.of_type(kinds) if topic.rpartition("/")[0] not in tracks]

    def choose(self, kinds: Collection[str], wanted: Sequence[str], parameter: str) -> list[str]:
        """Return the `wanted` topics, or else the only topic of these types.

        `parameter` is the name of the setting that gave `wanted`, for the error messages. If the
        bag has a FullScan on TOPIC/full, that topic is returned in place of TOPIC.
        """
        candidates = self.of_type(kinds) if wanted else self.inputs(kinds)
        same = {topic: self._in_full(topic) for topic in candidates}
        found = sorted(set(same.values()))
        if not self.topics:
            listed = sum(connection.msgcount for connection in self._reader.connections)
            raise InputError(
                f"its files hold no messages, though its metadata.yaml lists {listed}"
                if listed
                else "holds no messages: nothing was recorded"
            )
        if not found:
            types = " or ".join(kind.rpartition("/")[2] for kind in kinds)
            raise InputError(f"has no {types} messages; its topics are: {_listed(self.topics)}")
        if not wanted and len(found) > 1:
            raise InputError(f"several topics could serve: {_listed(found)}; set {parameter}")
        by_name = {topic.lstrip("/"): full for topic, full in same.items()}
        for name in wanted:
            if name.lstrip("/") not in by_name:
                raise InputError(f"{parameter} names {name!r}, but the choice is: {_listed(found)}")
        return sorted({by_name[name.lstrip("/")] for name in wanted}) or found

    def messages(self, topics: Collection[str]) -> Iterator[tuple[str, Any]]:
        """Yield the topic and the decoded message, in the order of recording."""
        connections = [c for c in self._connections if c.topic in topics]
        decode = self._types.deserialize_ros1 if self._ros1 else self._types.deserialize_cdr
        if not connections:
            return
        count = 0
        with self._reading("is damaged part of the way through"):
            for connection, _, data in self._reader.messages(connections):
                count += 1
                yield connection.topic, decode(data, connection.msgtype)
        if not count:
            raise InputError(
                f"lists {sum(c.msgcount for c in connections)} messages on {_listed(topics)}, but "
                "its index leads to none; write it anew with `mcap recover` or `ros2 bag convert`"
            )

    def _in_full(self, topic: str) -> str:
        full = topic + FULL_SUFFIX
        return full if self.topics.get(full) == FULL_SCAN else topic

    @contextlib.contextmanager
    def _reading(self, failure: str) -> Iterator[None]:
        """Turn any exception into an InputError, since rosbags reports damage by many types."""
        try:
            yield
        except Exception as error:
            cause = " ".join(str(error).split())[:200].rstrip(".") or type(error).__name__
            repair = "rosbag reindex" if self._ros1 else "ros2 bag reindex"
            raise InputError(
                f"{failure} ({cause}); if the recording was cut short, try `{repair}`"
            ) from None


def _listed(topics: Collection[str]) -> str:
    return ", ".join(sorted(topics)[:20]) + (", ..." if len(topics) > 20 else "") or "none"
