"""The loop of gazebo.launch.py against ir-sim. Its world waits for the nodes, under any load."""

import importlib

import pytest


def test_a_steered_robot_keeps_walkers_that_a_parked_one_loses(domain, repository, monkeypatch):
    pytest.importorskip("irsim")
    monkeypatch.syspath_prepend(repository / "benchmarks")
    run_loop = importlib.import_module("irsim_loop").run_loop
    steered, parked = (run_loop(1, 20, objective).figures() for objective in ("peecs", "stay"))
    assert steered["tracked"] > 0.8
    assert parked["tracked"] < 0.55
    assert steered["in range"] > 0.95
    assert steered["stray tracks"] < 0.2
    assert steered["least gap"] > 0.1
    assert not steered["collided"]
