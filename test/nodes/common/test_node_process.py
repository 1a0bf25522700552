"""A node's entry point, and not its import, sets the process up."""

import platform
import runpy
import sys

import pytest

SCRIPT = """
import signal
from lmb_sensor_control.nodes.common import main
from lmb_sensor_control.nodes.planner import node as planner

def state():
    return keeps_freed_memory(), signal.getsignal(signal.SIGTERM) != signal.SIG_DFL

before = state()
with main.ros_session([]):
    print(*before, *state())
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="asks glibc")
def test_a_session_keeps_freed_memory_and_takes_the_signals(rig, repository):
    probe = runpy.run_path(str(repository / "test" / "test_process_state.py"))["PROBE"]
    process = rig.run(sys.executable, "-c", probe + SCRIPT)
    rig.until(lambda: process.poll() is not None)
    assert "False False True True" in process.output
