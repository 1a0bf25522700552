"""The hall of gazebo/hall.sdf in ir-sim, as a ROS node with the topics of gazebo/bridge.yaml."""

import tempfile
from pathlib import Path

import irsim
import numpy as np
import yaml
from geometry_msgs.msg import Twist
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from lmb_sensor_control.nodes.common.conversions import header_at, pose_message

STEP_TIME = 0.1
LIDAR_RANGE = 5.0
WALLS = [[-11, -8], [11, -8], [11, 8], [-11, 8], [-11, -8]]
PILLARS = [(2.5, 1.0), (-2.5, -1.0)]
PILLAR_RADIUS = 0.3


def hall(seed):
    """An ir-sim world. Two walkers tour the hall on a random route and give way to nobody."""
    rng = np.random.default_rng(seed)
    side, speed = rng.choice([-1, 1]), rng.uniform(0.5, 0.75)
    angles = -np.pi / 2 + side * np.arange(1, 9) * np.pi / 4
    route = np.column_stack([9.5 * np.cos(angles), 6.8 * np.sin(angles)])
    route *= rng.uniform(0.6, 1, (len(route), 1))
    walkers = [
        {
            "kinematics": {"name": "omni"},
            "shape": {"name": "circle", "radius": 0.2},
            "state": [float(-side * lag), -5.5, 0],
            "goal": [[[x, y, 0] for x, y in route.tolist()]],
            "vel_max": [float(speed)] * 2,
            "vel_min": [-float(speed)] * 2,
            "behavior": {"name": "dash", "loop": True},
        }
        for lag in (0, 1.8)
    ]
    pillars = [
        {"shape": {"name": "circle", "radius": PILLAR_RADIUS}, "state": [x, y, 0]}
        for x, y in PILLARS
    ]
    lidar = {"range_min": 0.1, "range_max": LIDAR_RANGE, "angle_range": 6.2657, "number": 360}
    robot = {
        "kinematics": {"name": "diff"},
        "shape": {"name": "circle", "radius": 0.25},
        "state": [0, -3.5, 0],
        "vel_max": [1, 1.5],
        "vel_min": [-1, -1.5],
        "acce": [2, 4],
        "sensors": [{"name": "lidar2d", "noise": True, "std": 0.01, **lidar}],
    }
    walls = {"shape": {"name": "linestring", "vertices": WALLS}, "state": [0, 0, 0]}
    return {
        "world": {"width": 24, "height": 18, "offset": [-12, -9], "step_time": STEP_TIME},
        "robot": [robot],
        "obstacle": [*walkers, *pillars, walls],
    }


class IrSimBridge(Node):
    """Takes `cmd_vel`, and gives `/clock`, `odom` and `scan` at each call of `step`."""

    def __init__(self, seed, **options):
        super().__init__("ir_sim", **options)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "hall.yaml")
            path.write_text(yaml.safe_dump(hall(seed)))
            self.world = irsim.make(str(path), headless=True, seed=seed, log_level="ERROR")
        self.walkers = self.world.obstacle_list[:2]
        self.time = 0.0
        self._command = np.zeros((2, 1))
        self._clock_out = self.create_publisher(Clock, "/clock", 10)
        self.odometry = self.create_publisher(Odometry, "odom", 10)
        self.scans = self.create_publisher(LaserScan, "scan", 10)
        self.create_subscription(Twist, "cmd_vel", self._on_command, 10)

    def _on_command(self, message):
        """Like Gazebo's DiffDrive, the robot holds its last command."""
        self._command = np.array([[message.linear.x], [message.angular.z]])

    def step(self):
        """Advance the world by one scan, and return the stamp."""
        self.world.step(self._command)
        self.time = round(self.time + STEP_TIME, 6)
        odometry = Odometry(header=header_at(self.time, "map"), child_frame_id="base_link")
        odometry.pose.pose = pose_message(self.world.robot.state[:3, 0])
        lidar = self.world.get_lidar_scan()
        fields = ("angle_min", "angle_max", "angle_increment", "range_min", "range_max")
        scan = LaserScan(
            header=header_at(self.time, "base_link"),
            ranges=lidar["ranges"].tolist(),
            **{field: float(lidar[field]) for field in fields},
        )
        self._clock_out.publish(Clock(clock=scan.header.stamp))
        self.odometry.publish(odometry)
        self.scans.publish(scan)
        return scan.header.stamp
