"""Past each limit the command line refuses in one line, within 1 GB and a minute for them all."""

import json
import os
import subprocess
import sys

import pytest

from lmb_sensor_control import limits

DRIVER = """
import contextlib, io, json, os, resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
sys.path[0] = os.getcwd()
from lmb_sensor_control.cli import main
os.chdir(sys.argv[1])
results = {}
for line in sys.argv[2:]:
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        results[line] = main(line.split()), errors.getvalue()
print(json.dumps(results))
"""
SIMULATE = "simulate paper --out run --no-report"
TRACK = "--config paper --out tracks.csv"
CASES = {
    f"track one-scan.csv {TRACK}": f"{limits.MAX_DETECTIONS} detections",
    f"track mixed-scans.csv {TRACK}": f"{limits.MAX_DETECTIONS} detections",
    f"track sensors.csv {TRACK}": f"{limits.MAX_SENSORS} sensors",
    f"track long-line.csv {TRACK}": "100,000 characters",
    f"track huge.csv {TRACK}": "2,000,000,000 bytes",
    f"track far.csv {TRACK}": "sensor_x is '1e12'",
    "score many.csv many.csv --cutoff 1": f"{limits.MAX_TRACKS} rows",
    "score dense.csv dense.csv --cutoff 1e6": "pairs within the cutoff",
    "score dense.csv dense.csv --cutoff 2": "one linked group",
    "simulate huge.csv --out run": "1,000,000 bytes",
    "simulate deep.yaml --out run": "nesting",
    "simulate deep-aliases.yaml --out run": "20 levels",
    "simulate aliases.yaml --out run": "1,000 aliases",
    "simulate expanding.yaml --out run": "100,000 items",
    f"{SIMULATE} --set filter.particles=1e9": "filter.particles must be",
    f"{SIMULATE} --set filter.max_tracks=1e9": "filter.max_tracks must be",
    f"{SIMULATE} --set planner.directions=4000 --set planner.rings=4000": str(
        limits.MAX_CANDIDATES
    ),
    f"{SIMULATE} --set sensor.clutter_rate=1e11": str(limits.MAX_DETECTIONS),
    f"{SIMULATE} --set world.duration=1e11": "world.duration",
    f"{SIMULATE} --set map.boxes=0,0,1e5,1e5": str(limits.MAX_MAP_CELLS),
    "simulate plaza --out run --set search.resolution=0.001": str(limits.MAX_SEARCH_CELLS),
    "compare paper --out run --runs 999999999": "50000",
}


def files():
    header, many = "time,sensor_id,range,bearing\n", limits.MAX_DETECTIONS + 1
    points = [f"0,{i},{i},{i},0\n" for i in range(limits.MAX_TRACKS + 1)]
    tenfold = [f"k{i + 1}: &k{i + 1} [{f'*k{i},' * 10}]\n" for i in range(12)]
    return {
        "one-scan.csv": header + "0,a,1,1\n" * 5_000_000,
        "mixed-scans.csv": header + "0,a,1,1\n0,b,1,1\n" * many,
        "sensors.csv": header + "".join(f"0,s{i},1,1\n" for i in range(1000)),
        "long-line.csv": header + "1," * 1_000_000,
        "huge.csv": header,
        "far.csv": "time,sensor_x,sensor_y,sensor_yaw,range,bearing\n0,1e12,0,0,1,1\n",
        "many.csv": "time,label,id,x,y\n" + "".join(points),
        "dense.csv": "time,label,id,x,y\n" + "".join(points[:-1]),
        "deep.yaml": "[" * 500_000,
        "deep-aliases.yaml": "k0: &k0 1\n"
        + "".join(f"k{i + 1}: &k{i + 1} [*k{i}]\n" for i in range(900)),
        "aliases.yaml": "a: &a 1\nb: [" + "*a, " * 2000 + "]",
        "expanding.yaml": "k0: &k0 1\n" + "".join(tenfold),
    }


@pytest.fixture(scope="module")
def results(tmp_path_factory, repository):
    folder = tmp_path_factory.mktemp("limits")
    for name, text in files().items():
        (folder / name).write_text(text)
    os.truncate(folder / "huge.csv", 3_000_000_000)  # Sparse, so it takes no space.
    command = [sys.executable, "-c", DRIVER, folder, *CASES]
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    result = subprocess.run(
        command, cwd=repository, env=environment, capture_output=True, text=True
    )
    (folder / "huge.csv").unlink()
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])


@pytest.mark.parametrize("line", CASES)
def test_the_refusal_names_the_limit(results, line):
    status, errors = results[line]
    assert (status, errors.count("\n")) == (2, 1), errors
    assert CASES[line] in errors
