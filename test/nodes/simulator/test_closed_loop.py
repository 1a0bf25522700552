"""The three nodes together: as installed processes, in two namespaces, and as the demo."""

import re
import signal

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped
from lmb_sensor_control.msg import TrackArray
from nav_msgs.msg import Odometry
from rig import executable
from scenes import positions_of, stamp_of

from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.nodes.planner.node import PlannerNode
from lmb_sensor_control.nodes.simulator.node import SimulatorNode
from lmb_sensor_control.nodes.simulator.recorder import Recorder
from lmb_sensor_control.nodes.tracker.node import TrackerNode
from lmb_sensor_control.perception.messages import pose_of
from lmb_sensor_control.sim.loop import run_closed_loop

NODES = ("tracker", "planner", "simulator")

# One target circles 12 m from a robot that sees better from near by.
CIRCLE = {
    "use_sim_time": True,
    "targets.walker.state": [12.0, 0.0, 0.0, 0.5, 0.25],
    "world.scan_period": 0.1,
    "world.duration": 2000.0,
    "sensor.falloff_rate": 0.04,
    "planner.period": 0.2,
    "planner.step_time": 1.0,
    "platform.max_speed": 2.0,
    "goal.min_interval": 0.0,
    "input.pose_source": "odometry",
}


def as_arguments(settings):
    return [word for name, value in settings.items() for word in ("-p", f"{name}:={value}")]


def test_three_processes_steer_the_sensor_to_the_paper_s_targets(rig):
    recorder = Recorder(rig.probe, [""])
    goals, odometry = rig.record(PoseStamped, "goal_pose"), rig.record(Odometry, "odom")
    arguments = as_arguments({"scenario": "paper", "node.lock_step": True, "use_sim_time": True})
    # The loop can outrun discovery, so hold it until the probe has heard from every node.
    processes = [rig.start(name, *arguments) for name in ("simulator", "tracker")]
    rig.status("/simulator")
    rig.status("/tracker")
    processes[0].send_signal(signal.SIGSTOP)
    processes.append(rig.start("planner", *arguments))
    rig.status("/planner")
    processes[0].send_signal(signal.SIGCONT)
    run = recorder.run
    rig.until(lambda: all(part and part[-1].time == 50 for part in (run.estimates, run.truth)))
    rig.until(lambda: stamp_of(odometry[-1]) == 50)

    truth = [frame for frame in run.truth if frame.time > 20]
    assert len(truth) == 30
    assert score(run.estimates, truth, 100).mean_ospa < 50
    path = {stamp_of(message): pose_of(message.pose.pose)[:2] for message in odometry}
    assert np.mean([np.hypot(*(path[f.time] - f.positions.mean(axis=0))) for f in truth]) < 700
    assert max(np.hypot(*(path[t] - path[t - 1])) for t in path if t - 1 in path) <= 100 + 1e-6
    followed = [goal for goal in goals if stamp_of(goal) + 1 in path]
    assert len(followed) > 10
    for goal in followed:
        assert goal.header.frame_id == "map"
        np.testing.assert_allclose(path[stamp_of(goal) + 1], pose_of(goal.pose)[:2], atol=1e-6)
    for process in processes:
        assert process.interrupt() == 0
        assert "Traceback" not in process.output


@pytest.mark.parametrize("lock_step", [False, True])
def test_the_loop_recovers_when_any_node_is_killed_and_restarted(rig, lock_step):
    tracks, goals = rig.record(TrackArray, "tracks"), rig.record(PoseStamped, "goal_pose")
    odometry = rig.record(Odometry, "odom")
    settings = CIRCLE | {"planner.objective": "random", "node.lock_step": lock_step}
    arguments = as_arguments(settings | {"platform.max_speed": 0.5})
    processes = {name: rig.start(name, *arguments) for name in NODES}

    def wait_until_it_runs():
        for messages in (tracks, goals, odometry):
            messages.clear()
        # More of each than a dead node can have left in the probe's queue.
        rig.until(lambda: sum(len(message.tracks) == 1 for message in tracks) > 10)
        rig.until(lambda: len(goals) > 3)
        rig.until(lambda: len({message.pose.pose.position.x for message in odometry}) > 5)

    wait_until_it_runs()
    for name in NODES:
        processes[name].kill()
        processes[name].wait()
        processes[name] = rig.start(name, *arguments)
        rig.status(f"/{name}")
        wait_until_it_runs()
    assert all(process.poll() is None for process in processes.values())


