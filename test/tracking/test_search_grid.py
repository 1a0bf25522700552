import math
from dataclasses import replace

import numpy as np
import pytest

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.extensions.search.area import SearchArea
from lmb_sensor_control.tracking.extensions.search.targets import UndetectedTargets
from lmb_sensor_control.tracking.tracker import Tracker

SQUARE = Config({"map.workspace": [0, 0, 20, 0, 20, 20, 0, 20], "search.initial_count": 4})
CLOSED = SQUARE.with_values({"search.birth_rate": 0, "motion.survival_probability": 1})
WALL = {"map.boxes": [9.9, -1, 10.0, 21]}


def model_of(config, occupancy=None):
    workspace = np.reshape(config.map.workspace, (-1, 2))
    area = SearchArea(config.search, workspace, occupancy)
    return UndetectedTargets(config.search, config.motion.survival_probability, area)


def one_target(model, row, column):
    counts = np.zeros_like(model.initial().counts)
    counts[row, column] = 1
    return replace(model.initial(), counts=counts)


@pytest.mark.parametrize("dt", [0.0, 0.2, 7.0, 100.0, 86_400.0])
def test_the_total_follows_births_and_deaths_for_any_time_step(dt):
    model = model_of(SQUARE)
    death_rate = -math.log(0.99)
    steady = 0.1 / death_rate
    counts = model.predict(model.initial(), dt).counts
    assert counts.sum() == pytest.approx(steady + (4 - steady) * math.exp(-death_rate * dt))
    assert counts == pytest.approx(counts.mean())


def test_targets_spread_at_the_rate_of_diffusion():
    model = model_of(CLOSED)
    grid = model.predict(one_target(model, 20, 20), 3.0)
    variance = (grid.counts[..., None] * (grid.centres - 10.25) ** 2).sum(axis=(0, 1))
    assert variance == pytest.approx(2 * 0.5 * 3.0, rel=1e-4)


@pytest.mark.parametrize("dt", [10.0, 86_400.0])
def test_targets_pass_a_door_but_not_a_wall_thinner_than_a_cell(dt):
    def far_side(values):
        config = CLOSED.with_values(values)
        model = model_of(config, load_map(config))
        return model.predict(one_target(model, 20, 18), dt).counts[:, 20:].sum()

    assert far_side(WALL) == 0
    assert far_side({"map.boxes": [9.9, -1, 10, 9.5, 9.9, 10.5, 10, 21]}) > 0.05


def test_one_long_step_ends_where_many_short_ones_do():
    values = {"search.entrances": [0, 9, 0, 11], "motion.survival_probability": 0.9}
    model = model_of(SQUARE.with_values(values))
    grid = model.initial()
    for _ in range(100):
        grid = model.predict(grid, 2.0)
    assert grid.counts[20, 0] > 20 * grid.counts[20, -1] > 0
    day = model.predict(model.initial(), 86_400.0)
    assert np.abs(day.counts - grid.counts).sum() < 0.03 * grid.counts.sum()


@pytest.mark.parametrize("shift", [0.0, 6e6])
def test_a_scan_removes_the_share_that_it_would_have_detected(shift):
    config = SQUARE.with_values(
        {
            "map.workspace": np.array(SQUARE.map.workspace) + shift,
            "search.resolution": 0.1,
            "sensor.max_range": 8,
            "sensor.field_of_view": 1.2,
            "sensor.hidden_fraction": 0.5,
        }
    )
    grid, sensor = model_of(config).initial(), Sensor(config.sensor)
    after = grid.after_scan(sensor, np.array([5 + shift, 10 + shift, 0.3]))
    assert 4 - after.counts.sum() == pytest.approx(0.01 * 0.45 * 0.6 * 8**2, rel=0.01)
    ahead_behind_outside = np.array([[9, 11], [2, 10], [-1, 10]]) + shift
    assert after.intensity(ahead_behind_outside) == pytest.approx([0.0055, 0.01, 0])
    assert np.array_equal(grid.after_scan(sensor, np.array([-99.0, 0, 0])).counts, grid.counts)


def test_a_scan_leaves_what_is_behind_a_wall():
    config = SQUARE.with_values(WALL)
    occupancy = load_map(config)
    grid = model_of(config, occupancy).initial()
    after = grid.after_scan(Sensor(config.sensor, occupancy), np.array([8.0, 10, 0]))
    assert after.counts[:, :20] == pytest.approx(0.1 * grid.counts[:, :20])
    assert np.array_equal(after.counts[:, 21:], grid.counts[:, 21:])


