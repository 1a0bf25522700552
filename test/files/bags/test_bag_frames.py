from types import SimpleNamespace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from lmb_sensor_control.files.bags.frames import Link


@pytest.mark.parametrize("angle", [0, 1e-8, 1e-3, 1, 3.1])
@pytest.mark.parametrize("scale", [1, -1, 0.5])
def test_a_link_turns_evenly_the_short_way_whatever_the_quaternions_sign_and_length(angle, scale):
    start = Rotation.from_rotvec([0.3, -2, 1])
    ends = [
        start.as_quat(),
        (start * Rotation.from_rotvec([0, 0.6 * angle, 0.8 * angle])).as_quat(),
    ]
    link = Link("map", "laser")
    for second, (x, y, z, w) in enumerate([ends[0], scale * ends[1]]):
        stamp, place = SimpleNamespace(sec=second, nanosec=0), SimpleNamespace(x=second, y=0, z=0)
        link.add(stamp, place, SimpleNamespace(x=x, y=y, z=z, w=w))
    for time in (0, 0.3, 1):
        expected = Slerp([0, 1], Rotation.from_quat(ends))(time).as_matrix()
        np.testing.assert_allclose(link.at(time)[:3, :3], expected, atol=1e-12)
        assert link.at(time)[0, 3] == pytest.approx(time)
