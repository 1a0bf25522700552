"""A node takes a retired parameter at start-up and while running, and logs what replaced it."""

import dataclasses

import pytest

from lmb_sensor_control.nodes.common.base import BaseNode
from lmb_sensor_control.parameters.config import GROUPS
from lmb_sensor_control.parameters.nodes import GoalParameters
from lmb_sensor_control.parameters.schema import retired_parameter

NOTICE = "goal.patience is retired and has no effect. Set `goal.retry_interval` instead."


@dataclasses.dataclass(frozen=True)
class GoalWithPatience(GoalParameters):
    patience: int = retired_parameter(3, "", "Set `goal.retry_interval` instead.", live=False)


class Reader(BaseNode):
    def __init__(self, groups=("goal",), **options):
        self.reconfigured = 0
        super().__init__("reader", groups, **options)

    def reconfigure(self, config):
        self.reconfigured += 1


@pytest.fixture(autouse=True)
def _retire(monkeypatch):
    monkeypatch.setitem(GROUPS, "goal", GoalWithPatience)


@pytest.fixture
def notices(capfd):
    """A function that counts the notices logged at the level INFO since its last call."""

    def count():
        lines = [line for line in capfd.readouterr().err.splitlines() if "retired" in line]
        assert all("[INFO]" in line and NOTICE in line for line in lines)
        return len(lines)

    return count


def test_at_start_up(rig, notices):
    node = rig.add(Reader, {"goal.patience": 5})
    assert node.get_parameter("goal.patience").value == 5
    assert node.describe_parameter("goal.patience").description.startswith("Retired")
    assert node.health.lasting_warnings == []
    assert notices() == 1
    assert rig.set("/reader", "goal.min_turn", 1.0).successful
    assert (node.reconfigured, notices()) == (1, 0)


def test_while_running(rig, notices):
    node = rig.add(Reader, {"goal.patience": 3})
    assert notices() == 0
    for value in (4, 3, 5):
        assert rig.set("/reader", "goal.patience", value).successful
    assert node.get_parameter("goal.patience").value == node.config.goal.patience == 5
    assert (node.reconfigured, notices()) == (0, 1)


def test_a_node_that_does_not_read_the_group_is_silent(rig, notices):
    node = rig.add(Reader, {"goal.patience": 5}, groups=())
    assert (node.health.lasting_warnings, notices()) == ([], 0)
