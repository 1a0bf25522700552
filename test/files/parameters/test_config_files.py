"""Parameter files, and the YAML under them."""

import runpy

import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.reader import (
    config_files,
    load_config,
    read_values,
    scenario_names,
)
from lmb_sensor_control.files.parameters.writer import write_parameters
from lmb_sensor_control.files.yaml_file import read_yaml

ROS = """\
/**:  # 1° is 0.017
  ros__parameters:
    use_sim_time: true
    sensor:
      range_std: 5
      bearing_std: 1e-3
    clutter.learn: true
"""
NODES = """\
/**: {ros__parameters: {sensor.range_std: 1, sensor.max_range: 9}}
tracker: {ros__parameters: {sensor.range_std: 2}}
left:
  simulator: {ros__parameters: {sensor.range_std: 3}}
amcl: {ros__parameters: {max_particles: 2000}}
"""


@pytest.fixture
def save(tmp_path):
    def save(content, name="p.yaml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        *(ROS.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        ROS.replace("\n", "\r\n"),
        ROS.replace("  ", "\xa0\xa0"),
        ROS.replace("  ", "\t"),
        ROS.replace("/**", "/robot/tracker"),
        ROS.replace("/**", "renamed_tracker"),
        ROS.replace("true", "Yes").replace("5", "'5.0'"),
        ROS.replace("5", "05"),
        f"---\n{ROS}    motion:\n---\n",
        "sensor: {range_std: 5, bearing_std: .001}\nclutter: {learn: on}",
        "sensor: {<<: [{range_std: 5}, {range_std: 6, bearing_std: 1}], bearing_std: 1E-3}\n"
        "clutter.learn: true",
    ],
    ids=lambda content: "",
)
def test_every_form_gives_the_same_values(save, content):
    values = read_values(save(content))
    assert values == {"sensor.range_std": 5.0, "sensor.bearing_std": 0.001, "clutter.learn": True}
    assert isinstance(values["sensor.range_std"], float)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            ROS.replace("range_std", "rang_std"),
            "p.yaml:5: unknown .* nearest is 'sensor.range_std'",
        ),
        (ROS.replace("5", "0"), ":5: sensor.range_std must be at least"),
        (ROS.replace("5", "0,5"), ":5: sensor.range_std must be a number"),
        (ROS.replace("5", "1:30"), ":5: sensor.range_std must be a number"),
        (ROS.replace("5", ""), ":5: .* an empty value"),
        (ROS.replace("ros__", "ros_"), "must be 'ros__parameters'"),
        (ROS.replace("      range", "\trange"), ":5: YAML does not allow a tab"),
        (ROS.replace("bearing_std", "range_std"), ":6: 'range_std' is already on line 5"),
        (ROS + "    sensor.min_range: 99\n", ":8: sensor.min_range must be below max_range"),
        (ROS + "---\n" + ROS, ":9: a second YAML document"),
        ("map.boxes: [[0, 0, 1, 1]]", ":1: map.boxes must be a flat list"),
        ("sensor.mount: [0, 0\nfilter: 1", ":2: not valid YAML"),
        ("- 1", ":1: a parameter file must hold"),
        ("a: !!python/name:os.getcwd ''", ":1: the tag .* is not allowed"),
        ("a: &a [*a]", ":1: the alias .a has no complete anchor"),
        ("a: \x07", "p.yaml: not valid YAML"),
        ("\nscenario: papr", ":2: scenario: 'papr' is neither a file nor a scenario .*paper"),
        ("scenario: p.yaml", ":1: scenario: the bases go round in a circle"),
        (NODES, ":4: sensor.range_std differs .* another node at .*:2"),
    ],
    ids=lambda value: "",
)
def test_errors_name_the_file_line_and_cause(save, content, message):
    with pytest.raises(InputError, match=message) as error:
        load_config(save(content))
    assert "\n" not in str(error.value)


@pytest.mark.parametrize(
    ("node", "expected"),
    [
        ("/tracker", 2),
        ("/left/tracker", 1),
        ("/planner", 1),
        ("/simulator", 1),
        ("/left/simulator", 3),
        ("/right/simulator", 1),
    ],
)
def test_a_node_gets_the_sections_that_match_its_full_name(save, node, expected):
    assert read_values(save(NODES), node) == {"sensor.range_std": expected, "sensor.max_range": 9}


def test_nodes_can_be_left_out_and_foreign_ones_pass_in_silence(save, caplog):
    foreign = "lidar: {ros__parameters: {filter.type: box, frame: a, boxes: [[1], [2]]}}"
    assert load_config(save(NODES + foreign), without=["simulator"]).sensor.range_std == 2
    assert not caplog.records


