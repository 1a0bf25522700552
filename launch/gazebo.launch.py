"""A lidar robot follows two walkers in Gazebo Harmonic: detector, tracker, planner, go-to-goal."""

from pathlib import Path

from ament_index_python import PackageNotFoundError, get_package_share_directory
from launch.actions import IncludeLaunchDescription, OpaqueFunction
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node

from launch import LaunchDescription
from lmb_sensor_control.nodes.launching import (
    PACKAGE,
    argument,
    common_arguments,
    config_file,
    our_node,
    rviz,
)

FOLDER = Path(get_package_share_directory(PACKAGE), "gazebo")


def gazebo(context):
    try:
        ros_gz_sim = Path(get_package_share_directory("ros_gz_sim"))
    except PackageNotFoundError:
        raise RuntimeError(
            "Gazebo's ROS packages are missing: install ros-$ROS_DISTRO-ros-gz, "
            "or pass gazebo:=false and start a simulator yourself"
        ) from None
    gui = IfCondition(LaunchConfiguration("gui")).evaluate(context)
    options = "-r" if gui else "-r -s --headless-rendering"
    return [
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(ros_gz_sim / "launch" / "gz_sim.launch.py")),
            launch_arguments=[
                ("gz_args", f'{options} "{FOLDER / "hall.sdf"}"'),
                ("on_exit_shutdown", "true"),
            ],
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=LaunchConfiguration("namespace"),
            parameters=[{"config_file": str(FOLDER / "bridge.yaml")}],
            output="screen",
        ),
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            *common_arguments(config_file("gazebo.yaml"), use_sim_time=True),
            argument("gazebo", "true", "Start Gazebo and its bridge. False: only our nodes."),
            argument("gui", "true", "Show Gazebo's window."),
            OpaqueFunction(function=gazebo, condition=IfCondition(LaunchConfiguration("gazebo"))),
            *(our_node(name) for name in ("detector", "tracker", "planner", "go_to_goal")),
            rviz("near.rviz"),
        ]
    )
