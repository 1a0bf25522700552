"""The examples and limits in docs/files.md and docs/command-line.md are true."""

import re
from pathlib import Path

import pytest

from lmb_sensor_control import limits
from lmb_sensor_control.files import yaml_file
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.files.tables import table
from lmb_sensor_control.files.tables.detections import read_detections
from lmb_sensor_control.files.tables.truth import read_truth


@pytest.fixture
def blocks(repository):
    def find(page, language):
        text = (repository / "docs" / page).read_text(encoding="utf-8")
        return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)

    return find


def test_the_commands_run_in_order(cli, blocks):
    (example,) = blocks("command-line.md", "sh")
    outputs = [cli(line.removeprefix("lmb-sensor-control ")).out for line in example.splitlines()]
    assert float(outputs[3].split()[2]) < 70
    assert load_config("site.yaml").sensor.clutter_rate == pytest.approx(10, rel=0.3)
    assert Path("study/results.csv").read_text().count("\n") == 5


def test_the_example_files_are_read(blocks, tmp_path):
    texts = [*blocks("files.md", "csv"), *blocks("files.md", "yaml")]
    detections, truth, parameters = paths = [tmp_path / name for name in "dtp"]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text)
    assert [len(scan.detections) for scan in read_detections(detections)] == [2, 0]
    assert [frame.ids for frame in read_truth(truth)] == [("anna",), ()]
    config = load_config(parameters)
    assert (config.planner.objective, config.sensor.bearing_std) == ("gospa", 0.02)


@pytest.mark.parametrize("module", [limits, table, yaml_file])
def test_the_limits_are_listed(repository, module):
    page = (repository / "docs" / "files.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"\d[\d,]*\d", page.partition("## Limits")[2]))
    values = {name: value for name, value in vars(module).items() if name.startswith("MAX_")}
    assert [name for name, value in values.items() if f"{int(value):,}" not in listed] == []
