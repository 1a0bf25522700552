"""The arguments, nodes and actions from which the files in `launch/` are put together."""

import atexit
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from ament_index_python import PackageNotFoundError, get_package_share_directory
from launch.action import Action
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    OpaqueFunction,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.launch_context import LaunchContext
from launch.launch_description import LaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.reader import config_files, read_values, scenario_names
from lmb_sensor_control.nodes.common.framing import fitted_view
from lmb_sensor_control.parameters.config import Config

PACKAGE = "lmb_sensor_control"
WORLDS = Path(get_package_share_directory(PACKAGE), "gazebo")

Remappings = Sequence[tuple[str, Any]]

# As in Nav2, a robot in a namespace has its own tf tree there.
_OWN_TF = (("/tf", "tf"), ("/tf_static", "tf_static"))


def config_file(name: str) -> str:
    """Return the path at which the file `name` of `config/` is installed."""
    return str(Path(get_package_share_directory(PACKAGE), "config", name))


def common_arguments(params_file: str, use_sim_time: bool) -> list[Action]:
    """Declare the arguments that every launch file has, with the given defaults."""
    return [
        argument("params_file", params_file, "The parameter file of all nodes."),
        argument("namespace", "", "Namespace of all nodes, their topics and their tf tree."),
        argument("use_sim_time", str(use_sim_time).lower(), "Follow the topic /clock."),
        argument("rviz", "false", "Start RViz."),
        OpaqueFunction(function=_require_params_file),
    ]


def argument(name: str, default: str, description: str, **options: Any) -> DeclareLaunchArgument:
    """Declare a launch argument."""
    return DeclareLaunchArgument(name, default_value=default, description=description, **options)


def our_node(
    executable: str,
    remappings: Remappings = (),
    beneath: Mapping[str, Any] | None = None,
    on_top: Mapping[str, Any] | None = None,
    **options: Any,
) -> Node:
    """Return the action that starts one of this package's nodes.

    Its parameters come from the launch argument `params_file`. The file overrides the values in
    `beneath`, and the values in `on_top` override the file. A node that refuses its parameters ends
    the whole launch, so that its message is not overlooked.
    """
    return Node(
        package=PACKAGE,
        executable=executable,
        namespace=LaunchConfiguration("namespace"),
        parameters=[
            *([dict(beneath)] if beneath else []),
            LaunchConfiguration("params_file"),
            {**(on_top or {}), **_sim_time()},
        ],
        remappings=[*_OWN_TF, *remappings],
        output="screen",
        on_exit=lambda event, _: Shutdown(reason="bad settings") if event.returncode == 2 else None,
        **options,
    )


def rviz(
    remappings: Remappings = (), scenarios: tuple[str, str] = ("", ""), simulated: bool = False
) -> Action:
    """Return an action that starts RViz if the argument `rviz` is true.

    The view is fitted to the tracker's parameters. `scenarios` names the scenario that applies if
    `params_file` names none, and the one that applies whatever it names; either may be empty. With
    `simulated`, the map is shown only if the scenario has one.
    """

    def start(context: LaunchContext) -> list[Action]:
        config = _tracker_config(context, *scenarios)
        has_map = config.node.map_frame == "map" and config.input.pose_source == "tf"
        if simulated:
            has_map = bool(config.map.file or config.map.boxes)
        path = scratch_folder() / "view.rviz"
        path.write_text(yaml.safe_dump(fitted_view(Path(config_file("")), config, has_map)))
        node = Node(
            package="rviz2",
            executable="rviz2",
            namespace=LaunchConfiguration("namespace"),
            arguments=["-d", str(path)],
            parameters=[_sim_time()],
            remappings=[*_OWN_TF, *remappings],
        )
        return [node]

    return OpaqueFunction(function=start, condition=IfCondition(LaunchConfiguration("rviz")))


