import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.bodies import find_bodies
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.laser.sweep import Sweep


@pytest.fixture
def centres(room):
    room.furniture, room.noise, room.max_range, room.beams = (), 0, 3.9, 1440

    def find(*discs, **values):
        sweep = room.sweep(0, discs=discs)
        found = find_bodies(sweep.returns()[1], sweep.step, Config(values).detector).centres
        return found[np.argsort(found[:, 1])]

    return find


@pytest.mark.parametrize("disc", [(2, 1, 0.06), (2, -1, 0.3), (-2, 0, 0.25)])
def test_the_centre_of_a_disc_is_found_even_across_the_seam(centres, disc):
    np.testing.assert_allclose(centres(disc, (0, 3, 0.1))[0], disc[:2], atol=0.03)


def test_legs_pair_up_to_the_stride(centres):
    legs = (2, -0.3, 0.06), (2, 0.3, 0.06)
    np.testing.assert_allclose(centres(*legs), [[2, 0]], atol=0.02)
    assert len(centres(*legs, **{"detector.max_stride": 0.5})) == 2


def test_neighbours_do_not_pair_their_inner_legs(centres):
    legs = [(2, y, 0.06) for y in (-0.6, -0.15, 0.15, 0.6)]
    np.testing.assert_allclose(centres(*legs), [[2, -0.375], [2, 0.375]], atol=0.02)


def test_two_bodies_that_touch_are_two(centres):
    found = centres((3, -0.24, 0.25), (3, 0.24, 0.25))
    np.testing.assert_allclose(found, [[3, -0.24], [3, 0.24]], atol=0.08)


def test_specks_and_walls_are_no_bodies(centres):
    assert len(centres((2, 0, 0.01), (-52, 0, 50))) == 0


def test_too_many_objects_are_refused():
    sweep = Sweep(0, 0, 3e-4, np.resize([1, 1.05, 1.3, 1.35], 20_000))
    with pytest.raises(InputError, match="the limit is 2000"):
        find_bodies(sweep.returns()[1], sweep.step, Config().detector)


def test_every_way_to_say_no_return():
    ranges = np.array([1, np.nan, np.inf, 0, -1, 0.01, 5, 6, -np.inf])
    sweep = Sweep.from_driver(0, 0, 0.1, ranges, (0.05, 5))
    assert sweep.ranges.tolist() == [1, *[np.inf] * 7, 0]
    assert sweep.returns()[0].tolist() == [0]


def test_the_order_and_the_start_of_the_beams_do_not_matter(room):
    usual = room.sweep(0)
    limits, last = (0, np.inf), usual.bearings[-1]
    from_zero = np.roll(usual.ranges, -room.beams // 2)
    others = [
        Sweep.from_driver(0, last, -usual.step, usual.ranges[::-1], limits),
        Sweep.from_driver(0, 0, usual.step, np.append(from_zero, from_zero[0]), limits),
        Sweep.from_driver(0, -last, usual.step, usual.ranges[::-1], limits).mirrored(),
    ]
    for other in others:
        np.testing.assert_allclose(
            np.sort(other.returns()[1], axis=0), np.sort(usual.returns()[1], axis=0), atol=1e-9
        )


@pytest.mark.parametrize(
    ("first", "step", "beams", "limits", "cause"),
    [
        (0, 0.1, 0, (0, 5), "beams"),
        (0, 1e-4, 30_000, (0, 5), "beams"),
        (0, 0, 9, (0, 5), "angle_increment"),
        (np.nan, 0.1, 9, (0, 5), "angle_min"),
        (-90, 1, 181, (0, 5), "radians"),
        (0, 0.1, 9, (0, 0), "range_max"),
    ],
)
def test_a_malformed_scan_is_refused_by_cause(first, step, beams, limits, cause):
    with pytest.raises(InputError, match=cause):
        Sweep.from_driver(0, first, step, np.ones(beams), limits)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.lists(st.floats(width=32) | st.floats(1, 2), min_size=2, max_size=40), max_size=5)
)
def test_any_ranges_give_usable_detections(sweeps):
    detector = LaserDetector(Config().detector)
    for time, ranges in enumerate(sweeps):
        sweep = Sweep.from_driver(0.4 * time, -1, 0.05, np.array(ranges), (0, np.inf))
        assert detector.detect(sweep, np.zeros(3)).usable().all()
