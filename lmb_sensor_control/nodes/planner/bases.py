"""Where the planner's robots are, and which sensor each of them steers."""

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import compose, invert
from lmb_sensor_control.msg import SensorState
from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.nodes.common.poses import PoseSource, PoseUnavailable
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.messages import pose_of, stamp_seconds


class Bases:
    """`sensors` are those of the newest density."""

    def __init__(self, node: BaseNode, poses: PoseSource) -> None:
        self.sensors: list[SensorState] = []
        self._node, self._poses = node, poses

    def locate(self, robot: str, now: float) -> tuple[str, FloatArray, FloatArray]:
        """The id and the mount of the robot's sensor, and the pose of its base."""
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
        """A single robot steers the sensor that has its name, or else the first by id."""
        by_id = {sensor.sensor_id: sensor for sensor in self.sensors}
        for name in [robot] if robot else [*self._node.config.robots, *sorted(by_id)]:
            if name in by_id:
                return by_id[name]
        raise PoseUnavailable("its sensor has sent no scan")


def staleness(what: str, stamp: float, now: float, config: Config) -> str:
    """Why `what` is too old to steer by; empty if it is not."""
    if abs(now - stamp) <= config.input.timeout:
        return ""
    return f"stale {what}: it is {now - stamp:.1f} s old, beyond input.timeout"