def gazebo_arguments() -> list[Action]:
    """Declare the arguments of a launch file that calls `gazebo`."""
    return [
        argument("gazebo", "true", "Start Gazebo and its bridge. False: use another simulator."),
        argument("gui", "true", "Show Gazebo's window."),
    ]


def gazebo(context: LaunchContext, world: Path) -> list[Action]:
    """Return the actions that start Gazebo on the file `world`, and its bridge to ROS."""
    ros_gz_sim = share(
        "ros_gz_sim",
        "Gazebo's ROS packages are missing: install ros-$ROS_DISTRO-ros-gz, "
        "or pass gazebo:=false and start a simulator yourself",
    )
    gui = IfCondition(LaunchConfiguration("gui")).evaluate(context)
    options = "-r" if gui else "-r -s --headless-rendering"
    return [
        include(
            ros_gz_sim / "launch" / "gz_sim.launch.py",
            gz_args=f'{options} "{world}"',
            on_exit_shutdown="true",
        ),
        Node(
            package="ros_gz_bridge",
            executable="parameter_bridge",
            namespace=LaunchConfiguration("namespace"),
            parameters=[{"config_file": str(WORLDS / "bridge.yaml")}],
            output="screen",
        ),
    ]


def share(package: str, if_missing: str) -> Path:
    """Return another package's share folder, or raise an error with the text `if_missing`."""
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise RuntimeError(if_missing) from None


def include(path: Path, **arguments: str) -> Action:
    """Include another launch file in its own scope, so that `arguments` do not replace ours."""
    source = PythonLaunchDescriptionSource(str(path))
    return GroupAction([IncludeLaunchDescription(source, launch_arguments=arguments.items())])


def scratch_folder() -> Path:
    """Make a temporary folder that is removed when the launch ends."""
    folder = tempfile.mkdtemp(prefix=f"{PACKAGE}_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def simulation(default_scenario: str) -> LaunchDescription:
    """Return a launch of the simulator, the tracker and the planner.

    `/clock` is remapped into the namespace, so that several simulations can run side by side.
    """

    def nodes(context: LaunchContext) -> list[Action]:
        scenario = LaunchConfiguration("scenario").perform(context)
        if scenario not in scenario_names() and Path(scenario).is_file():
            scenario = str(Path(scenario).absolute())
        beneath = {"scenario": default_scenario, "input.pose_source": "message"}
        on_top = {"scenario": ParameterValue(scenario, value_type=str)} if scenario else {}
        clock = [("/clock", "clock")]
        actions = [
            our_node(name, clock, beneath, on_top) for name in ("simulator", "tracker", "planner")
        ]
        return [*actions, rviz(clock, (default_scenario, scenario), simulated=True)]

    about = f"A built-in scenario or a file. Empty: that of params_file, or {default_scenario}."
    return LaunchDescription(
        [
            argument("scenario", "", about),
            *common_arguments(config_file("sim.yaml"), use_sim_time=True),
            OpaqueFunction(function=nodes),
        ]
    )


def _tracker_config(context: LaunchContext, beneath: str, on_top: str) -> Config:
    """Return the parameters that the tracker will have, given the two `scenarios` of `rviz`."""
    params_file = LaunchConfiguration("params_file").perform(context)
    tracker = LaunchConfiguration("namespace").perform(context) + "/tracker"
    try:
        values = read_values(params_file, tracker)
        scenario = on_top or (beneath if len(config_files(params_file)) == 1 else "")
        return Config({**(read_values(scenario, tracker) if scenario else {}), **values})
    except InputError:
        return Config()  # The nodes report it.


def _sim_time() -> dict[str, ParameterValue]:
    return {"use_sim_time": ParameterValue(LaunchConfiguration("use_sim_time"), value_type=bool)}


def _require_params_file(context: LaunchContext) -> None:
    """Refuse a missing file. launch_ros would only warn, and start the nodes with defaults."""
    path = LaunchConfiguration("params_file").perform(context)
    if not Path(path).is_file():
        raise FileNotFoundError(f"params_file: there is no file {path!r}")
