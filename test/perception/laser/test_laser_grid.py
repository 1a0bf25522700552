import numpy as np

from lmb_sensor_control.perception.laser.grid import LaserGrid
from lmb_sensor_control.perception.laser.sweep import Sweep

PILLAR, RADIUS = np.array([2.0, 1.0]), 0.6
NOBODY = np.zeros((0, 2))


def look(grid, pose, pillar=PILLAR, targets=NOBODY):
    angles = pose[2] + np.linspace(-2, 2, 401)
    offset = pillar - pose[:2]
    along = np.column_stack([np.cos(angles), np.sin(angles)]) @ offset
    inside = RADIUS**2 - offset @ offset + along**2
    ranges = np.where((inside > 0) & (along > 0), along - np.sqrt(np.abs(inside)), np.inf)
    grid.add(Sweep(0.0, -2.0, 0.01, ranges, 5.0), np.array(pose), targets)
    return grid.occupancy(0.4)


def test_no_goal_is_in_or_beside_a_pillar_wherever_the_robot_has_gone_since():
    grid = LaserGrid()
    places = np.random.default_rng(0).uniform(-4, 4, (20_000, 2))
    gaps = np.linalg.norm(places - PILLAR, axis=1) - RADIUS
    free = look(grid, (0.0, 0.0, 0.3)).is_free(places, 0.2)
    assert not free[gaps < 0].any()
    assert free[(gaps > 0.7) & (places @ PILLAR < PILLAR @ PILLAR)].all()
    for pose in [(4.0, -0.5, 2.0), (2.0, 3.5, -1.5), (-3.0, -2.0, 3.0)]:
        free = look(grid, pose).is_free(places, 0.2)
    assert not free[gaps < 0.35].any()
    assert free[gaps > 0.7].mean() > 0.99


def test_what_has_gone_is_cleared_and_a_tracked_target_is_no_obstacle():
    grid, pose = LaserGrid(), (0.0, 0.0, 0.0)
    assert not look(grid, pose).is_free(PILLAR, 0.2)
    assert look(grid, pose, pillar=np.array([50.0, 0.0])).is_free(PILLAR, 0.2)
    face = PILLAR + RADIUS * np.array([[-0.9, -0.4], [0.0, -1.0], [-0.8, 0.6]])
    assert look(LaserGrid(), pose, targets=face).is_free(PILLAR, 0.2)
