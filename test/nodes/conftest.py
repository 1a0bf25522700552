"""Real nodes on loopback, in a DDS domain of their own. Without ROS these tests are skipped."""

import fcntl
import importlib.util
import os
import tempfile
from pathlib import Path

import pytest

import lmb_sensor_control.nodes  # noqa: F401  (brings the generated messages into reach)

if not all(importlib.util.find_spec(name) for name in ("rclpy", "lmb_sensor_control.msg")):

    class WithoutRos(pytest.Module):
        def collect(self):
            pytest.skip("needs ROS 2 and the built package; run `make test`")

    def pytest_pycollect_makemodule(module_path, parent):
        return WithoutRos.from_parent(parent, path=module_path)


@pytest.fixture(scope="session")
def domain():
    """Sets a ROS_DOMAIN_ID that no other run of these tests on this machine has."""
    for number in range(40, 80):
        path = Path(tempfile.gettempdir()) / f"lmb-test-domain-{os.getuid()}-{number}"
        with path.open("w") as lock, pytest.MonkeyPatch.context() as patch:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            from lmb_sensor_control.nodes.common.main import loopback_environment

            for name, value in loopback_environment(number).items():
                patch.setenv(name, value)
            yield number
            return
    pytest.fail("every test domain is taken")


@pytest.fixture
def rig(domain, tmp_path):
    from rig import Rig

    rig = Rig(tmp_path)
    yield rig
    rig.close()
