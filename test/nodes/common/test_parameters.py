"""Parameters as a user meets them: described, lenient about spelling, and changed live."""

import codecs
import itertools
import re

import pytest
import rclpy
from rcl_interfaces.srv import DescribeParameters, GetParameters, ListParameters
from rclpy.parameter import parameter_value_to_python
from scenes import SETTINGS, Scene, seen

from lmb_sensor_control.files.parameters.reader import load_config, read_values
from lmb_sensor_control.nodes.common.arguments import lenient_arguments
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.simulator.node import SimulatorNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.parameters.config import GROUPS, all_definitions


def get(rig, node, *names):
    reply = rig.call(f"{node}/get_parameters", GetParameters, GetParameters.Request(names=names))
    return [parameter_value_to_python(value) for value in reply.values]


@pytest.mark.parametrize("node_class", [TrackerNode, PlannerNode, SimulatorNode])
def test_every_parameter_is_described_and_has_the_scenario_s_value(rig, node_class):
    node = "/" + rig.add(node_class, {"scenario": "paper", "node.lock_step": True}).get_name()
    names = rig.call(f"{node}/list_parameters", ListParameters).result.names
    names = [name for name in names if "." in name]
    request = DescribeParameters.Request(names=names)
    reply = rig.call(f"{node}/describe_parameters", DescribeParameters, request)
    described = dict(zip(names, reply.descriptors, strict=True))
    assert all(descriptor.description for descriptor in described.values())
    (bounds,) = described["sensor.detection_probability"].floating_point_range
    assert (bounds.from_value, bounds.to_value) == (0, 1)
    assert described["input.queue_size"].integer_range[0].from_value == 1
    assert "[m]" in described["sensor.max_range"].description
    assert get(rig, node, "sensor.max_range") == [2000]


def test_a_live_change_applies_and_an_integer_serves_as_a_float(rig):
    scene = Scene(rig)
    scene.establish([(6.0, 0.0)], end=10.0)
    assert rig.set("/tracker", "report.max_position_std", "1e-3").successful
    assert scene.scan(10.1, seen([(6.0, 0.0)])) == []
    assert rig.set("/tracker", "report.max_position_std", 5).successful
    assert len(scene.scan(10.2, seen([(6.0, 0.0)]))) == 1


def test_a_refused_change_has_a_reason_and_changes_nothing(rig):
    nodes = [rig.add(kind, SETTINGS) for kind in (TrackerNode, PlannerNode, SimulatorNode)]
    before = [node.config for node in nodes]
    for node, name, value, reason in [
        ("/tracker", "sensor.range_std", 0, "sensor.range_std must be at least"),
        ("/tracker", "sensor.range_std", float("nan"), "sensor.range_std"),
        ("/tracker", "sensor.detection_probability", 1.5, "range"),
        ("/tracker", "sensor.min_range", 50.0, "must be below max_range"),
        ("/tracker", "sensor.rnage_std", 1.0, "the nearest is 'sensor.range_std'"),
        ("/tracker", "filter.type", "lmb", "read-only"),
        ("/tracker", "planner.period", 2.0, "does not read planner.period"),
        ("/planner", "planner.objective", "best", "peecs"),
        ("/planner", "planner.objective", "no_such_module:Cost", "no_such_module"),
        ("/simulator", "sensor.range_std", 1.0, "start-up only"),
    ]:
        result = rig.set(node, name, value)
        assert not result.successful
        assert reason in result.reason
    assert [node.config for node in nodes] == before
    assert get(rig, "/tracker", "sensor.range_std") == [0.1]


