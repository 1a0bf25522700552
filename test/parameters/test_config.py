import pytest

from lmb_sensor_control import Config, InputError
from lmb_sensor_control.parameters.config import all_definitions


@pytest.mark.parametrize(("given", "meant"), [(5, 5.0), ("1e-3", 0.001), (" 2.5", 2.5)])
def test_a_number_may_be_written_any_way(given, meant):
    value = Config({"sensor.range_std": given}).sensor.range_std
    assert (value, type(value)) == (meant, float)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("sensor.range_std", 0, "sensor.range_std must be at least"),
        ("sensor.range_std", "nan", "sensor.range_std must be a number"),
        ("sensor.range_std", True, "sensor.range_std must be a number"),
        ("sensor.range_std", 10**400, "sensor.range_std must be a number"),
        ("sensor.mount", [1, 2], "sensor.mount needs 3 values"),
        ("sensors.left.min_range", 50, "sensors.left.min_range must be below max_range"),
        ("filter.particles", 10.5, "whole number"),
        ("filter.particles", 1e9, "at most 100000"),
        ("filter.type", "kalman", "one of lmb, lmb-gaussian, cbmember"),
        ("clutter.learn", 1, "true or false"),
        ("sensor.rang_std", 1, "nearest is 'sensor.range_std'"),
        ("sensors.left.rang_std", 1, "nearest is 'sensors.left.range_std'"),
        ("particles", 1, "nearest is 'filter.particles'"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, value, cause):
    with pytest.raises(InputError, match=cause):
        Config({name: value})


def test_a_named_sensor_inherits_what_it_does_not_set():
    config = Config({"sensor.max_range": 8, "sensors.left.range_std": 0.3})
    assert (config.sensor_for("left").max_range, config.sensor_for("left").range_std) == (8, 0.3)
    assert config.sensor_for("other") == config.sensor


def test_every_default_passes_its_own_check_and_is_described():
    for name, definition in all_definitions().items():
        assert definition.check(name, definition.default) == definition.default
        assert definition.description.endswith("."), name
