"""The baseline `tripod`: a sensor that stands still at the pose from which it sees the most.

The pose is chosen with hindsight, from the true positions of the whole run.
"""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.planning.free_space import FreeSpace
from lmb_sensor_control.control.planning.search import search_gains
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.sensor import Sensor

_LATTICE_SIDE = 30
"""Positions tried along each side of the area. The time of the search grows with its square."""

_HEADINGS = 24
"""Headings tried at each position, one every 15°. More find a better pose but take longer."""

_TARGET_SAMPLES = 1500
"""The true positions are thinned to between this many and twice as many, to bound the time."""


def best_pose(
    sensor: Sensor, targets: FloatArray, space: FreeSpace
) -> tuple[FloatArray, FloatArray]:
    """Return the best base pose (3,), and the sampled `targets` (m, 2) that it cannot see.

    The best pose has the largest sum of detection probability over the positions `targets` (n, 2).
    It is chosen from a lattice over the workspace, or round the targets if there is no workspace.
    The next robot of a team is placed for the positions that are left.
    """
    targets = targets[:: max(len(targets) // _TARGET_SAMPLES, 1)]
    reach = sensor.parameters.max_range / 2
    area = (
        space.workspace if len(space.workspace) else np.vstack([targets - reach, targets + reach])
    )
    lines = np.linspace(area.min(axis=0), area.max(axis=0), 2 * _LATTICE_SIDE + 1)[1::2]
    places = np.stack(np.meshgrid(*lines.T), axis=-1).reshape(-1, 2)
    places = places[space.allows(places)]
    if not len(places):
        raise InputError("the tripod has no free place in the workspace")
    bases = np.empty((len(places), 1 if sensor.view.all_round else _HEADINGS, 3))
    bases[..., :2], bases[..., 2] = (
        places[:, None],
        np.arange(bases.shape[1]) * math.tau / _HEADINGS,
    )
    poses = SensorPoses.from_bases(sensor, bases)
    seen = search_gains(poses, targets, np.ones((len(places), len(targets))))
    best = bases.reshape(-1, 3)[seen.argmax()]
    chances = SensorPoses.from_bases(sensor, best[None, None]).detection(targets[None, None])
    return best, targets[chances[0, 0] == 0]