def test_two_copies_run_in_two_namespaces(rig):
    records = {}
    for namespace, x in (("east", 12.0), ("west", -12.0)):
        settings = CIRCLE | {"targets.walker.state": [x, 0.0, 0.0, 0.0, 0.0], "use_sim_time": False}
        records[x] = (
            rig.record(TrackArray, f"/{namespace}/tracks"),
            rig.record(Odometry, f"/{namespace}/odom"),
        )
        for node_class in (TrackerNode, PlannerNode, SimulatorNode):
            rig.add(node_class, settings, namespace=namespace)
    for x, (tracks, odometry) in records.items():
        rig.until(lambda o=odometry, x=x: o and o[-1].pose.pose.position.x / x > 0.25)
        rig.until(lambda t=tracks: len(t[-1].tracks) == 1)
        np.testing.assert_allclose(positions_of(tracks[-1].tracks), [(x, 0)], atol=1)
    assert rig.status("/west/planner")["tracks"] == "1"


@pytest.mark.parametrize(
    ("scenario", "values"),
    [
        ("paper", {"world.duration": 12}),
        ("paper", {"world.duration": 8, "filter.type": "cbmember", "planner.objective": "renyi"}),
        ("warehouse", {"world.duration": 6}),
    ],
)
def test_lock_step_follows_the_offline_loop(rig, scenario, values):
    offline = run_closed_loop(load_config(scenario, values))
    recorder = Recorder(rig.probe, [""])
    for node_class in (SimulatorNode, TrackerNode, PlannerNode):
        rig.add(node_class, {"scenario": scenario, "node.lock_step": True, **values})
    rig.until(lambda: len(recorder.run.scans) == recorder.updates == len(offline.scans))
    poses = np.array([[scan.pose for scan in run.scans] for run in (recorder.run, offline)])
    assert np.ptp(poses[1], axis=0).max() > 0
    np.testing.assert_allclose(poses[0, :, :2], poses[1, :, :2], atol=1e-6)
    np.testing.assert_allclose(
        recorder.run.estimates[-1].states, offline.estimates[-1].states, atol=1e-6
    )


def test_each_robot_of_a_simulated_team_drives_to_its_own_goals(rig):
    names = ["robot1", "robot2", "robot3"]
    goals = [rig.record(PoseStamped, f"{name}/goal_pose") for name in names]
    settings = {"scenario": "warehouse-team", "node.lock_step": True, "world.duration": 5}
    simulator = rig.add(SimulatorNode, settings)
    start = simulator.world.poses
    rig.add(TrackerNode, settings)
    rig.add(PlannerNode, settings)
    rig.until(lambda: simulator.world.finished and all(goals))
    for name in names:
        assert not np.allclose(simulator.world.poses[name], start[name])
    assert len({(own[0].pose.position.x, own[0].pose.position.y) for own in goals}) == 3


def test_the_demo_ends_by_itself_with_a_score_and_a_report(rig, tmp_path):
    process = rig.run(executable("demo"), "--set", "world.duration=8", "--out", tmp_path / "out")
    rig.until(lambda: process.poll() is not None)
    assert process.returncode == 0, process.output
    assert "8/8" in process.output
    offline = run_closed_loop(load_config("paper", {"world.duration": 8}))
    printed = float(re.search(r"Mean OSPA: ([\d.]+)", process.output)[1])
    assert printed == pytest.approx(
        score(offline.estimates, offline.truth, 100).mean_ospa, abs=0.01
    )
    assert "<html" in (tmp_path / "out/report.html").read_text()
