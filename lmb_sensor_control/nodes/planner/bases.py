"""Where the planner's robots are, and which sensor each of them steers."""

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.msg import SensorState
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.poses import PoseSource, PoseUnavailable
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import pose_of, stamp_seconds


class Bases:
    """Finds the pose of each robot's base, and the sensor that the robot carries.

    The node keeps `sensors` set to the sensor states of the newest Density message.
    """

    def __init__(self, node: BaseNode, poses: PoseSource) -> None:
        self.sensors: list[SensorState] = []
        self._node, self._poses = node, poses

    def locate(self, robot: str, now: float) -> tuple[str, FloatArray, FloatArray]:
        """Return the id of the robot's sensor, its mount (3,), and the base's pose (3,) in the map.

        If the pose source has no pose of the base, it is derived from the sensor's last scan.
        PoseUnavailable is raised if the scan or the pose is missing or older than `input.timeout`.
        """
        sensor, config = self._sensor_of(robot), self._node.config
        mount = self._poses.mount(sensor.sensor_id, sensor.header.frame_id, robot)
        scanned = stamp_seconds(sensor.header.stamp)
        from_scan = scanned, compose(pose_of(sensor.pose), invert(mount))
        stamp, pose = self._poses.base(robot) or from_scan
        if stale := staleness("scan", scanned, now, config) or staleness(
            "pose", stamp, now, config
        ):
            raise PoseUnavailable(stale)
        return sensor.sensor_id, mount, pose

    def _sensor_of(self, robot: str) -> SensorState:
        """Return the sensor whose id is the robot's name.

        For a single robot, `robot` is empty. It steers the sensor named in `robots`, or else the
        first by id.
        """
        by_id = {sensor.sensor_id: sensor for sensor in self.sensors}
        for name in [robot] if robot else [*self._node.config.robots, *sorted(by_id)]:
            if name in by_id:
                return by_id[name]
        raise PoseUnavailable("its sensor has sent no scan")


def staleness(what: str, stamp: float, now: float, config: Config) -> str:
    """Return why the input called `what` is too old to steer by, or "" if it is fresh enough."""
    if abs(now - stamp) <= config.input.timeout:
        return ""
    return f"stale {what}: it is {now - stamp:.1f} s old, beyond input.timeout"
