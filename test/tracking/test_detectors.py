"""The tracker with classes, Doppler, bearings and many targets, and what it says of its sources."""

from pathlib import Path

import numpy as np
import pytest

from lmb_sensor_control import Config, Scan, Tracker, load_config
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.records import Odometry

FILTERS = ["lmb-gaussian", "lmb", "cbmember"]


def polar(points, pose=(0, 0, 0)):
    return np.column_stack(range_and_bearing(np.array(pose, float), np.reshape(points, (-1, 2))))


def tracked(scans, values=None):
    tracker = Tracker(Config(values))
    for scan in scans:
        tracker.update(scan)
    return tracker


@pytest.mark.parametrize("kind", FILTERS[:2])
def test_each_sensor_names_the_row_that_fed_each_track(kind):
    points, scans = np.array([[5.0, 3], [8, -2], [-4, 1]]), []
    for time in np.arange(8) / 10:
        scans.append(Scan(time, np.r_[[[np.inf, 0], [99, 0]], polar(points)], sensor_id="a"))
        scans.append(Scan(time, polar(points[[2, 0]]), sensor_id="b"))
    tracker = tracked(scans, {"filter.type": kind, "sensors.b.detection_probability": 0.5})
    found = tracker.estimates()
    order = [np.hypot(*(found.positions - point).T).argmin() for point in points]
    rows = {source.sensor_id: source.rows[order].tolist() for source in found.sources}
    assert (rows, found.classes) == ({"a": [2, 3, 4], "b": [1, -1, 0]}, None)
    tracker.update(Scan(0.8, polar(points), sensor_id="a"))
    tracker.update(Scan(0.75, [], sensor_id="b"))
    assert [(s.sensor_id, s.time, s.rows.max()) for s in tracker.estimates().sources] == [
        ("a", 0.8, 2),
        ("b", 0.75, -1),
    ]


@pytest.mark.parametrize("kind", FILTERS)
def test_a_track_keeps_to_its_class_and_takes_unclassed_detections(kind):
    def after(names):
        scans = [Scan(k / 10, [[5, 0]], classes=[name]) for k, name in enumerate(names)]
        found = tracked(scans, {"filter.type": kind}).estimates()
        return dict(zip(found.labels.tolist(), found.classes, strict=True))

    assert after([""] * 5 + ["dog"] + [""] * 5) == {1: "dog"}
    assert after(["dog"] * 5 + ["cat"] * 10) == {2: "cat"}


def test_only_the_chosen_classes_are_tracked_and_a_wrong_name_is_reported():
    scans = [Scan(k / 10, [[5, 0], [9, 1]], classes=["car", "person"]) for k in range(6)]
    tracker = tracked(scans, {"sensor.classes": ["person"]})
    assert (tracker.estimates().classes, tracker.warnings()) == (("person",), [])
    assert tracked(scans, {"sensor.classes": ["Person"]}).warnings() == [
        "sensor has sent none of sensor.classes, only car, person"
    ]


def test_a_sensor_does_not_miss_the_classes_that_it_is_not_asked_for():
    scans = [Scan(k / 10, [[5, 0]], classes=["car"]) for k in range(6)]
    scans += [Scan(0.5 + k / 100, [], sensor_id="faces") for k in range(20)]
    assert tracked(scans, {"sensors.faces.classes": ["person"]}).estimates().classes == ("car",)


def test_scores_count_for_nothing_once_one_was_off_the_scale():
    def existence(first, later):
        scans = [Scan(k / 10, [[5, 0]], scores=[later if k else first]) for k in range(2)]
        return tracked(scans).belief().tracks.existence.max()

    assert existence(7, 0.1) == existence(7, 0.9) == pytest.approx(existence(0.5, 0.5))


