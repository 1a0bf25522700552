"""The Monte Carlo study: paired, resumable, and the same wherever it runs."""

import csv
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from lmb_sensor_control.cli import main
from lmb_sensor_control.evaluation.study import confidence_interval

SCENARIO = "paper --set filter.type=lmb-gaussian --set world.duration=10"
VARIANT = "=<i>$:planner.objective=stay,sensor.mount=[0,0,0]"
STUDY = f"compare {SCENARIO} --objectives stay,peecs --variant={VARIANT} --runs 3 --seed 5"


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    assert main([*STUDY.split(), "--workers", "2", "--out", str(folder)]) == 0
    return folder


def rows(folder):
    with (Path(folder) / "results.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in Path(folder).rglob("seed-*.json")}


def test_methods_are_paired_and_each_run_can_be_repeated_alone(cli, finished):
    ospa = {(row["method"], int(row["seed"])): float(row["mean_ospa"]) for row in rows(finished)}
    assert list(ospa) == [(m, s) for m in ("stay", "peecs", "'=<i>$") for s in (5, 6, 7)]
    assert [ospa["stay", s] for s in (5, 6, 7)] == [ospa["'=<i>$", s] for s in (5, 6, 7)]
    alone = cli(f"simulate {SCENARIO} --seed 6 --no-report --out run").out
    assert float(alone.split()[2]) == pytest.approx(ospa["peecs", 6], rel=1e-4)


def test_the_tables_and_the_report_hold_the_paired_difference(cli, finished):
    shutil.copytree(finished, "study")
    printed = cli(f"{STUDY} --out study").out
    stay, peecs, _ = np.reshape([float(row["mean_ospa"]) for row in rows("study")], (3, 3))
    cells = next(line for line in printed.splitlines() if line.startswith("peecs")).split()
    assert float(cells[4]) == pytest.approx(np.mean(peecs - stay), abs=0.5)
    assert float(cells[6]) == pytest.approx(4.303 * stats.sem(peecs - stay), rel=0.05)
    report = Path("study/report.html").read_text(encoding="utf-8")
    for text in ("Cardinality error", "Localisation error", "(c) OSPA", "ms per decision"):
        assert text in report
    assert " ".join(cells[4:7]) in report
    assert "<i>" not in report


def test_the_interval_is_students():
    samples = np.random.default_rng(0).normal(size=7)
    mean, margin = confidence_interval(samples)
    expected = stats.t.interval(0.95, 6, samples.mean(), stats.sem(samples))
    assert (mean - margin, mean + margin) == pytest.approx(expected)
    assert np.isnan(confidence_interval(samples[:1])[1])


def test_ctrl_c_then_one_worker_gives_the_same_results(cli, finished, repository, tmp_path):
    longer = STUDY.replace("--runs 3", "--runs 500").split()
    command = [sys.executable, "-m", "lmb_sensor_control", *longer, "--out", tmp_path / "study"]
    with subprocess.Popen(
        command,
        cwd=repository,
        stderr=subprocess.PIPE,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while len(stamps("study")) < 2 and process.poll() is None:
            time.sleep(0.02)
        os.killpg(process.pid, signal.SIGINT)
        errors = process.communicate(timeout=60)[1]
    assert (process.returncode, b"Traceback" in errors) == (130, False), errors
    damaged, *_ = sorted(stamps("study"))
    damaged.write_text("{")
    kept = stamps("study")
    del kept[damaged]
    cli(f"{STUDY} --workers 1 --out study")
    assert kept.items() <= stamps("study").items()
    assert rows("study") == rows(finished)


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("--set sensor.clutter_rate=3", "sensor.clutter_rate was 10.0 and is now 3.0"),
        ("--set targets.new.birth_time=1", "targets.new."),
        ("--targets t.csv", "--targets was not given"),
    ],
)
def test_results_of_another_configuration_are_refused(cli, finished, option, cause):
    Path("t.csv").write_text("time,id,x,y\n0,a,0,0\n9,a,9,9\n")
    shutil.copytree(finished, "study")
    assert cause in cli(f"{STUDY} {option} --out study", status=2).err
    assert rows("study") == rows(finished)


def test_a_dask_cluster_gives_the_same_results(cli, finished):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        cli(f"{STUDY} --scheduler {cluster.scheduler_address} --out study")
        assert cluster.scheduler.n_tasks == 9
    assert rows("study") == rows(finished)
