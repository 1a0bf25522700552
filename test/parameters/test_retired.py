"""A retired parameter can be set and read, has no effect, and says once what replaced it."""

import dataclasses
import logging
import runpy

import pytest

import lmb_sensor_control as lmb
from lmb_sensor_control.cli import main
from lmb_sensor_control.evaluation.store import RunStore
from lmb_sensor_control.files.parameters.writer import write_parameters
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS, all_definitions
from lmb_sensor_control.parameters.schema import retired_parameter
from lmb_sensor_control.parameters.tracking import SensorParameters

NOTICE = "sensor.blur is retired and has no effect. Set `sensor.range_std` instead."


@dataclasses.dataclass(frozen=True)
class SensorWithBlur(SensorParameters):
    """A sensor."""

    blur: float = retired_parameter(0.5, "m", "Set `sensor.range_std` instead.", at_least=0)


@pytest.fixture(autouse=True)
def _retire(monkeypatch):
    monkeypatch.setitem(GROUPS, "sensor", SensorWithBlur)
    for name in ("sensors", "true_sensors"):
        monkeypatch.setitem(COLLECTIONS, name, SensorWithBlur)


@pytest.fixture
def log(caplog):
    """A function that gives the level and text of each line logged so far."""
    caplog.set_level(logging.INFO, "lmb_sensor_control")
    return lambda: [(record.levelname, record.getMessage()) for record in caplog.records]


def test_it_is_set_and_read_like_any_other():
    config = lmb.Config({"sensor.blur": "2", "sensors.left.blur": 3})
    assert (config.sensor.blur, config.sensor_for("left").blur) == (2, 3)
    assert config.with_values({"sensor.blur": 4}).sensor.blur == 4
    assert config.values["sensor.blur"] == config.sensor.blur == 2
    assert dataclasses.replace(config.sensor, blur=5).blur == 5
    assert lmb.Config().sensor.blur == 0.5
    with pytest.raises(lmb.InputError, match=r"sensor\.blur must be at least 0"):
        lmb.Config({"sensor.blur": -1})


def test_groups_that_differ_only_in_it_are_equal():
    assert SensorWithBlur(blur=2) == SensorWithBlur() != SensorWithBlur(range_std=2)


def test_it_is_logged_once_through_copies_scans_and_reconfiguration(log):
    config = lmb.Config({"world.duration": 3}).with_values({"sensor.blur": 2})
    assert log() == [("INFO", NOTICE)]
    tracker = lmb.Tracker(config)
    for scan in lmb.run_closed_loop(config).scans:
        tracker.update(scan)
        config = config.with_values({"sensor.range_std": scan.time, "sensor.blur": 2 + scan.time})
        tracker.reconfigure(config)
    assert log() == [("INFO", NOTICE)]


@pytest.mark.parametrize(("value", "lines"), [("0.50", []), ("2", [("INFO", NOTICE)])])
def test_a_file_is_silent_if_it_holds_the_default(tmp_path, log, value, lines):
    (tmp_path / "old.yaml").write_text(f"sensor: {{blur: {value}}}")
    assert lmb.load_config(tmp_path / "old.yaml").sensor.blur == float(value)
    assert log() == lines


def test_the_command_line_says_so_once_and_writes_the_same_tracks(tmp_path, capsys):
    def simulate(name, *options):
        line = ["simulate", "plaza", "--no-report", "--set", "world.duration=5", *options]
        assert main([*line, "--out", str(tmp_path / name)]) == 0
        lines = [line for line in capsys.readouterr().err.splitlines() if "retired" in line]
        return lines, (tmp_path / name / "tracks.csv").read_text()

    silence, tracks = simulate("usual")
    assert silence == []
    said = [f"lmb-sensor-control: info: {NOTICE}"]
    assert simulate("set", "--set", "sensor.blur=2") == (said, tracks)
    assert logging.getLogger("lmb_sensor_control").level == logging.NOTSET


def test_a_study_is_resumed_with_another_value(tmp_path):
    config = lmb.Config({"sensor.blur": 2, "sensors.left.blur": 3})
    RunStore(tmp_path, "method", config, None).save(0, {"ospa": 1})
    other = config.with_values({"sensor.blur": 4, "sensors.left.blur": 5})
    assert RunStore(tmp_path, "method", other, None).load(0) == {"ospa": 1}


def test_written_files_leave_it_out(tmp_path, log):
    entries = {"sensors.left.blur": (2, "Blur."), "sensor.range_std": (3, "Noise.")}
    write_parameters(tmp_path / "new.yaml", "Title", entries)
    assert "left" not in (tmp_path / "new.yaml").read_text()
    assert lmb.load_config(tmp_path / "new.yaml").values == {"sensor.range_std": 3}
    assert log() == []


def test_it_is_not_suggested_for_a_misspelt_name():
    with pytest.raises(lmb.InputError, match=r"nearest is '(?!.*blur)"):
        lmb.Config({"sensor.blurr": 1})


def test_the_reference_page_lists_it_apart(repository, monkeypatch):
    render = runpy.run_path(str(repository / "docs" / "generate_parameters.py"))["render"]
    current, retired = render().split("## Retired parameters")
    assert "sensor.blur" not in current
    assert "| `sensor.blur` | `0.5` m | ≥0 | Set `sensor.range_std` instead. |" in retired
    monkeypatch.undo()
    any_retired = any(definition.retired for definition in all_definitions().values())
    assert ("Retired" in render()) == any_retired