def test_weak_detections_start_no_track_with_a_released_parameter_file():
    config = load_config(Path(__file__).parents[1] / "release/3f5f519/files/robot.yaml")
    scans = [Scan(k / 10, [[3, 0], [5, 1]], scores=[0.45, 0.55]) for k in range(30)]
    assert tracked(scans, config.values).estimates().sources[0].rows.tolist() == [1]


@pytest.mark.parametrize("jump", [0.0, 3.0])
def test_doppler_gives_the_speed_over_the_ground_from_a_moving_sensor(jump):
    """The sensor drives at 2 m/s after a target at 1 m/s, and its localisation jumps."""
    scans = []
    for time in np.arange(4) / 20:
        origin = np.array([jump * (time > 0), 0, 0])
        fields = {"dopplers": [-1.0], "odometry": Odometry("odom", origin)}
        scans.append(Scan(time, [[10 - time, 0]], [origin[0] + 2 * time, 0, 0], **fields))
    found = tracked(scans, {"sensor.doppler_std": 0.05, "sensor.range_std": 0.5}).estimates()
    assert found.states[:, 2] == pytest.approx([1.0], abs=0.02)


def test_a_driver_that_leaves_doppler_at_zero_is_tracked_as_one_without():
    def states(dopplers):
        scans = [Scan(k / 10, [[5 + k / 5, 0]], dopplers=dopplers) for k in range(10)]
        return tracked(scans).estimates().states

    assert states([0.0]) == pytest.approx(states(None))


@pytest.mark.parametrize("kind", FILTERS[:2])
def test_only_the_sensors_motion_reveals_the_range_of_a_bearing(kind):
    def found(radius):
        rng, scans = np.random.default_rng(0), []
        for time in np.arange(40) / 2:
            pose = [radius * np.cos(time / 2), radius * np.sin(time / 2), 0]
            bearing = polar([8, 3], pose)[0, 1] + rng.normal(0, 0.02)
            scans.append(Scan(time, [[np.nan, bearing]], pose))
        slow = {"motion.acceleration_std": 0.01, "birth.speed_std": 0.1, "filter.type": kind}
        estimates = tracked(scans, slow).estimates()
        (error,), (covariance,) = estimates.positions - [8, 3], estimates.covariances[:, :2, :2]
        assert error @ np.linalg.solve(covariance, error) < 12
        return covariance.trace() ** 0.5

    assert found(2.0) < 0.5
    assert found(0.0) > 2.0


def test_a_camera_sharpens_the_track_of_a_radar():
    values = {"sensor.bearing_std": 0.1, "sensors.camera.bearing_std": 0.002}
    radar = [Scan(k / 10, [[10, 0.05]]) for k in range(10)]
    camera = [Scan(k / 10, [[np.nan, 0.0]], sensor_id="camera") for k in range(10)]
    found = tracked(sorted(radar + camera, key=lambda scan: scan.time), values).estimates()
    assert found.positions == pytest.approx(np.array([[10, 0]]), abs=0.1)


def test_a_bearing_among_ranges_is_dropped_with_a_warning():
    (line,) = tracked([Scan(0, [[5, 0], [np.nan, 1]])]).warnings()
    assert "without a range" in line


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ({"filter.max_tracks": 100}, []),
        ({"filter.max_tracks": 29}, ["filter.max_tracks is 29"]),
        ({"filter.max_tracks": 2, "birth.initial_count": 0.01}, ["filter.max_tracks is 2"]),
        ({"filter.type": "lmb", "filter.particles": 100}, ["filter.particles"]),
    ],
)
def test_a_limit_that_costs_targets_is_named(values, named, monkeypatch):
    monkeypatch.setattr(
        "lmb_sensor_control.tracking.extensions.track_limit.MAX_TOTAL_PARTICLES", 1000
    )
    ring = np.column_stack([np.full(30, 10.0), np.arange(30) / 5])
    lines = tracked([Scan(k / 10, ring) for k in range(6)], values).warnings()
    assert len(lines) == len(named)
    assert all(name in line for name, line in zip(named, lines, strict=True))
