"""Names, flags, parameters and messages of each release stay. Only additions are allowed."""

import copy
import re
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import released
from released import broken, each_release

import lmb_sensor_control as lmb
from lmb_sensor_control.parameters.config import find_definition

POSES = {"sensor": [0.0, 0.0, 0.0]}


@pytest.fixture(scope="module")
def config():
    return lmb.load_config(released.FOLDER / "scenario.yaml", {"world.duration": 3})


@pytest.fixture(scope="module")
def run(config):
    return lmb.run_closed_loop(config)


def tracker_after(run, config):
    tracker = lmb.Tracker(config)
    assert all(tracker.update(scan) for scan in run.scans)
    return tracker


@each_release
def test_functions_and_methods_take_the_same_arguments(release):
    now = {
        name: released.signature(released.public(name)) for name in release.manifest["signatures"]
    }
    assert broken(release.manifest["signatures"], now) == []
    assert {name.partition(".")[0] for name in now} | {"InputError"} <= set(lmb.__all__)
    assert issubclass(lmb.InputError, ValueError)


@each_release
def test_results_have_their_attributes(release, config, run):
    tracker = tracker_after(run, config)
    results = {
        "Config": config,
        "Scan": run.scans[0],
        "Tracker": tracker,
        "Estimates": tracker.estimates(),
        "Estimates.sources": tracker.estimates().sources[0],
        "OccupancyMap": lmb.OccupancyMap(np.zeros((2, 2), np.int8), 1.0, np.zeros(3)),
        "Plan": lmb.Planner(config).plan(tracker.belief(), POSES)["sensor"],
        "Truth": run.truth[0],
        "run_closed_loop": run,
        "score": lmb.score(run.estimates, run.truth, 2),
        "score.mot": lmb.score(run.estimates, run.truth, 2).mot,
        "ospa": lmb.ospa([[0, 0]], [[1, 0]], 2),
        "gospa": lmb.gospa([[0, 0]], [[1, 0]], 2),
    }
    wanted = [
        (kind, name) for kind, names in release.manifest["attributes"].items() for name in names
    ]
    assert [(kind, name) for kind, name in wanted if not hasattr(results[kind], name)] == []


@pytest.mark.parametrize("filter_type", ["lmb", "lmb-gaussian"])
def test_an_objective_of_a_user_gets_the_documented_update(config, run, monkeypatch, filter_type):
    updates = []

    class WorstTrack:
        def cost(self, update):
            updates.append(update)
            return (update.posterior.existence * update.posterior.variance).max(axis=-1)

    monkeypatch.setitem(sys.modules, "my_objective", SimpleNamespace(WorstTrack=WorstTrack))
    config = config.with_values(
        {"planner.objective": "my_objective:WorstTrack", "filter.type": filter_type}
    )
    plan = lmb.Planner(config).plan(tracker_after(run, config).belief(), POSES)["sensor"]
    assert len(plan.costs) == len(plan.candidates) > 1
    assert updates
    for update in updates:
        count = update.posterior.existence.shape[-1]
        assert update.scale > 0
        assert update.detection.shape[-1] == count
        for tracks in (update.predicted, update.posterior, update.missed, update.detected):
            assert tracks.existence.shape[-1] == count
            assert tracks.covariance.shape[-3:] == (count, 2, 2)
            assert tracks.variance == pytest.approx(np.trace(tracks.covariance, 0, -2, -1))


@each_release
def test_objectives_and_scenarios_keep_their_names(release, config, run):
    belief = tracker_after(run, config).belief()
    for name in release.manifest["objectives"]:
        planner = lmb.Planner(config.with_values({"planner.objective": name}))
        assert len(planner.plan(belief, POSES)["sensor"].goal) == 3
    assert all(lmb.load_config(name).values for name in release.manifest["scenarios"])


@each_release
def test_commands_take_the_same_options(release):
    assert broken(release.manifest["commands"], released.commands()) == []


@each_release
def test_parameters_keep_type_unit_default_and_range(release):
    promised = copy.deepcopy(release.manifest["parameters"])
    for name, promise in promised.items():
        for value in promise.pop("accepts"):
            assert released.plain(find_definition(name).check(name, value)) == value, name
        if not promise["live"]:
            del promise["live"]
    assert broken(promised, released.parameters()) == []


@each_release
def test_parameters_are_read_from_a_config_by_their_names(release):
    config = lmb.Config()
    for name, promise in release.manifest["parameters"].items():
        if ".NAME." not in name:
            group, field = name.split(".")
            assert released.plain(getattr(getattr(config, group), field)) == promise["default"]


@each_release
def test_messages_have_the_same_fields(release, repository):
    """A further field changes the wire format too: add a new type."""
    assert broken(release.manifest["messages"], released.messages(repository)) == []


@each_release
def test_launch_files_still_name_their_arguments(release, repository):
    """For a machine without `launch`; `test_released_nodes.py` asks the real one."""
    (shared,) = (repository / "lmb_sensor_control").rglob("launching.py")
    for name, arguments in release.manifest["launch"].items():
        text = (repository / "launch" / name).read_text("utf-8") + shared.read_text("utf-8")
        assert set(arguments) <= set(re.findall(r'argument\(\s*"(\w+)"', text))


@pytest.mark.parametrize(
    ("changed", "breaks"),
    [
        (lambda a, b=1, c=2, *, d=3: 0, False),
        (lambda a=0, b=1: 0, False),
        (lambda a: 0, True),
        (lambda x, b=1: 0, True),
        (lambda a, b=2: 0, True),
        (lambda a, b: 0, True),
        (lambda a, c=2, b=1: 0, True),
        (lambda a, *, b=1: 0, True),
        (lambda a, /, b=1: 0, True),
        (lambda a, b=1, *, c: 0, True),
    ],
)
def test_the_comparison_passes_additions_only(changed, breaks):
    before = released.signature(lambda a, b=1: 0)
    assert bool(broken(before, released.signature(changed))) == breaks
