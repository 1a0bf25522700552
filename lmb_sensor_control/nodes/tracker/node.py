"""The `tracker` node, which turns detections into tracks, the planner's density and markers."""

import importlib
import re
from collections.abc import Mapping
from typing import Any

from nav_msgs.msg import OccupancyGrid
from rclpy.qos import QoSProfile
from std_msgs.msg import Header

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Estimates, Scan, View
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import count_unusable
from lmb_sensor_control.msg import (
    Density,
    DetectionArray,
    FullDensity,
    FullScan,
    SensorState,
    SensorViews,
    TrackArray,
    TrackSources,
)
from lmb_sensor_control.nodes.common.base import LATCHED, BaseNode
from lmb_sensor_control.nodes.common.conversions import header_at, pose_message, tracks_message
from lmb_sensor_control.nodes.common.density import (
    VIEWS_SUFFIX,
    density_message,
    goes_as_moments,
    views_message,
)
from lmb_sensor_control.nodes.common.full_density import full_density_message
from lmb_sensor_control.nodes.common.main import run
from lmb_sensor_control.nodes.common.markers import MarkerTopic, Sketch
from lmb_sensor_control.nodes.common.poses import pose_source, robot_scopes, scoped
from lmb_sensor_control.nodes.common.scan_queue import ScanQueue
from lmb_sensor_control.nodes.tracker.drawings import TrackArtist, draw_scan, search_grid_message
from lmb_sensor_control.nodes.tracker.full_scans import FullScanFirst
from lmb_sensor_control.nodes.tracker.stamps import StampPolicy, StampVerdict
from lmb_sensor_control.nodes.tracker.track_outputs import TrackOutputs
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.message_types import (
    MESSAGE_TYPES,
    scan_of,
    sensor_frame,
    sensor_id_of,
)
from lmb_sensor_control.perception.own_messages import FULL_SUFFIX
from lmb_sensor_control.perception.unknown_mounts import UnknownMounts
from lmb_sensor_control.tracking.tracker import Tracker

_GROUPS = (
    *("sensor", "sensors", "motion", "birth", "birth_terms", "clutter", "filter", "report"),
    *("map", "search", "walking", "robots", "exclude", "zones", "platform"),
)


