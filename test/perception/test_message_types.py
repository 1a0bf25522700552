"""The table of message types agrees with the parameters, the bag reader and the manual."""

from dataclasses import fields

import numpy as np
import pytest
from bag_recording import Recording

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.message_types import LASER_SCAN, MESSAGE_TYPES, scan_of
from lmb_sensor_control.perception.placement import Placement


def scan_of_an_empty(folder, name, storage="mcap"):
    message = Recording(folder, storage).build(name, {})
    return scan_of(message, Placement(np.zeros(3)), "eye", InputParameters())


def test_each_list_of_topics_has_one_type():
    lists = [field.name for field in fields(InputParameters) if field.name.endswith("_topics")]
    named = [kind.topics_parameter for kind in MESSAGE_TYPES.values() if kind.topics_parameter]
    assert sorted(named) == sorted(lists)


@pytest.mark.parametrize("storage", ["ros1", "mcap"])
@pytest.mark.parametrize("name", sorted(MESSAGE_TYPES.keys() - {LASER_SCAN}))
def test_bags_know_each_type_and_its_empty_message_is_an_empty_scan(tmp_path, name, storage):
    assert scan_of_an_empty(tmp_path, name, storage).detections.shape == (0, 2)


def test_the_manual_names_each_type(repository):
    page = (repository / "docs/bags.md").read_text(encoding="utf-8")
    assert [name for name in MESSAGE_TYPES if f"`{name.rpartition('/')[2]}`" not in page] == []


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("nav_msgs/msg/Path", "cannot read a nav_msgs/msg/Path; the known types are .*PoseArray"),
        (LASER_SCAN, "needs a detector"),
    ],
)
def test_a_type_without_a_reader_is_refused_by_name(tmp_path, name, cause):
    """A Path has the field `poses`, as a PoseArray has."""
    with pytest.raises(InputError, match=cause):
        scan_of_an_empty(tmp_path, name)