def test_without_a_workspace_the_grid_covers_the_known_part_of_the_map():
    cells = np.full((300, 300), -1)
    cells[100:140, 50:150] = 0
    grid = model_of(Config(), OccupancyMap(cells, 0.1, (0, 0, math.pi / 2))).initial()
    assert grid.counts.shape == (20, 8)
    assert grid.origin == pytest.approx([-14, 5])
    assert grid.counts == pytest.approx(2 / 160)


def test_with_no_area_the_grid_is_empty():
    model = model_of(Config())
    grid = model.predict(model.initial(), 1.0)
    grid = grid.after_scan(Sensor(Config().sensor), np.zeros(3))
    assert grid.intensity(np.zeros((1, 2))).tolist() == [0]


def test_too_many_cells_are_refused():
    with pytest.raises(InputError, match=r"search\.resolution"):
        model_of(SQUARE.with_values({"search.resolution": 0.001}))


def searching(cells, origin=(0, 0, 0), **values):
    values = {"search.enabled": True, "search.diffusion": 0, "search.birth_rate": 0, **values}
    return Tracker(Config(values), OccupancyMap(cells, 0.1, origin))


@pytest.mark.parametrize("shift", [0.0, 2.0, 1.3])
def test_what_was_searched_stays_put_while_slam_grows_the_map_and_moves_its_origin(shift):
    tracker = searching(np.zeros((50, 50)), **{"sensor.max_range": 2})
    tracker.update(Scan(0, [], [2.5, 2.5, 0]))
    before = tracker.belief().undetected
    for columns in (80, 90, 100):
        tracker.set_map(OccupancyMap(np.zeros((50, columns)), 0.1, (-shift, 0, 0)))
    after, places = tracker.belief().undetected, before.centres.reshape(-1, 2)
    np.testing.assert_allclose(after.intensity(places), before.intensity(places))
    assert after.intensity(np.array([[7.25, 2.25]])) == pytest.approx(2 / 45, rel=0.15)


def test_a_tracker_that_waited_for_its_map_starts_with_the_initial_count():
    tracker = Tracker(Config({"search.enabled": True}))
    tracker.update(Scan(0, []))
    tracker.set_map(OccupancyMap(np.zeros((50, 50)), 0.1, (0, 0, 0)))
    assert tracker.belief().undetected.counts.sum() == pytest.approx(2)


def test_a_map_that_comes_before_the_first_scan_takes_none_of_the_initial_count():
    config = SQUARE.with_values({"search.enabled": True})
    tracker = Tracker(config)
    tracker.set_map(load_map(config.with_values({"map.boxes": [5, 5, 15, 15]})))
    assert tracker.belief().undetected.counts.sum() == pytest.approx(4)


def test_unknown_ground_in_the_workspace_is_searched_unless_it_is_walled_in():
    cells = np.zeros((100, 100))
    cells[:, 70:], cells[20:50, 20:50] = -1, 100
    cells[22:48, 22:48] = -1
    grid = searching(cells, **{"map.workspace": [0, 0, 14, 0, 14, 10, 0, 10]}).belief().undetected
    known, unknown, off_the_map, walled_in = grid.intensity(
        np.array([(6, 8), (8.5, 5), (12, 5), (3.5, 3.5)])
    )
    assert known == unknown == off_the_map > walled_in == 0


def test_arrivals_are_learned_where_they_happen_however_seldom_the_sensor_looks_there():
    """People appear at two doors equally often. One is watched three times as long."""
    values = {"search.learn": True, "search.birth_rate": 0.3, "sensor.field_of_view": 1.5}
    values |= {
        "motion.survival_probability": 0.6,
        "sensor.max_range": 9,
        "sensor.clutter_rate": 0.01,
    }
    tracker = searching(np.zeros((200, 200)), (-10, -10, 0), **values)
    for time in np.arange(0, 240, 0.5):
        yaw = [0, 0, 0, np.pi, np.pi / 2][int(time // 12) % 5]
        door = [[6, 0.15 * (time // 6 % 3 - 1)]] * (yaw != np.pi / 2 and bool(time % 6 < 2))
        tracker.update(Scan(time, door, [0, 0, yaw]))
    tracker.update(Scan(260, [], [100, 0, 0]))
    often, seldom, empty, unseen = tracker.belief().undetected.intensity(
        np.array([(6, 0), (-6, 0), (0, 6), (0, -6)])
    )
    assert 0.3 < seldom / often < 1.5
    assert seldom > 5 * unseen > 5 * empty
