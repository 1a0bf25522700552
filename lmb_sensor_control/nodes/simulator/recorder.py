"""Collecting a run from the topics of a closed loop."""

import numpy as np
from rclpy.node import Node

from lmb_sensor_control.models.records import Estimates, Scan, Truth
from lmb_sensor_control.msg import DetectionArray, GroundTruth, TrackArray
from lmb_sensor_control.nodes.common.poses import scoped
from lmb_sensor_control.perception.messages import pose_of, stamp_seconds
from lmb_sensor_control.perception.own_messages import detections_of
from lmb_sensor_control.sim.loop import Run

_DEPTH = 1000
"""Messages that each subscription can queue. One that overflowed would leave a gap in the run."""


class Recorder:
    """Subscribes on `node` to the topics of a closed loop, and collects them in `run`.

    `robots` are the prefixes of the robots' topics. Only the scans, the truth and the estimates of
    the `Run` are filled.
    """

    def __init__(self, node: Node, robots: list[str]) -> None:
        self.run = Run()
        self.updates = 0
        """The number of messages on `tracks` so far. The tracker sends one for each scan."""
        node.create_subscription(GroundTruth, "ground_truth", self._on_truth, _DEPTH)
        node.create_subscription(TrackArray, "tracks", self._on_tracks, _DEPTH)
        for robot in robots:
            topic = scoped(robot, "detections")
            node.create_subscription(DetectionArray, topic, self._on_scan, _DEPTH)

    def _on_scan(self, message: DetectionArray) -> None:
        time, pose = _time_of(message), pose_of(message.sensor_pose)
        self.run.scans.append(Scan(time, detections_of(message), pose, message.sensor_id))

    def _on_truth(self, message: GroundTruth) -> None:
        positions = np.array([(point.x, point.y) for point in message.positions]).reshape(-1, 2)
        self.run.truth.append(Truth(_time_of(message), tuple(message.ids), positions))

    def _on_tracks(self, message: TrackArray) -> None:
        tracks, time = message.tracks, _time_of(message)
        states = [(t.position.x, t.position.y, t.velocity.x, t.velocity.y) for t in tracks]
        if self.run.estimates and self.run.estimates[-1].time == time:
            self.run.estimates.pop()
        self.run.estimates.append(
            Estimates(
                time,
                np.array([track.label for track in tracks], dtype=np.int64),
                np.array([track.existence for track in tracks]),
                np.array(states).reshape(-1, 4),
                np.array([track.covariance for track in tracks]).reshape(-1, 4, 4),
            )
        )
        self.updates += 1


def _time_of(message: DetectionArray | GroundTruth | TrackArray) -> float:
    return round(stamp_seconds(message.header.stamp), 9)
