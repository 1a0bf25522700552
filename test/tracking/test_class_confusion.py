"""A class that flickers costs no label, and targets of different classes stay apart."""

import numpy as np
import pytest

from lmb_sensor_control import Scan, Tracker, load_config, track_scans

PEOPLE_ONLY = {"sensor.classes": ["person"]}
OFF = {"sensor.class_confusion_probability": 0}


@pytest.fixture
def camera(repository, monkeypatch):
    monkeypatch.syspath_prepend(repository / "test/release/56e0a7b")
    path = repository / "config/robot.yaml"
    return lambda values=(): load_config(path, {"sensor.field_of_view": 1.5, **dict(values)})


def scans_of(scene, seconds, rate=15, seed=0):
    """The scans of a `scene`, which gives the class, x and y of each detection at a time."""
    rng, scans = np.random.default_rng(seed), []
    for time in np.arange(seconds * rate) / rate:
        things = scene(time)
        x, y = rng.normal(np.reshape([thing[1:] for thing in things], (-1, 2)), 0.05).T
        polar, classes = np.c_[np.hypot(x, y), np.arctan2(y, x)], [thing[0] for thing in things]
        scans.append(Scan(time, polar, scores=[0.8] * len(x), classes=classes))
    return scans


def walker(name):
    return lambda time: [(name(time), 3.5 + np.cos(time / 2), 1.2 * np.sin(time / 2))]


def taken(scans, config):
    """For each label, the times and the classes of the detections that it took."""
    found = {}
    for scan, estimates in zip(scans, track_scans(scans, config), strict=True):
        for label, row in zip(estimates.labels, estimates.sources[0].rows, strict=True):
            found.setdefault(label, []).extend([(scan.time, scan.classes[row])] if row >= 0 else [])
    return found


FLICKERS = {
    "in runs": lambda time: "child" if time % 3 >= 2 else "person",
    "from the first frame": lambda time: "child" if time % 4 < 1 else "person",
    "frame by frame": lambda time: "child" if round(time * 997) % 5 in (1, 3) else "person",
    "among three": lambda time: ("person", "person", "person", "child", "dog")[int(2 * time) % 5],
}


@pytest.mark.parametrize("rate", [5, 30])
@pytest.mark.parametrize("flicker", FLICKERS)
def test_a_flickering_class_keeps_one_label(camera, flicker, rate):
    estimates = list(track_scans(scans_of(walker(FLICKERS[flicker]), 7, rate), camera()))
    assert {label for found in estimates for label in found.labels} == {1}
    assert {found.classes for found in estimates[3 * rate :]} == {("person",)}


@pytest.mark.parametrize(
    "values", [PEOPLE_ONLY, {"filter.type": "lmb"}, {"filter.density": "parts_56e0a7b:Samples"}]
)
def test_the_track_follows_the_detections_of_the_wrong_class(camera, values):
    scans = scans_of(walker(FLICKERS["in runs"]), 4)
    (detections,) = taken(scans, camera(values)).values()
    assert sum(name == "child" for _, name in detections) == 15


def test_without_the_switch_a_track_keeps_to_its_class(camera):
    found = taken(scans_of(walker(FLICKERS["in runs"]), 4), camera(OFF))
    assert [{name for _, name in one} for one in found.values()] == [{"person"}, {"child"}]


@pytest.mark.parametrize("rate", [5, 15, 60])
def test_the_likeliest_class_is_the_one_seen_for_longest_at_any_rate(camera, rate):
    scans = scans_of(walker(FLICKERS["from the first frame"]), 3, rate)
    changed = next(e.time for e in track_scans(scans, camera()) if e.classes == ("person",))
    assert changed == pytest.approx(1.9, abs=0.15)


SCENES = {
    "passes": lambda t: [("person", 4, 0), ("car", 4.2, 1.5 * (t - 3))],
    "passes and hides": lambda t: (
        [("person", 4, 0)] * int(abs(t - 3) > 0.4) + [("car", 3.9, 1.5 * (t - 3))]
    ),
    "parks beside": lambda t: (
        [("person", 4, 0)] * int(t % 1 < 0.8) + [("car", 4, min(t - 3.3, -0.3))]
    ),
    "parks in the place": lambda t: [("person", 4, 0)] * int(t < 3) + [("car", 4, min(t - 3.3, 0))],
    "is hidden by a new person": lambda t: [("car", 4, 0) if t < 3 else ("person", 3, 0)],
    "appears after a gap": lambda t: (
        [("person", 4, 0)] * int(t < 3) + [("car", 4, 0)] * int(t > 3.7)
    ),
}


@pytest.mark.parametrize("values", [{}, PEOPLE_ONLY], ids=["all classes", "people only"])
@pytest.mark.parametrize("scene", SCENES)
def test_a_car_and_a_person_keep_their_own_detections(camera, scene, values):
    found = taken(scans_of(SCENES[scene], 5), camera(values))
    classes = sorted(sorted({name for _, name in one}) for one in found.values())
    assert classes == [["car"]] * (not values) + [["person"]]


@pytest.mark.parametrize(("first", "second"), [("person", "car"), ("car", "person")])
def test_a_class_that_lasts_is_another_target(camera, first, second):
    scans = scans_of(lambda time: [(first if time < 3 else second, 4, 0)], 6)
    found = taken(scans, camera())
    assert found[1][-1][0] < 4.6
    assert found[2][0][0] < 5.2
    for estimates in track_scans(scans, camera()):
        assert estimates.classes == tuple((first, second)[label - 1] for label in estimates.labels)


def test_an_unlisted_class_starts_no_track_and_is_never_reported(camera):
    def scene(time):
        return [("car", 6, 2), ("person" if time < 0.5 else "dog", 4, 0)]

    scans, tracker = scans_of(scene, 4), Tracker(camera(PEOPLE_ONLY))
    found = taken(scans, camera(PEOPLE_ONLY))
    assert (list(found), found[1][-1][0] < 2.1) == ([1], True)
    for scan in scans:
        tracker.update(scan)
        assert set(tracker.estimates().classes) <= {"person"}
    assert tracker.warnings() == []


def test_endless_class_names_take_bounded_memory(camera):
    tracker = Tracker(camera())
    for scan in scans_of(lambda t: [(f"{t} {k}", 2 + k, 0) for k in range(5)], 8):
        tracker.update(scan)
    assert tracker.belief().tracks.attributes.class_evidence.shape[1] == 256
