"""The `detector` node, which finds targets in laser scans and publishes them as detections."""

import itertools
from typing import Any

from sensor_msgs.msg import LaserScan

from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.msg import DetectionArray, FullScan
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.conversions import full_scan_message
from lmb_sensor_control.nodes.common.main import run
from lmb_sensor_control.nodes.common.poses import pose_source, robot_scopes
from lmb_sensor_control.nodes.common.scan_queue import ScanQueue
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.bank import LaserBank
from lmb_sensor_control.perception.messages import frame_name
from lmb_sensor_control.perception.own_messages import FULL_SUFFIX
from lmb_sensor_control.perception.placement import Placement

_LIKELY = 0.5
"""The least score of a detection in the DetectionArray, at which a target is as likely as clutter.
That message has no scores, so its readers could not discount the doubtful ones."""


class DetectorNode(BaseNode):
    """Answers each LaserScan with a FullScan, and with a DetectionArray of the likely targets."""

    def __init__(self, **options: Any) -> None:
        super().__init__("detector", ("detector", "sensor", "sensors"), **options)
        self._lasers = LaserBank(self.config, load_map(self.config))
        self._poses = pose_source(self)
        self._detections = self.create_publisher(DetectionArray, "detections", 10)
        full_topic = self.resolve_topic_name("detections") + FULL_SUFFIX
        self._full_scans = self.create_publisher(FullScan, full_topic, 10)
        ScanQueue(self).subscribe(LaserScan, "scan", self._locate, self._on_scan)
        self.listen_to_map(self._lasers.set_map)
        self.time_jump_callbacks.append(self._lasers.reset)
        self.health.checks.append(self._lasers.warnings)

    def reconfigure(self, config: Config) -> None:
        self._lasers.reconfigure(config)

    def _sensor_id(self, message: LaserScan) -> str:
        """Return the robot's name in a team, unless `sensors` has the frame; else the frame."""
        frame = frame_name(message.header.frame_id) or "sensor"
        team = [] if frame in self.config.sensors else filter(None, robot_scopes(self.config))
        return next((name for name in team if name in self.get_namespace().split("/")), frame)

    def _locate(self, message: LaserScan) -> Placement:
        return self._poses.locate(message, self._sensor_id(message))

    def _on_scan(self, message: LaserScan, laser: Placement) -> None:
        scan = self._lasers.detect(message, laser, self._sensor_id(message))
        map_frame = self.map_frame if self._poses.measures else ""
        full = full_scan_message(message.header, scan, laser, map_frame)
        self._full_scans.publish(full)
        likely = full.detections
        if scan.scores is not None:
            likely = list(itertools.compress(likely, scan.scores >= _LIKELY))
        self._detections.publish(
            DetectionArray(header=full.header, sensor_pose=full.sensor_pose, detections=likely)
        )
        self.health.values["detections"] = len(likely)


def main() -> int:
    """Run the node."""
    return run(DetectorNode)
