"""What the nodes draw, checked by the rules that RViz applies, and the shipped RViz views."""

import re

import numpy as np
import pytest
import yaml
from scenes import Scene, seen
from visualization_msgs.msg import Marker, MarkerArray

from lmb_sensor_control.nodes.common.framing import fitted_view
from lmb_sensor_control.nodes.detector.node import DetectorNode
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.simulator.node import SimulatorNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.parameters.config import Config

NAMESPACES = {
    "track_markers": {
        *("position", "label", "ellipse", "velocity", "trail", "detections", "field_of_view"),
        *("click_area", "robot", "robot_name"),
    },
    "plan_markers": {"candidates", "goal"},
    "truth_markers": {"targets", "robots"},
}


def points_of(marker):
    return np.array([(point.x, point.y, point.z) for point in marker.points])


def check_rules(message):
    first, *rest = message.markers
    assert (first.action, first.ns) == (Marker.DELETEALL, "")
    assert len({(marker.ns, marker.id) for marker in message.markers}) == len(message.markers)
    for marker in rest:
        assert marker.action == Marker.ADD
        assert marker.ns
        assert marker.header.frame_id == "map"
        assert marker.lifetime.sec > 0
        assert marker.pose.orientation.w == 1
        assert np.isfinite([marker.pose.position.x, marker.pose.position.y]).all()
        assert np.isfinite(points_of(marker)).all()
        assert len(marker.colors) in (0, len(marker.points))
        for colour in (marker.color, *marker.colors):
            assert all(0 <= part <= 1 for part in (colour.r, colour.g, colour.b))
            assert 0 < colour.a <= 1
        scale = marker.scale
        if marker.type == Marker.TEXT_VIEW_FACING:
            assert marker.text
            assert scale.z > 0
        elif marker.type in (Marker.LINE_STRIP, Marker.LINE_LIST):
            assert marker.type == Marker.LINE_STRIP or len(marker.points) % 2 == 0
            assert len(marker.points) > 1
            assert scale.x > 0
        else:
            assert marker.points or marker.type == Marker.CUBE
            assert min(scale.x, scale.y, scale.z) > 0


@pytest.mark.parametrize("scenario", ["paper", "warehouse-team"])
def test_a_run_draws_everything_within_the_rules(rig, scenario):
    drawn = {topic: rig.record(MarkerArray, topic) for topic in NAMESPACES}
    settings = {"scenario": scenario, "node.lock_step": True, "node.marker_period": 0}
    if scenario == "warehouse-team":
        settings["targets.near.state"] = [18.0, 10.0, 0.0, 0.0, 0.0]
    for node_class in (SimulatorNode, TrackerNode, PlannerNode):
        rig.add(node_class, settings)
    for topic, names in NAMESPACES.items():
        names = names - {"robot_name"} if scenario == "paper" else names
        rig.until(lambda t=topic, n=names: {m.ns for a in drawn[t] for m in a.markers[1:]} == n)
    for messages in drawn.values():
        for message in messages:
            check_rules(message)


def test_the_ellipse_is_the_track_s_95_percent_region(rig):
    scene = Scene(rig, {"sensor.bearing_std": 0.05})
    drawn = rig.record(MarkerArray, "track_markers")
    scene.establish([(8.0, 6.0)], end=10.0)
    stamps = iter(np.arange(10.1, 200, 0.1))
    rig.until(
        lambda: drawn and drawn[-1].markers[0].header == scene.tracks[-1].header,
        lambda: scene.scan(next(stamps), [(np.nan, 0), *seen([(8.0, 6.0)])]),
    )
    check_rules(drawn[-1])
    (track,), by_name = scene.tracks[-1].tracks, {m.ns: m for m in drawn[-1].markers}
    offsets = points_of(by_name["ellipse"])[:, :2] - (track.position.x, track.position.y)
    precision = np.linalg.inv(track.covariance.reshape(4, 4)[:2, :2])
    np.testing.assert_allclose(np.sum(offsets @ precision * offsets, axis=1), 5.991, rtol=1e-3)
    assert by_name["label"].text == str(track.label)
    np.testing.assert_allclose(points_of(by_name["detections"]), [(8, 6, 0)])


