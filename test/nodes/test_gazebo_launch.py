"""gazebo.launch.py under the real `ros2 launch`, as far as it goes without Gazebo."""

import importlib
import shutil

import numpy as np
import pytest
from ament_index_python import get_packages_with_prefixes

from lmb_sensor_control.msg import TrackArray  # isort: skip

LAUNCH = ("ros2", "launch", "lmb_sensor_control", "gazebo.launch.py")

pytestmark = pytest.mark.skipif(not shutil.which("ros2"), reason="needs `ros2 launch`")


def test_without_gazebo_it_says_what_to_install(rig):
    if "ros_gz_sim" in get_packages_with_prefixes():
        pytest.skip("Gazebo is installed")
    launch = rig.run(*LAUNCH)
    rig.until(lambda: launch.poll() is not None)
    assert launch.returncode != 0
    assert "install ros-$ROS_DISTRO-ros-gz" in launch.output


def test_its_nodes_follow_the_walkers_of_another_simulator(rig, repository, monkeypatch):
    pytest.importorskip("irsim")
    monkeypatch.syspath_prepend(repository / "benchmarks")
    launch = rig.run(*LAUNCH, "gazebo:=false")
    bridge = importlib.import_module("irsim_bridge").IrSimBridge(1, context=rig.context)
    rig.executor.add_node(bridge)
    heard = rig.record(TrackArray, "tracks")
    rig.until(lambda: len({message.status[0].name for message in rig.diagnostics}) == 4)
    rig.until(lambda: bridge.odometry.get_subscription_count() == 4)
    rig.until(lambda: heard, bridge.step)
    while bridge.time < 12:
        stamp = bridge.step()
        rig.until(lambda stamp=stamp: heard[-1].header.stamp == stamp)

    robot = bridge.world.robot
    assert not robot.collision
    assert np.hypot(*(robot.state - robot.init_state)[:2, 0]) > 2
    assert heard[-1].tracks
    launch.interrupt()
    assert "Traceback" not in launch.output
