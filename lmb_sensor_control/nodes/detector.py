"""The `detector` node: laser scans in, detections out."""

from typing import Any

from sensor_msgs.msg import LaserScan

from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.models.occupancy import OccupancyMap
from lmb_sensor_control.msg import DetectionArray
from lmb_sensor_control.nodes.base import BaseNode
from lmb_sensor_control.nodes.conversions import detections_message, pose_message
from lmb_sensor_control.nodes.main import run
from lmb_sensor_control.nodes.poses import pose_source
from lmb_sensor_control.nodes.scan_queue import ScanQueue
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.detector import LaserDetector
from lmb_sensor_control.perception.messages import frame_name
from lmb_sensor_control.perception.placement import Placement, placed_sweep


class DetectorNode(BaseNode):
    """Publishes one DetectionArray for each LaserScan, with the scan's header."""

    def __init__(self, **options: Any) -> None:
        super().__init__("detector", ("detector", "sensor", "sensors"), **options)
        self._detector = LaserDetector(self.config.detector, load_map(self.config))
        self._poses = pose_source(self)
        self._detections = self.create_publisher(DetectionArray, "detections", 10)
        ScanQueue(self).subscribe(LaserScan, "scan", self._locate, self._on_scan)
        self.listen_to_map(self._on_map)
        self.time_jump_callbacks.append(self._detector.reset)

    def reconfigure(self, config: Config) -> None:
        self._detector.reconfigure(config.detector)

    def _on_map(self, occupancy: OccupancyMap) -> None:
        self._detector.occupancy = occupancy

    def _locate(self, message: LaserScan) -> Placement:
        return self._poses.locate(message, frame_name(message.header.frame_id))

    def _on_scan(self, message: LaserScan, laser: Placement) -> None:
        scan = self._detector.detect(placed_sweep(message, laser), laser.pose)
        in_own_frame = scan.detections * [1, -1 if laser.upside_down else 1]
        pose = pose_message(laser.pose, laser.upside_down)
        self._detections.publish(detections_message(message.header, in_own_frame, pose))
        self.health.values["detections"] = len(in_own_frame)


def main() -> int:
    """Run the node."""
    return run(DetectorNode)
