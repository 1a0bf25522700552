"""The tracks in the forms that other packages take. Each is made only while someone subscribes."""

import array
from collections.abc import Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import Pose, PoseArray
from sensor_msgs.msg import PointCloud2, PointField
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.msg import TrackSources, TrackStatus
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.conversions import pose_message, status_message
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.marked_paths import marked_paths, target_radius

try:
    from vision_msgs import msg as vision
except ImportError:
    vision = None

_DEPTH = 10
_CLEARING_RAYS, _CLEARING_RANGE = 2048, 1000.0
"""So many rays pass through every cell of 5 cm within 10 m."""


class TrackOutputs:
    """The topics below `tracks`. `belief` gives the tracker's belief at the time of publishing."""

    def __init__(self, node: BaseNode, belief: Callable[[], Belief]) -> None:
        self._node, self._belief = node, belief
        base = node.resolve_topic_name("tracks")

        def publisher(kind: type, name: str) -> Any:
            return node.create_publisher(kind, f"{base}/{name}", _DEPTH)

        self._forms: list[tuple[Any, Callable[[Header, Estimates, Config], Any]]] = [
            (publisher(PoseArray, "poses"), poses_message),
            (publisher(PointCloud2, "predicted"), self._predicted_message),
            (publisher(TrackStatus, "status"), lambda head, found, _: status_message(head, found)),
        ]
        if vision is not None:
            self._forms.append((publisher(vision.Detection3DArray, "objects"), objects_message))
        self._clearing = publisher(PointCloud2, "clearing")
        self._sources = publisher(TrackSources, "sources")

    def publish_tracks(self, header: Header, estimates: Estimates) -> None:
        """Send the reported tracks in each form that is wanted."""
        for publisher, make in self._forms:
            if publisher.get_subscription_count():
                publisher.publish(make(header, estimates, self._node.config))

    def publish_scan(
        self, header: Header, estimates: Estimates, scan: Scan, origin: TrackSources
    ) -> None:
        """Send what belongs to the scan just used. `origin` names its message."""
        if self._clearing.get_subscription_count():
            turn = np.linspace(0, 2 * np.pi, _CLEARING_RAYS, endpoint=False)
            ring = scan.pose[:2] + _CLEARING_RANGE * np.column_stack([np.cos(turn), np.sin(turn)])
            self._clearing.publish(_cloud(header, ring))
        if self._sources.get_subscription_count():
            for source in estimates.sources:
                if (source.sensor_id, source.time) == (scan.sensor_id, scan.time):
                    fed = source.rows >= 0
                    origin.labels = estimates.labels[fed].tolist()
                    origin.detections = source.rows[fed].tolist()
            self._sources.publish(origin)

    def _predicted_message(
        self, header: Header, estimates: Estimates, config: Config
    ) -> PointCloud2:
        """Points along the path of each sharp track, from now to `node.prediction_time` ahead."""
        labels, times, paths = marked_paths(self._belief(), estimates, config)
        extras = {"time": np.tile(times, len(paths)), "label": labels.repeat(len(times))}
        return _cloud(header, paths.reshape(-1, 2), **extras)


def poses_message(header: Header, estimates: Estimates, _: Config) -> PoseArray:
    """A pose for each track, which faces the way that it moves."""
    return PoseArray(header=header, poses=_poses(estimates))


def objects_message(header: Header, estimates: Estimates, config: Config) -> Any:
    """A vision_msgs/Detection3DArray. The label is the id, and the existence the score."""
    side = 2 * target_radius(config)
    covariances = np.zeros((len(estimates.labels), 6, 6))
    covariances[:, :2, :2] = estimates.covariances[:, :2, :2]
    covariances[:, 5, 5] = _heading_variances(estimates)
    message = vision.Detection3DArray(header=header)
    for row, pose in enumerate(_poses(estimates)):
        result = vision.ObjectHypothesisWithPose()
        result.hypothesis.class_id = estimates.classes[row] if estimates.classes else ""
        result.hypothesis.score = float(estimates.existence[row])
        result.pose.pose, result.pose.covariance = pose, covariances[row].ravel()
        found = vision.Detection3D(header=header, results=[result], id=str(estimates.labels[row]))
        found.bbox.center, size = pose, found.bbox.size
        size.x = size.y = size.z = side
        message.detections.append(found)
    return message


def _poses(estimates: Estimates) -> list[Pose]:
    x, y, vx, vy = estimates.states.T
    return [pose_message(pose) for pose in np.column_stack([x, y, np.arctan2(vy, vx)])]


def _heading_variances(estimates: Estimates) -> FloatArray:
    """To first order, and at most that of an even spread over the circle."""
    across = estimates.states[:, [3, 2]] * [-1, 1]
    spread = np.einsum("ni,nij,nj->n", across, estimates.covariances[:, 2:, 2:], across)
    with np.errstate(invalid="ignore", divide="ignore"):
        return np.fmin(spread / np.sum(across**2, axis=1) ** 2, np.pi**2 / 3)


def _cloud(header: Header, positions: FloatArray, **extras: np.ndarray) -> PointCloud2:
    """`positions` (n, 2) at z = 0, with further fields (n,) of four bytes each."""
    columns = {"x": positions[:, 0], "y": positions[:, 1], "z": np.zeros(len(positions)), **extras}
    whole = {name for name, values in columns.items() if values.dtype.kind == "i"}
    points = np.empty(len(positions), [(n, "<u4" if n in whole else "<f4") for n in columns])
    fields = []
    for index, (name, values) in enumerate(columns.items()):
        points[name] = values
        kind = PointField.UINT32 if name in whole else PointField.FLOAT32
        fields.append(PointField(name=name, offset=4 * index, datatype=kind, count=1))
    return PointCloud2(
        header=header,
        height=1,
        width=len(points),
        fields=fields,
        point_step=points.itemsize,
        row_step=points.nbytes,
        data=array.array("B", points.tobytes()),
        is_dense=True,
    )
