"""The run report: self-contained, bounded, safe with names, and alive in a browser."""

import json
import os
import re
import shutil
import subprocess
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from lmb_sensor_control.evaluation.report import write_report
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.records import Estimates, Scan, Truth
from lmb_sensor_control.parameters.config import Config

NAME = "_$x^$</script><marquee>雷"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], []
        self.source = path.read_text(encoding="utf-8")
        self.feed(self.source)
        self.replay = json.loads(re.search(r'id="replay-data"[^>]*>(.*?)</script>', self.source)[1])

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name.endswith(("src", "href"))]

    def handle_data(self, data):
        self.text.append(data.strip())


def recording(steps, count, start=0.0, origin=0.0):
    """Targets that move along x, each tracked 0.3 m off, and two sensors."""
    scans, estimates, truth = [], [], []
    for step in range(steps):
        time = start + step
        positions = origin + np.column_stack([np.full(count, step), np.arange(count)])
        states = np.column_stack([positions + np.array([0.3, 0]), np.zeros((count, 2))])
        covariances = np.tile(np.diag([0.25, 1, 1, 1]), (count, 1, 1))
        estimates.append(Estimates(time, np.arange(count), np.ones(count), states, covariances))
        truth.append(Truth(time, tuple(map(str, range(count))), positions))
        scans.append(Scan(time, [[2, 0], [np.nan, 0]], [origin, origin, 0], ("a", NAME)[step % 2]))
    return scans, estimates, truth


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "report.html"
    occupancy = OccupancyMap(100 * np.eye(8, 12), 0.5, [6e6, 6e6, 0.3])
    config = Config({f"sensors.{NAME}.field_of_view": 1, "score.cutoff": 1})
    write_report(path, NAME, *recording(9, 2, 1.7e9, 6e6), config, occupancy)
    return path


def test_it_is_self_contained_and_names_stay_text(report):
    page = Page(report)
    assert all(link.startswith(("#", "data:")) for link in page.links)
    assert (page.tags.count("svg"), page.tags.count("script")) == (2, 2)
    assert "marquee" not in page.tags
    assert page.text.count(NAME) == 3  # The title, the heading and the legend.
    assert page.text[page.text.index("mean OSPA") + 1] == "0.3 m"


def test_the_replay_holds_the_run_in_metres(report):
    replay = Page(report).replay
    frame, unit = replay["frames"][4], replay["unit"]
    (track, _), (target, _) = np.array(frame["tracks"]), np.array(frame["truth"])
    np.testing.assert_allclose((track[1:3] - target) * unit, [0.3, 0], atol=1e-3)
    np.testing.assert_allclose((target - frame["poses"][0][1:3]) * unit, [4, 0], atol=1e-3)
    np.testing.assert_allclose([*track[3:5] * unit, abs(track[5])], [2, 1, 90], atol=1e-3)
    assert (frame["time"], len(frame["detections"])) == (4, 2)
    assert [sensor["sectors"] for sensor in replay["sensors"]] == [[[0, 0.5]], [[0, np.pi]]]


def test_the_replay_says_which_tracks_are_only_predicted(tmp_path):
    scans, (frame,), _ = recording(1, 3)
    frame = replace(frame, unseen_time=np.array([0.1, 2, 30]), standing=np.array([1, 0.2, 0.8]))
    write_report(tmp_path / "r.html", "run", scans, [frame], None, Config())
    (shown,) = Page(tmp_path / "r.html").replay["frames"]
    assert [track[6:] for track in shown["tracks"]] == [[], [20, 0], [300, 1]]
    assert shown["status"].endswith("tracks: 3, 2 only predicted")


@pytest.mark.parametrize(("steps", "count"), [(1, 0), (5, 0), (5, 3)])
def test_it_needs_no_truth_and_no_tracks(tmp_path, steps, count):
    write_report(tmp_path / "r.html", "run", *recording(steps, count)[:2], None, Config())
    page = Page(tmp_path / "r.html")
    assert len(page.replay["frames"]) == steps
    assert "OSPA" not in page.source


def test_a_long_recording_gives_a_small_file_that_spans_it(tmp_path):
    write_report(tmp_path / "r.html", "run", *recording(3000, 150)[:2], None, Config())
    frames = Page(tmp_path / "r.html").replay["frames"]
    assert (frames[0]["time"], frames[-1]["time"]) == (0, 2999)
    assert (tmp_path / "r.html").stat().st_size < 6e6


def test_it_scrubs_and_plays_in_a_browser(report, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("no Chromium")
    user = """<script>
      const seen = [], note = () => seen.push(byId("status").textContent.split(" ")[0]);
      scrub.value = 2; scrub.dispatchEvent(new Event("input")); note();
      const before = canvas.toDataURL();
      byId("play").click(); seen.push(byId("play").textContent);
      clock.wall -= 60000; tick(clock); note();
      document.title = [...seen, byId("play").textContent, canvas.toDataURL() !== before].join(" ");
    </script>"""
    page = tmp_path / "page.html"
    page.write_bytes(report.read_bytes() + user.encode())
    flags = ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync", "dump-dom"]
    flags += ["disable-background-networking", "disable-component-update"]
    flags += [f"user-data-dir={tmp_path}", *["no-sandbox"] * (os.geteuid() == 0)]
    command = [browser, *(f"--{flag}" for flag in flags), page.as_uri()]
    document = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout
    assert b"<title>2.00 Pause 8.00 Play true</title>" in document
