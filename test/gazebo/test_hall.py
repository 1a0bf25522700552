"""The world, the bridge file and the parameter file agree. Gazebo itself is not run."""

import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.maps.occupancy import inside_polygon

CHECKER = """
#include <iostream>
#include <sdf/Root.hh>
int main(int, char** arguments) {
  sdf::Root root;
  const auto errors = root.Load(arguments[1]);
  for (const auto& error : errors) std::cout << error.Message() << "\\n";
  return !errors.empty();
}
"""


@pytest.fixture
def world(repository):
    return ElementTree.parse(repository / "gazebo" / "hall.sdf").getroot()


@pytest.fixture
def config(repository):
    return load_config(repository / "config" / "gazebo.yaml")


def test_libsdformat_loads_the_world(repository, tmp_path):
    query = ["pkg-config", "--cflags", "--libs", "sdformat12"]
    if not shutil.which("pkg-config") or subprocess.run(query, capture_output=True).returncode:
        pytest.skip("needs pkg-config and Debian's libsdformat-dev")
    flags = subprocess.check_output(query, text=True).split()
    checker, sdf = tmp_path / "check", repository / "gazebo" / "hall.sdf"
    command = ["c++", "-std=c++17", "-x", "c++", "-", "-o", checker, *flags]
    subprocess.run(command, input=CHECKER, text=True, check=True)
    result = subprocess.run([checker, sdf], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    # Gazebo's sensors read gz_frame_id, which the format does not define.
    assert all("gz_frame_id" in line for line in result.stderr.splitlines())
    broken = tmp_path / "broken.sdf"
    broken.write_text(sdf.read_text().replace("<child>left_wheel", "<child>no_wheel"))
    assert subprocess.run([checker, broken], capture_output=True).returncode == 1


def test_the_bridge_carries_the_worlds_topics(repository, world):
    bridge = yaml.safe_load((repository / "gazebo" / "bridge.yaml").read_text())
    odometry = ".//plugin[@name='gz::sim::systems::OdometryPublisher']/"
    sent = [".//sensor/topic", odometry + "odom_topic", odometry + "tf_topic"]
    expected = {f"/{world.findtext(path)}": "GZ_TO_ROS" for path in sent}
    expected |= {"/clock": "GZ_TO_ROS", f"/{world.findtext('.//plugin/topic')}": "ROS_TO_GZ"}
    expected["/true_odom"] = "GZ_TO_ROS"
    assert {row["gz_topic_name"]: row["direction"] for row in bridge} == expected


def test_the_parameters_describe_the_worlds_robot(world, config):
    assert world.findtext(".//odom_frame") == config.node.map_frame
    assert world.findtext(".//robot_base_frame") == config.node.base_frame
    assert float(world.findtext(".//lidar/range/max")) == config.sensor.max_range
    assert float(world.findtext(".//wheel_separation")) / 2 < config.platform.radius


def test_the_walkers_circle_inside_the_workspace(world, config):
    walkers = [model for model in world.iter("model") if model.get("name").startswith("walker")]
    assert len(walkers) == 2
    for walker in walkers:
        x, y, *_, yaw = map(float, walker.findtext("pose").split())
        speed = float(walker.findtext(".//initial_linear").split()[0])
        radius = speed / float(walker.findtext(".//initial_angular").split()[2])
        turn = yaw + np.linspace(0, 2 * np.pi, 50)
        path = [x, y] + radius * np.column_stack(
            [np.sin(turn) - np.sin(yaw), np.cos(yaw) - np.cos(turn)]
        )
        assert inside_polygon(np.reshape(config.map.workspace, (-1, 2)), path).all()
        assert speed < config.platform.max_speed
