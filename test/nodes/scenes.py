"""A tracker and a planner on a rig, fed by hand, on a clock that the test sets."""

import numpy as np
from geometry_msgs.msg import PoseStamped
from lmb_sensor_control.msg import DetectionArray, PlanCosts, TrackArray
from rosgraph_msgs.msg import Clock

from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.nodes.common.conversions import detections_message, header_at, pose_message
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.perception.messages import stamp_seconds

ORIGIN = (0.0, 0.0, 0.0)

SETTINGS = {
    "use_sim_time": True,
    "input.pose_source": "message",
    "input.timeout": 5.0,
    "node.marker_period": 0.0,
    "sensor.clutter_rate": 0.1,
    # Detection falls off with range, so that the planner has a reason to come closer.
    "sensor.falloff_rate": 0.04,
    "platform.max_speed": 1.0,
}


def stamp_of(message):
    return round(stamp_seconds(message.header.stamp), 6)


def positions_of(tracks):
    return np.array([(track.position.x, track.position.y) for track in tracks]).reshape(-1, 2)


def seen(targets, pose=ORIGIN):
    """The exact range and bearing of `targets` from `pose`."""
    return np.column_stack(range_and_bearing(np.array(pose), np.reshape(targets, (-1, 2))))


def scan_message(stamp, detections, pose=ORIGIN, frame="laser"):
    detections = np.array(detections, dtype=float).reshape(-1, 2)
    return detections_message(header_at(stamp, frame), detections, pose_message(pose))


class Scene:
    def __init__(self, rig, settings=None, planner=False, qos=100, topic="detections"):
        self.rig = rig
        self.settings = SETTINGS | (settings or {})
        self.tracks = rig.record(TrackArray, "tracks")
        self.goals = rig.record(PoseStamped, "goal_pose")
        self.answers = rig.record(PlanCosts, "plan_costs")
        self.tracker = rig.add(TrackerNode, self.settings)
        self.nodes = [self.tracker]
        if planner:
            self.planner = rig.add(PlannerNode, self.settings)
            self.nodes.append(self.planner)
        self._clock = rig.probe.create_publisher(Clock, "/clock", 10)
        self.detections = rig.publisher(DetectionArray, topic, qos)

    def set_clock(self, seconds):
        followers = [node for node in self.nodes if node.on_sim_time]
        self.rig.until(
            lambda: all(abs(node.now() - seconds) < 1e-6 for node in followers),
            lambda: self._clock.publish(Clock(clock=header_at(seconds, "").stamp)),
        )

    def deliver(self, publisher, message):
        """Publish `message`, and return the tracks that come of it."""
        count = len(self.tracks)
        publisher.publish(message)
        self.rig.until(lambda: len(self.tracks) > count)
        return self.tracks[-1].tracks

    def scan(self, stamp, detections, pose=ORIGIN):
        """Set the clock, send a scan, and return the tracks."""
        self.set_clock(stamp)
        return self.deliver(self.detections, scan_message(stamp, detections, pose))

    def establish(self, targets, end=10.0, pose=ORIGIN):
        """Scans of still `targets` up to the time `end`. Returns their tracks."""
        for stamp in end - 0.1 * np.arange(5)[::-1]:
            tracks = self.scan(stamp, seen(targets, pose), pose)
        assert len(tracks) == len(targets)
        return tracks

    def decide(self, stamp, targets, pose=ORIGIN, await_goal=True):
        """Send a scan on which a decision is due. Returns the answer, once its goal is here too."""
        count = len(self.answers)
        self.scan(stamp, seen(targets, pose), pose)
        answer = self.rig.until(
            lambda: next((a for a in self.answers[count:] if stamp_of(a) == stamp), None)
        )
        if answer.goal_sent and await_goal:
            self.rig.until(lambda: self.goals and stamp_of(self.goals[-1]) == stamp)
        return answer


def steering(rig, settings=None, targets=((12.0, 0.0),), pose=ORIGIN, meanwhile=None, **options):
    """A scene with confirmed tracks at time 10, whose planner has yet to decide."""
    scene = Scene(rig, settings, planner=True, **options)
    rig.call("/planner/pause")
    if meanwhile:
        rig.status("/planner", meanwhile=meanwhile)
    scene.confirmed = scene.establish(targets, end=10.0, pose=pose)
    rig.until(lambda: scene.answers and stamp_of(scene.answers[-1]) == 10.0)
    rig.call("/planner/resume")
    return scene
