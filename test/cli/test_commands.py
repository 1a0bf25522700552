"""simulate, track, score and calibrate, as a user runs them."""

import subprocess
import sys
from pathlib import Path

import pytest

from lmb_sensor_control.cli.track import _Tally
from lmb_sensor_control.files.tables.tracks import read_tracks
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.tracker import Tracker

SHORT = "paper --filter lmb-gaussian --set world.duration=12"


def walker(start=0.0, extra=""):
    """One target that passes a sensor, in d.csv and truth.csv, and a p.yaml of defaults."""
    times = [f"{start + step / 10:.4f}" for step in range(30)]
    rows = [f"{time},{5 + step / 10},0\n" for step, time in enumerate(times)]
    Path("d.csv").write_text("time,range,bearing\n" + "".join(rows) + extra)
    rows = [f"{time},a,{5 + step / 10},0\n" for step, time in enumerate(times)]
    Path("truth.csv").write_text("time,id,x,y\n" + "".join(rows[10:]))
    Path("p.yaml").write_text("filter.seed: 0")


def mean_ospa(output):
    title, figure = output.out.splitlines()[0].split(": ")
    assert title == "mean OSPA"
    return float(figure.removesuffix(" m"))


def contents(folder="."):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir() if path.is_file()}


def test_simulate_track_and_score_agree(cli):
    simulated = cli(f"simulate {SHORT} --seed 1 --out run")
    assert set(contents("run")) == {"detections.csv", "truth.csv", "tracks.csv", "report.html"}
    assert 0 < mean_ospa(simulated) < 100
    scored = cli("score run/tracks.csv run/truth.csv --cutoff 100")
    assert simulated.out.startswith(scored.out)
    cli("track run/detections.csv --config paper --filter lmb-gaussian --out t.csv")
    again = cli("score t.csv run/truth.csv --cutoff 100")
    assert mean_ospa(again) == pytest.approx(mean_ospa(simulated), abs=1e-2)


def test_a_seed_repeats_a_run(cli):
    for folder, seed in (("a", 1), ("b", 1), ("c", 2)):
        cli(f"simulate {SHORT} --seed {seed} --no-report --out {folder}")
    assert contents("a") == contents("b") != contents("c")
    assert "report.html" not in contents("a")


def test_recorded_targets_are_replayed(cli):
    Path("t.csv").write_text("time,id,x,y\n100,=boat,0,0\n104,=boat,40,0\n")
    cli(f"simulate {SHORT} --targets t.csv --no-report --out run")
    assert Path("run/truth.csv").read_text().endswith("104.000,'=boat,40.000000,0.000000\n")


@pytest.mark.parametrize("start", [0.0, 1700000000.1234])
def test_tracks_keep_the_times_that_score_matches(cli, start):
    walker(start)
    tracked = cli("track d.csv --config p.yaml --out t.csv --truth truth.csv --report r.html")
    scored = mean_ospa(cli("score t.csv truth.csv --cutoff 100"))
    assert scored == pytest.approx(mean_ospa(tracked), abs=1e-5)
    assert scored < 0.1
    assert read_tracks("t.csv")[-1].time == float(f"{start + 2.9:.4f}")
    assert "<canvas" in Path("r.html").read_text(encoding="utf-8")
    assert "warning" not in tracked.err


def test_track_counts_what_it_cannot_use(cli):
    walker(extra="1,0,0\n1,nan,0\n2,5,inf\n")
    options = "--set sensor.max_range=7 --set sensors.lidar.range_std=1e-3"
    warnings = cli(f"track d.csv --config p.yaml {options} --out t.csv").err
    assert "3 of 33 detections were skipped" in warnings
    assert "detections without a range are dropped" in warnings
    assert "30% of the detections lie outside the sensor's view" in warnings
    assert "no scan uses sensors.lidar" in warnings


def test_late_scans_are_counted_as_the_tracker_drops_them(caplog):
    """Only a bag can give them, as a CSV file is sorted."""
    tally, tracker = _Tally("bag", Config()), Tracker(Config())
    used = [tracker.update(scan) for scan in tally.watch(Scan(t, []) for t in (5, 4.6, 4.4, 6, 1))]
    tally.warn()
    assert used.count(False) == 2
    assert "bag: 2 of 5 scans were skipped" in caplog.text


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "required: COMMAND"),
        ("simulate paper", "required: --out"),
        ("simulate papr --out o", "'papr' is neither a file nor a scenario"),
        ("simulate paper --out o --objective best", "planner.objective must be one of"),
        ("simulate paper --out o --seed -1", "--seed"),
        ("simulate paper --out o --set range_std", "needs NAME=VALUE"),
        ("simulate paper --out o --set sensor.rang_std=1", "nearest is 'sensor.range_std'"),
        ("simulate paper --out o --set sensor.range_std=0", "sensor.range_std must be at least"),
        ("simulate paper --out o --filter lmb --set filter.type=cbmember", "contradicts"),
        ("simulate paper --out d.csv", "is not a folder"),
        ("simulate paper --out . --targets truth.csv", "would overwrite the input"),
        ("track absent.csv --config p.yaml --out o", "absent.csv: No such file"),
        ("track d.csv --config absent.yaml --out o", "absent.yaml: no such file"),
        ("track p.yaml --config p.yaml --out o", "p.yaml: no header with the columns time, range"),
        ("track d.csv --config p.yaml --out d.csv", "would overwrite the input"),
        ("track d.csv --config top.yaml --out p.yaml", "would overwrite the input"),
        ("track d.csv --config p.yaml --out o --report d.csv", "would overwrite the input"),
        ("track d.csv --config p.yaml --set map.file=m.yaml --out m.pgm", "would overwrite"),
        ("track . --config p.yaml --out bag.db3", "would overwrite the input"),
        ("track d.csv --config p.yaml --out o --report o", "two outputs"),
        ("calibrate d.csv --truth truth.csv --out truth.csv", "would overwrite the input"),
        ("score late.csv truth.csv --cutoff 0", "cutoff must be above 0"),
        (
            "score late.csv truth.csv --cutoff 1",
            "late.csv against truth.csv: no time of the tracks",
        ),
        ("compare paper --out o --runs 0", "--runs"),
        ("compare paper --out o --runs 1 --objectives stay,stay", "different names"),
        ("compare paper --out o --runs 1 --variant a:nope=1", "--variant a: unknown parameter"),
        ("compare paper --out o --runs 1 --variant peecs:world.duration=5", "another method"),
        ("compare paper --out o --runs 1 --variant a:score.cutoff=5", "score.cutoff must be the"),
        ("compare paper --out o --runs 1 --set world.seed=5", "--seed chooses"),
    ],
)
def test_bad_input_gets_one_line_and_changes_nothing(cli, line, cause):
    walker()
    Path("top.yaml").write_text("scenario: p.yaml")
    Path("m.yaml").write_text("Image: m.pgm")
    Path("m.pgm").touch()
    Path("bag.db3").touch()
    Path("late.csv").write_text("time,label,x,y\n99,1,0,0\n")
    before = contents()
    (message,) = cli(line, status=2).err.splitlines()
    assert message.startswith("lmb-sensor-control: error: ")
    assert cause in message
    assert contents() == before


def test_help_needs_no_heavy_import(repository):
    command = [sys.executable, "-X", "importtime", "-m", "lmb_sensor_control", "track", "--help"]
    result = subprocess.run(command, cwd=repository, capture_output=True, text=True, check=True)
    assert "--config FILE" in result.stdout
    assert "scipy" not in result.stderr
    assert "matplotlib" not in result.stderr
