"""The extensions' factors are combined once, so the order of the extensions does not matter."""

import numpy as np
import pytest

import lmb_sensor_control as lmb
from lmb_sensor_control.tracking import tracker as tracker_module
from lmb_sensor_control.tracking.factors import Factors
from lmb_sensor_control.tracking.parts import extensions_of

EVERYTHING = lmb.Config(
    {
        "sensor.max_range": 8,
        "sensor.hidden_fraction": 0.2,
        "sensor.target_radius": 0.2,
        "sensor.ghost_range": 1.0,
        "sensor.classes": ["person"],
        "sensor.score_knots": [0, 1],
        "sensor.score_log_odds": [-1, 2],
        "sensor.lookalike_share": 0.2,
        "exclude.robots": True,
        "birth.learn": True,
        "clutter.learn": True,
        "search.enabled": True,
        "map.workspace": [-8, -8, 8, -8, 8, 8, -8, 8],
    }
)


def beliefs():
    rng, tracker = np.random.default_rng(0), lmb.Tracker(EVERYTHING)
    for step in range(40):
        polar = np.array([[0.1, 0], [3, 0.01 * step], [3.6, 0.01 * step], [5, 0.2]])
        polar = polar[rng.random(4) < [0.9, 0.9, 0.4, 0.8]]
        count = len(polar)
        details = {"scores": rng.uniform(0.4, 1, count), "classes": ["person"] * count}
        tracker.update(lmb.Scan(0.2 * step, polar, dopplers=rng.normal(0, 0.1, count), **details))
        tracks = tracker.belief().tracks
        yield np.c_[tracks.labels, tracks.existence, tracks.attributes.genuine, tracks.positions]


def test_the_reversed_order_gives_the_same_tracks(monkeypatch):
    usual = np.concatenate(list(beliefs()))
    assert (usual[:, 0] > 0).any()
    assert (usual[:, 2] < 0.5).any()
    monkeypatch.setattr(
        tracker_module,
        "extensions_of",
        lambda *given: dict(reversed(extensions_of(*given).items())),
    )
    np.testing.assert_array_equal(np.concatenate(list(beliefs())), usual)


def test_a_ghost_is_occluded_as_a_target_is_but_has_no_hidden_spells():
    ghost = np.array([0.0, 1.0, 0.5])
    factors = Factors.of([{"ghost": ghost}, {"unoccluded": 0.5}, {"unhidden": 0.8}])
    assert factors.visible == pytest.approx([0.4, 0.175, 0.2875])
