"""Running a node as a process that reports bad settings in one line and ends quietly on Ctrl-C."""

import contextlib
import gc
import os
import signal
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import rclpy
from rclpy.exceptions import InvalidTopicNameException
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from lmb_sensor_control.arrays import keep_freed_memory
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.sections import warnings_for
from lmb_sensor_control.nodes.common.arguments import Files, lenient_arguments
from lmb_sensor_control.nodes.common.base import BaseNode


def run(make_node: Callable[[], BaseNode]) -> int:
    """Spin one node until SIGINT or SIGTERM, and return the exit status."""
    files: Files = {}
    try:
        with ros_session(sys.argv, files) as interrupted:
            node = make_node()
            for path, sections in files.items():
                if not path.name.startswith("launch_params_"):  # It may hold only use_sim_time.
                    for text in warnings_for(node.get_fully_qualified_name(), path, sections):
                        node.get_logger().warning(text)
            # A full collection of all that was imported takes longer than a scan period.
            gc.freeze()
            spin([node], interrupted.is_set)
    except (InputError, InvalidTopicNameException) as error:
        print(f"error: {' '.join(str(error).split())}", file=sys.stderr)
        return 2
    return 0


@contextlib.contextmanager
def ros_session(arguments: Sequence[str], files: Files | None = None) -> Iterator[threading.Event]:
    """Start rclpy with the command-line `arguments`, and shut it down when the block ends.

    The block gets an event that SIGINT and SIGTERM set. rclpy's own signal handlers are not used,
    because they shut the context down under a running callback, which then raises. The parameter
    files that were read are stored in `files`.
    """
    keep_freed_memory()
    interrupted = threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: interrupted.set())
    with tempfile.TemporaryDirectory() as folder:
        arguments = lenient_arguments(arguments, Path(folder), {} if files is None else files)
        try:
            rclpy.init(args=arguments, signal_handler_options=SignalHandlerOptions.NO)
        except RuntimeError as error:
            raise InputError(f"ROS did not start: {error}") from None
    try:
        yield interrupted
    finally:
        # One Ctrl-C arrives twice under `ros2 launch`, the second time while Python exits.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        rclpy.try_shutdown()


def spin(nodes: Sequence[BaseNode], done: Callable[[], bool]) -> None:
    """Run `nodes` in one executor until `done()`, then stop and destroy them."""
    executor = SingleThreadedExecutor()
    for node in nodes:
        executor.add_node(node)
    try:
        while not done():
            executor.spin_once(timeout_sec=0.1)
    finally:
        for node in nodes:
            node.stop()
        executor.shutdown()
        for node in nodes:
            node.destroy_node()


def loopback_environment(domain: int) -> dict[str, str]:
    """Return environment variables that confine ROS to this computer and to `domain`.

    They keep a simulation's goals away from any real robot on the network.
    """
    humble = {"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {}
    return humble | {
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_DISCOVERY_SERVER": "",
        "ROS_STATIC_PEERS": "",
        "ROS_DOMAIN_ID": str(domain),
    }