def sections(*names):
    """The sections set `filter.gate` to 1, 2, and so on."""
    lines = (
        f"{name}: {{ros__parameters: {{filter.gate: {n}}}}}" for n, name in enumerate(names, 1)
    )
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("names", "winner"),
    [
        ("/** tracker", 2),
        ("tracker /**", 2),
        ("tracker planner /**", 3),
        ("/** /*", 2),
        ("/left/tracker /**/tracker", 2),
        ("tracker /** /tracker", 3),
        ("tracker /left/**", 1),
    ],
)
def test_the_command_line_takes_the_later_of_two_sections_for_a_node(save, names, winner):
    assert load_config(save(sections(*names.split()))).filter.gate == winner


@pytest.mark.parametrize(
    "names", ["/** tracker planner", "/left/** /right/**", "/a/tracker tracker"]
)
def test_the_command_line_refuses_nodes_that_disagree(save, names):
    with pytest.raises(InputError, match="differs from its value for another node"):
        load_config(save(sections(*names.split())))


@pytest.mark.parametrize(
    ("content", "node", "warning"),
    [
        ("", None, "p.yaml sets no parameter"),
        ("/**: {ros__parameters: {use_sim_time: true}}", None, "p.yaml sets no parameter"),
        ("amcl: {ros__parameters: {max_particles: 9}}", "/tracker", "p.yaml sets no parameter"),
        ("filter: {gate: 1}\nfilter.gate: 2", None, "p.yaml:2: filter.gate replaces its value at"),
        (sections("/**", "trakcer"), None, "p.yaml:2: 'trakcer' matches no node"),
        (sections("/**", "trakcer"), "/tracker", "'trakcer' does not match this node"),
        (sections("/**", "tracker"), "/left/tracker", "'/**/tracker' would"),
        (sections("/**", "tracker"), "/my_tracker", "'tracker' does not match"),
        (sections("/*"), "/left/tracker", "'/*' does not match"),
        (sections("/left/tracker"), None, ""),
        (sections("/**", "trakcer", "front_detector", "tracker"), "/planner", ""),
        (sections("/left/tracker", "/right/tracker"), "/left/tracker", ""),
        (sections("/left/**", "/right/**"), "/left/tracker", ""),
        (sections("detector", "front_detector"), "/front_detector", ""),
    ],
    ids=lambda value: "",
)
def test_what_is_set_in_vain_gets_one_warning(save, caplog, content, node, warning):
    read_values(save(content), node)
    assert len(caplog.records) == bool(warning)
    assert warning in caplog.text


def test_bases_and_maps_are_found_beside_the_file_that_names_them(save, tmp_path):
    base = save("scenario: paper\nmap.file: m.yaml\nsensor.range_std: 7", "site/base.yaml")
    top = save("scenario: site/base.yaml\nsensor.clutter_rate: 3\nfilter.particles: 20")
    config = load_config(top, {"filter.particles": "5e1"})
    assert (config.sensor.max_range, config.sensor.range_std) == (2000, 7)
    assert (config.sensor.clutter_rate, config.filter.particles) == (3, 50)
    assert config.map.file == str(tmp_path / "site" / "m.yaml")
    assert config_files(top) == [top, base, *config_files("paper")]


def test_a_scenario_wins_over_a_folder_of_its_name(tmp_path, monkeypatch):
    (tmp_path / "paper").mkdir()
    monkeypatch.chdir(tmp_path)
    assert "paper" in scenario_names()
    assert load_config("paper").sensor.max_range == 2000


def test_plain_yaml_reads_exponents_and_aliases(save):
    assert read_yaml(save("a: &n [1e-3, x]\nb: *n")) == {"a": [0.001, "x"], "b": [0.001, "x"]}


def test_written_parameters_come_back(tmp_path):
    values = {
        "sensor.range_std": 1e-5,
        "sensors.no: #1.range_std": 2.0,
        "motion.model": "coordinated-turn",
        "sensors.007.mount": (1.0, 2.0, 3.0),
        "sensor.clutter_rate": 4.0,
        "map.boxes": (),
        "clutter.learn": True,
    }
    entries = {name: (value, "Why\nnot: 1") for name, value in values.items()}
    write_parameters(tmp_path / "p.yaml", "From\nx: y", entries)
    assert read_values(tmp_path / "p.yaml") == values
    assert (tmp_path / "p.yaml").read_text().count("# Why not: 1") == len(values)


def test_the_parameter_reference_is_current(repository):
    render = runpy.run_path(str(repository / "docs" / "generate_parameters.py"))["render"]
    is_current = (repository / "docs" / "parameters.md").read_text(encoding="utf-8") == render()
    assert is_current, "run: python -m docs.generate_parameters"
