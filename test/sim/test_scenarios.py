import re
from collections import defaultdict

import numpy as np
import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.files.parameters.reader import load_config, scenario_names
from lmb_sensor_control.files.tables.truth import read_truth
from lmb_sensor_control.sim.loop import run_closed_loop, seeded
from lmb_sensor_control.sim.world import World

QUICK = {"world.duration": 4, "filter.particles": 100}


def paths(world):
    found = defaultdict(list)
    for _ in range(world.steps):
        truth = world.step()[1]
        for name, position in zip(truth.ids, truth.positions, strict=True):
            found[name].append((truth.time, *position))
    return {name: np.array(rows) for name, rows in found.items()}


def poses(run):
    return np.array([scan.pose for scan in run.scans])


@pytest.mark.parametrize(("scenario", "x"), [("paper", -1500), ("paper-literal", -500)])
def test_the_paper_s_targets(scenario, x):
    found = paths(World(load_config(scenario)))
    lives = {name: (path[0, 0], path[-1, 0]) for name, path in found.items()}
    assert lives == {"T1": (1, 35), "T2": (5, 50), "T3": (20, 50), "T4": (15, 50), "T5": (10, 50)}
    assert found["T4"][-1, 1:] == pytest.approx([x + 14 * 35, 250])


def test_people_come_in_at_doors_keep_off_the_shelves_pause_and_leave():
    config = load_config("warehouse")
    world = World(config)
    people = paths(world).values()
    doors = np.reshape(config.world.doors, (-1, 2, 2)).mean(axis=1)
    ends = np.array([row[1:] for path in people for row in path[[0, -1]] if 0.3 < row[0] < 119.9])
    speeds = np.concatenate([np.hypot(*np.diff(path[:, 1:], axis=0).T) for path in people]) / 0.2
    assert len(ends) > 8
    assert np.linalg.norm(ends[:, None] - doors, axis=-1).min(axis=1).max() < 1.2
    assert world.occupancy.clearance(np.concatenate(list(people))[:, 1:]).min() > 0.1
    assert 0.1 < np.mean(speeds < 0.05) < 0.5
    assert np.median(speeds[speeds > 0.3]) == pytest.approx(1.0, abs=0.2)
    assert speeds.max() < 2


def test_the_plaza_is_as_busy_at_the_first_scan_as_later():
    config = load_config("plaza", {"world.duration": 0.2})
    counts = [len(World(seeded(config, seed)).step()[1].ids) for seed in range(20)]
    # Little's law: 0.35 people a second, who stay about 18 s.
    assert np.mean(counts) == pytest.approx(6.3, abs=1.7)


def test_the_plaza_replays_recorded_walkers(recordings):
    world = World(load_config("plaza"), read_truth(recordings / "crowd" / "truth.csv"))
    assert world.steps == 2102
    assert world.step()[1].positions[0] == pytest.approx([-0.706, 8.4975])


@pytest.mark.parametrize("scenario", scenario_names())
def test_every_scenario_runs_in_the_closed_loop(scenario):
    config, times = load_config(scenario, {**QUICK, "world.walker_rate": 0}), []
    run = run_closed_loop(config, on_step=lambda loop: times.append(loop.world.time))
    assert times[-1] == 4
    assert [frame.time for frame in run.truth] == [found.time for found in run.estimates] == times
    assert len(run.scans) == len(times) * len(config.robots)
    assert len(run.decision_seconds) == np.ceil((4 - times[0]) / config.planner.period)


def test_a_seed_repeats_a_run_exactly():
    config = load_config("paper", {**QUICK, "planner.objective": "random"})
    first, again, other = (run_closed_loop(seeded(config, seed)) for seed in (1, 1, 2))
    assert np.array_equal(poses(first), poses(again))
    assert np.array_equal(first.estimates[-1].states, again.estimates[-1].states)
    assert not np.array_equal(poses(first), poses(other))
    assert set(np.round(np.hypot(*np.diff(poses(first)[:, :2], axis=0).T), 6)) <= {0, 50, 100}


def test_a_robot_that_holds_stops_short_of_its_last_goal():
    def send_away(loop):
        if loop.world.time == 0.2:
            loop.world.set_goal("sensor", np.array([9.0, 0, 0]))

    config = load_config("plaza", {**QUICK, "planner.objective": "stay", "planner.period": 1})
    assert poses(run_closed_loop(config, on_step=send_away))[-1] == pytest.approx([1, 0, 0])


def test_search_needs_an_area():
    with pytest.raises(InputError, match=r"search\.enabled"):
        run_closed_loop(load_config("paper", {"search.enabled": True}))


def test_the_manual_s_scenarios_run(repository, tmp_path):
    examples = re.findall(
        r"```yaml\n(.*?)```", (repository / "docs/scenarios.md").read_text(), re.S
    )
    assert examples
    for example in examples:
        (tmp_path / "mine.yaml").write_text(example)
        run = run_closed_loop(load_config(tmp_path / "mine.yaml", QUICK))
        assert any(frame.ids for frame in run.truth)


@pytest.mark.parametrize("scenario", ["paper", "paper-harsh"])
def test_peecs_beats_staying(scenario):
    def error(objective):
        config = load_config(scenario, {"planner.objective": objective})
        runs = [run_closed_loop(seeded(config, seed)) for seed in range(4)]
        return np.mean([score(run.estimates, run.truth, 100).mean_ospa for run in runs])

    assert error("peecs") < 0.85 * error("stay")