class TrackerNode(BaseNode):
    """Runs a `Tracker` on every input topic of every robot."""

    def __init__(self, **options: Any) -> None:
        super().__init__("tracker", _GROUPS, **options)
        self._tracker = Tracker(self.config)
        self.follow_map(self._tracker.set_map)
        self._stamps = StampPolicy(self.config.node.lock_step)
        self._latest: dict[str, tuple[Scan, SensorState]] = {}
        self._artist = TrackArtist()
        self._tracks = self.create_publisher(TrackArray, "tracks", QoSProfile(depth=10))
        self._outputs = TrackOutputs(self, self._tracker.belief)
        # A planner that has discovered `density` then knows of its full form too.
        full = self.resolve_topic_name("density") + FULL_SUFFIX
        self._full_density = self.create_publisher(FullDensity, full, LATCHED)
        self._said_moments = False
        self._density = self.create_publisher(Density, "density", LATCHED)
        views = self.resolve_topic_name("density") + VIEWS_SUFFIX
        self._views = self.create_publisher(SensorViews, views, LATCHED)
        self._sent_views: Mapping[str, View] | None = None
        self._grid = self.create_publisher(OccupancyGrid, "search_grid", 1)
        self._markers = MarkerTopic(self, "track_markers")
        self.health.values["tracks"] = 0
        self._unknown_mounts = UnknownMounts()
        self._logged_warnings: set[str] = set()
        self.health.checks += [self._warnings, lambda: self._unknown_mounts.warnings(self.config)]
        robots = robot_scopes(self.config)
        self._poses = pose_source(self, robots)
        self._resolved: dict[str, str] = {}
        self._queue = ScanQueue(self)
        for kind, topic in _inputs(self.config):
            for robot in robots:
                self._subscribe(kind, scoped(robot, topic), robot)
        self.offer("~/reset", self._on_reset)
        self.time_jump_callbacks.append(self._reset)

    def reconfigure(self, config: Config) -> None:
        self._tracker.reconfigure(config)

    def _warnings(self) -> list[str]:
        """Return the tracker's warnings, and log those that are new, apart from their numbers."""
        lines = self._tracker.warnings()
        kinds = {re.sub(r"\b\d[\d.,]*", "", line): line for line in lines}
        for kind in kinds.keys() - self._logged_warnings:
            self.get_logger().warning(kinds[kind])
        self._logged_warnings = set(kinds)
        return lines

    def _subscribe(self, kind: type, topic: str, robot: str) -> None:
        take = self._queue.add_queue(
            topic,
            lambda message: self._read(message, robot),
            lambda message, found: self._on_scan(topic, message, *found),
        )
        if kind is DetectionArray:
            FullScanFirst(self, self._queue, topic, take)
        else:
            self._queue.listen(kind, topic, take)
        self._resolved[topic] = self.resolve_topic_name(topic)

    def _read(self, message: Any, robot: str) -> tuple[Scan, str]:
        """Return the scan in a message, and its sensor's frame."""
        inputs = self.config.input
        sensor_id = robot or sensor_id_of(message, inputs)
        sensor = self._poses.locate(message, sensor_id, robot)
        self._unknown_mounts.note(sensor_id, sensor, robot)
        return scan_of(message, sensor, sensor_id, inputs), sensor_frame(message, inputs)

    def _on_scan(self, topic: str, message: Any, scan: Scan, frame: str) -> None:
        source = (topic, scan.sensor_id)
        verdict = self._stamps.judge(source, scan.time, self.now())
        where = f"on {topic!r} at {scan.time:.3f} s"
        if verdict is StampVerdict.RESTART:
            self.warn("restart", f"time went back {where}; starting afresh")
            self._reset()
        elif verdict is not StampVerdict.USE:
            self.drop(verdict.value, f"dropped a scan {where}: {verdict.value}")
            return
        if not self._tracker.update(scan):
            newest = f"{self._tracker.time:.3f} s by more than filter.max_delay"
            self.drop("late scan", f"dropped a scan {where}: it is before {newest}")
            return
        self._stamps.note_used(source, scan.time)
        if bad := count_unusable(scan, self.config.sensor_for(scan.sensor_id)):
            text = f"dropped {bad} detections {where}: not finite, or with no positive range"
            self.drop("bad detection", text, bad)
        state = SensorState(
            header=header_at(scan.time, frame),
            sensor_id=scan.sensor_id,
            pose=pose_message(scan.pose),
        )
        self._latest[scan.sensor_id] = scan, state
        name = self._resolved[topic] + FULL_SUFFIX * isinstance(message, FullScan)
        self._publish(
            scan, TrackSources(header=message.header, topic=name, sensor_id=scan.sensor_id)
        )

    def _publish(self, scan: Scan, origin: TrackSources) -> None:
        estimates = self._tracker.estimates()
        header = header_at(estimates.time, self.map_frame)
        self._publish_tracks(header, estimates)
        self._outputs.publish_scan(header, estimates, scan, origin)
        self._publish_belief(header)
        self._markers.draw(header, lambda sketch: self._draw(sketch, estimates))

    def _publish_belief(self, header: Header) -> None:
        belief = self._tracker.belief()
        if goes_as_moments(belief.tracks.densities) and not self._said_moments:
            self._said_moments = True
            self.get_logger().warning(
                f"filter.density: the messages have no form for {self.config.filter.density}, so "
                "the planner gets only the mean and covariance of each track"
            )
        sensors = [state for _, state in self._latest.values()]
        if belief.views != self._sent_views:
            self._views.publish(views_message(belief.views))
            self._sent_views = belief.views
        self._full_density.publish(full_density_message(header, belief, sensors))
        self._density.publish(density_message(header, belief, sensors))
        grid = belief.undetected
        if grid is not None and grid.counts.size and self._grid.get_subscription_count():
            self._grid.publish(search_grid_message(header, grid))

    def _publish_tracks(self, header: Header, estimates: Estimates) -> None:
        self._tracks.publish(tracks_message(header, estimates))
        self._outputs.publish_tracks(header, estimates)
        self.health.values["tracks"] = len(estimates.labels)

    def _draw(self, sketch: Sketch, estimates: Estimates) -> None:
        self._artist.draw(sketch, estimates)
        for sensor_id, (scan, _) in self._latest.items():
            if estimates.time - scan.time <= self.config.input.timeout:
                model = self.config.sensor_for(sensor_id)
                draw_scan(sketch, scan, Sensor(model, self.occupancy, scan.view))

    def _reset(self) -> None:
        self._tracker.reset()
        self._stamps.reset()
        self._latest.clear()
        self._unknown_mounts = UnknownMounts()
        self._markers.clear()
        self.health.values["tracks"] = 0

    def _on_reset(self) -> str:
        self._reset()
        self._publish_tracks(header_at(self.now(), self.map_frame), self._tracker.estimates())
        return "the tracker is reset"


def _inputs(config: Config) -> list[tuple[type, str]]:
    """Return the message class and the name of each input topic."""
    inputs: list[tuple[type, str]] = []
    types = {
        row.topics_parameter: name for name, row in MESSAGE_TYPES.items() if row.topics_parameter
    }
    for name, full_type in types.items():
        package, _, kind = full_type.split("/")
        for topic in getattr(config.input, name):
            try:
                inputs.append((getattr(importlib.import_module(f"{package}.msg"), kind), topic))
            except ImportError:
                raise InputError(f"input.{name} is set, but {package} is not installed") from None
    topics = [topic for _, topic in inputs]
    if not topics or len(set(topics)) < len(topics):
        names = ", ".join(f"input.{name}" for name in types)
        raise InputError(
            f"{names} must name at least one topic, and none twice; they name {topics}"
        )
    return inputs


def main() -> int:
    """Run the node as a process."""
    return run(TrackerNode)