def test_a_track_that_is_only_predicted_is_faint_and_dashed(rig):
    scene = Scene(rig, {"sensor.field_of_view": 2.0, "motion.survival_probability": 1.0})
    drawn = rig.record(MarkerArray, "track_markers")
    scene.establish([(8.0, 0.0)], end=10.0)
    stamps = iter(np.arange(11.0, 200, 0.01))
    rig.until(
        lambda: drawn and drawn[-1].markers[0].header.stamp.sec > 10,
        lambda: scene.scan(next(stamps), [], (0.0, 0.0, np.pi)),
    )
    check_rules(drawn[-1])
    by_name = {marker.ns: marker for marker in drawn[-1].markers}
    assert (by_name["ellipse"].type, by_name["position"].color.a) == (Marker.LINE_LIST, 0.5)
    assert re.fullmatch(r"1\(\d+s\)", by_name["label"].text)


def test_the_cheapest_candidate_is_the_brightest(rig):
    scene = Scene(rig, planner=True)
    drawn = rig.record(MarkerArray, "plan_markers")
    stamps = iter(np.arange(10.0, 2000))
    rig.until(
        lambda: scene.goals and drawn and drawn[-1].markers[0].header == scene.answers[-1].header,
        lambda: scene.decide(next(stamps), [(12.0, 0.0)]),
    )
    (dots,) = (marker for marker in drawn[-1].markers if marker.ns == "candidates")
    brightest = np.argmax([colour.g for colour in dots.colors])
    answer = scene.answers[-1]
    assert dots.points[brightest] == answer.candidates[np.argmin(answer.costs)].position


@pytest.mark.parametrize("name", ["near.rviz", "far.rviz"])
def test_the_rviz_views_use_topics_that_the_nodes_have(rig, repository, name):
    for node_class in (SimulatorNode, TrackerNode, PlannerNode):
        rig.add(node_class, {"scenario": "warehouse", "input.pose_source": "message"})
    rig.add(DetectorNode, {"input.pose_source": "message"})
    view = yaml.safe_load((repository / "config" / name).read_text())["Visualization Manager"]
    kinds = {
        "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
        "rviz_default_plugins/Map": "nav_msgs/msg/OccupancyGrid",
        "rviz_default_plugins/LaserScan": "sensor_msgs/msg/LaserScan",
        "rviz_default_plugins/PublishPoint": "geometry_msgs/msg/PointStamped",
    }
    wanted = {
        "/" + item["Topic"]["Value"]: [kinds[item["Class"]]]
        for item in view["Displays"] + view["Tools"]
        if "Topic" in item
    }
    assert {f"/{topic}" for topic in NAMESPACES} < set(wanted)
    topics = dict(rig.probe.get_topic_names_and_types())
    assert {topic: topics.get(topic) for topic in wanted} == wanted


def test_the_outline_ends_at_a_wall_and_a_chosen_track_has_a_ring(rig):
    scene = Scene(rig, {"map.boxes": [3.0, -50.0, 4.0, 50.0], "sensor.max_range": 9.0}, True)
    tracks, plans = (rig.record(MarkerArray, f"{name}_markers") for name in ("track", "plan"))
    targets, stamps = [(-5.0, 0.0), (0.0, 6.0)], iter(np.arange(10.1, 200, 0.1))
    chosen, _ = scene.establish(targets)
    assert rig.set("/planner", "planner.targets_of_interest", [chosen.label]).successful

    def drawn(messages, name):
        return [points_of(m) for a in messages[-1:] for m in a.markers if m.ns == name]

    rig.until(
        lambda: drawn(tracks, "field_of_view") and drawn(plans, "chosen"),
        lambda: scene.scan(next(stamps), seen(targets)),
    )
    (outline,), (ring,) = drawn(tracks, "field_of_view"), drawn(plans, "chosen")
    assert (outline[:, 0].min(), outline[:, 0].max()) == pytest.approx((-9, 3), abs=0.15)
    assert ring[:-1, :2].mean(axis=0) == pytest.approx(
        (chosen.position.x, chosen.position.y), abs=0.1
    )


def test_a_fitted_view_frames_the_workspace_or_the_robot_and_has_no_empty_map(repository):
    def fitted(values):
        view = fitted_view(repository / "config", Config(values), False)["Visualization Manager"]
        off = {display["Name"] for display in view["Displays"] if not display["Enabled"]}
        return view["Views"]["Current"], off

    camera, off = fitted({"map.workspace": [10, 0, 50, 0, 50, 8], "search.enabled": True})
    assert (camera["X"], camera["Y"], off) == (30, 4, {"Map"})
    assert 900 < 40 * camera["Scale"] < 1020
    camera, off = fitted({"node.base_frame": "base"})
    assert (camera["Target Frame"], off) == ("base", {"Map", "Undetected targets"})
