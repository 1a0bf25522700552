"""Users' classes that were written against a release still run from end to end.

A release's folder may hold a module `parts_NAME.py` of such classes, which lists them in `CASES`.
"""

import runpy

import pytest
from released import RELEASES

import lmb_sensor_control as lmb

SCENE = {
    "sensor.range_std": 0.03,
    "sensor.max_range": 6,
    "sensor.field_of_view": 1.5,
    "sensor.clutter_rate": 3,
    "motion.acceleration_std": 0.2,
    "platform.max_speed": 0.6,
    "planner.error_scale": 0.5,
    "planner.min_existence": 0.3,
    "world.scan_period": 0.25,
    "world.duration": 20,
    "targets.walker.state": [3, 0, 0.1, 0.4, 0],
    "filter.particles": 300,
}
"""A walker leaves the view of a parked sensor, so a low error needs both tracker and planner."""

CASES = [
    pytest.param(
        (path, parameter, name, values),
        id="-".join([release.name, name, *(f"{key}={value}" for key, value in values.items())]),
    )
    for release in RELEASES
    for path in release.folder.glob("parts_*.py")
    for parameter, name, values in runpy.run_path(str(path))["CASES"]
]


def error(estimates, truth):
    return lmb.score(estimates, truth, 1.0).mean_ospa


@pytest.fixture(scope="module", params=CASES)
def case(request):
    """The scene with the package's own part, the same with the user's, and a run of the latter."""
    path, parameter, name, values = request.param
    usual = lmb.Config(SCENE | values)
    own = usual.with_values({parameter: f"{path.stem}:{name}"})
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(path.parent)
        yield usual, own, lmb.run_closed_loop(own)


def test_the_part_takes_effect_in_the_closed_loop(case):
    usual, _, run = case
    other = lmb.run_closed_loop(usual)
    assert error(run.estimates, run.truth) < 0.3
    assert error(run.estimates, run.truth) != error(other.estimates, other.truth)


def test_the_part_serves_the_smoother(case):
    _, own, run = case
    assert error(lmb.smooth_scans(run.scans, own), run.truth) < 0.3


def test_the_part_serves_scans_that_come_late(case):
    _, own, run = case
    tracker, estimates = lmb.Tracker(own), []
    for early, late in zip(run.scans[1::2], run.scans[::2], strict=False):
        assert tracker.update(early)
        assert tracker.update(late)
        estimates.append(tracker.estimates())
    times = {found.time for found in estimates}
    assert error(estimates, [frame for frame in run.truth if frame.time in times]) < 0.3