def test_a_file_as_people_save_it_is_read_and_a_misspelt_name_reported(rig, tmp_path):
    (tmp_path / "files").mkdir()
    (tmp_path / "files/base.yaml").write_text("birth: {rate: 0.25}\n")
    text = """\
/**:
  ros__parameters:
    scenario: base.yaml
    input: {pose_source: message, pose_array_topics: []}
    sensor: {max_range: 5, bearing_std: 1e-3, mount: [0.2, 0, 0], rnage_std: 1}  # 5 m, ±1°
tracker:
  ros__parameters:
    filter.gate: 4
planner:
  ros__parameters:
    filter.gate: 9
"""
    file = tmp_path / "files/my robot.yaml"
    file.write_bytes(codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"))
    process = rig.start("tracker", "--params-file", file, "-p", "map.workspace:=[0,0,1.5,0,0,2]")
    names = ["sensor.max_range", "sensor.bearing_std", "sensor.mount", "birth.rate", "filter.gate"]
    assert get(rig, "/tracker", *names) == [5, 1e-3, [0.2, 0, 0], 0.25, 4]
    assert get(rig, "/tracker", "map.workspace") == [[0, 0, 1.5, 0, 0, 2]]
    complaint = "unknown parameter 'sensor.rnage_std'; the nearest is 'sensor.range_std'"
    assert complaint in rig.status("/tracker")["message"]
    assert complaint in process.output
    assert process.interrupt() == 0


@pytest.mark.parametrize("namespace", ["/", "/left", "/left/arm"])
def test_the_reader_gives_a_node_what_rclpy_gives_it(rig, tmp_path, namespace):
    """A node gets one `robots.N.start` from each pair of sections: from neither, or the winner."""

    def by_rclpy(arguments):
        node = rclpy.create_node(
            "tracker",
            namespace=namespace,
            context=rig.context,
            cli_args=arguments,
            start_parameter_services=False,
            automatically_declare_parameters_from_overrides=True,
        )
        found = node.get_parameters_by_prefix("robots")
        node.destroy_node()
        return {f"robots.{name}": tuple(map(float, one.value)) for name, one in found.items()}

    keys = ["/**", "/*", "tracker", "/tracker", "planner", "/**/tracker", "/*/tracker", "'**'"]
    keys += ["/left/*", "/left/**", "left/tracker", "/left/arm/tracker", "/right/tracker"]
    heads = [f"{key}:\n   " for key in keys] + ["left:\n  arm:\n   '*':\n   "]
    pairs = list(itertools.combinations_with_replacement(range(len(heads)), 2))
    sections = [
        f"{head} ros__parameters:\n"
        + "".join(f"      robots.r{a}_{b}.start: [{n}, 0, 0]\n" for a, b in pairs if n in (a, b))
        for n, head in enumerate(heads)
    ]
    file = tmp_path / "robot.yaml"
    arguments = ["--ros-args", "--params-file", str(file)]
    for ordered in (sections, sections[::-1]):
        file.write_text("".join(ordered))
        expected = by_rclpy(arguments)
        assert len(set(expected.values())) > 4
        assert read_values(file, f"{namespace}/tracker") == expected
        assert by_rclpy(lenient_arguments(arguments, tmp_path, {})) == expected


def test_a_node_says_what_does_not_reach_it_and_reads_values_as_the_command_line(rig, tmp_path):
    (tmp_path / "nav2.yaml").write_text("amcl: {ros__parameters: {max_particles: 9, a: [[1]]}}")
    (tmp_path / "empty.yaml").write_text("")
    (tmp_path / "base.yaml").write_text("tracker: {ros__parameters: {birth.rate: 7}}")
    (tmp_path / "robot.yaml").write_text("""\
/**:
  ros__parameters:
    use_sim_time: true
    scenario: base.yaml
    input.pose_source: message
    filter.max_tracks: 010
    clutter.learn: y
    node.base_frame: no
tracker: {ros__parameters: {filter.gate: 9}}
planner: {ros__parameters: {planner.period: 2}}
""")
    files = [word for n in ("nav2", "empty", "robot") for word in ("--params-file", f"{n}.yaml")]
    process = rig.start("tracker", "-r", "__ns:=/left", *files)
    names = ["filter.max_tracks", "clutter.learn", "node.base_frame"]
    offline = load_config(tmp_path / "robot.yaml").values
    assert get(rig, "/left/tracker", *names) == [offline[n] for n in names] == [10, True, "no"]
    default = load_config()
    others = get(rig, "/left/tracker", "use_sim_time", "filter.gate", "birth.rate")
    assert others == [True, default.filter.gate, default.birth.rate]
    for text in (
        "nav2.yaml sets no parameter",
        "empty.yaml sets no parameter",
        "robot.yaml:9: 'tracker' does not match this node, /left/tracker",
        "base.yaml:1: 'tracker' does not match",
    ):
        assert text in process.output
    assert "planner" not in process.output
    assert "amcl" not in process.output


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "robot.yaml"),
        ("sensor: {max_range: 5\n", "robot.yaml:2"),
        ("/**:\n  ros_parameters:\n    sensor.max_range: 5\n", "ros__parameters"),
        ("input: {pose_source: message, detection_topics: [no spaces]}", "no spaces"),
    ],
)
def test_a_bad_file_gets_one_line(rig, tmp_path, text, cause):
    if text is not None:
        (tmp_path / "robot.yaml").write_text(text)
    process = rig.start("tracker", "--params-file", "robot.yaml")
    rig.until(lambda: process.poll() is not None)
    assert process.returncode == 2
    assert cause in process.output.splitlines()[-1]
    assert "Traceback" not in process.output


@pytest.mark.parametrize("name", ["robot.yaml", "sim.yaml"])
def test_the_shipped_files_serve_the_command_line_too(repository, name):
    assert load_config(repository / "config" / name).values


def test_the_examples_of_the_robot_guide_are_valid(repository, tmp_path):
    examples = re.findall(r"```yaml\n(/.*?)```", (repository / "docs/robot.md").read_text(), re.S)
    assert examples
    for example in examples:
        (tmp_path / "example.yaml").write_text(example)
        assert load_config(tmp_path / "example.yaml").values


@pytest.mark.parametrize("page", ["robot.md", "topics.md"])
def test_the_pages_name_only_parameters_that_exist(repository, page):
    text = (repository / "docs" / page).read_text()
    names = re.findall(rf"`((?:{'|'.join(GROUPS)})\.[a-z_]+)[`:]", text)
    assert names
    assert set(names) <= set(all_definitions())
