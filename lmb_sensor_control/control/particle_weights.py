"""The update of particle weights for all commands, where the planner spends most of its time.

`chances` is the detection probability pD at each particle or quadrature point, with the shape
(positions, headings, tracks, points).
"""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray, blocks
from lmb_sensor_control.control.bernoullis import Bernoullis
from lmb_sensor_control.control.multi_bernoulli import MultiBernoulli
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.models.measurement import Polar

_POINTS_AT_ONCE = 40_000
"""Values in one block of work. Arrays of this size stay in the processor's cache, whereas smaller
blocks need more calls. It affects only the speed.
"""


def detection(tracks: MultiBernoulli, poses: SensorPoses) -> FloatArray:
    """Return `chances`: pD at every point of every track, from each of `poses`."""
    chances = np.empty((*poses.shape, *tracks.points.shape[2:4]))
    for part in _blocks(len(tracks.means), chances):
        chances[:, :, part] = poses.detection(tracks.points[:, :, part])
    return chances


def missed(tracks: MultiBernoulli, chances: FloatArray) -> Bernoullis:
    """Return the moments of each track if it is missed, with its particles weighted by 1 − pD.

    The result's `existence` holds the total weight, Σ w·(1 − pD), and not a probability of
    existence.
    """
    moments = tracks.particle_moments
    parts = _blocks(len(moments), chances)
    # The floor keeps the predicted density where pD is 1 for every particle.
    return _joined([_weigh((1 + 1e-12) - chances[:, :, part], moments[part]) for part in parts])


def measured(
    tracks: MultiBernoulli,
    poses: SensorPoses,
    chances: FloatArray,
    track: IntArray,
    places: FloatArray,
) -> Bernoullis:
    """Return the moments of each `track` (pairs,), given a measurement z at its entry of `places`.

    `places` are map positions (positions or 1, headings or 1, pairs, 2). The particles are weighted
    by pD·g, where g is the likelihood of z, and the result's `existence` holds the total weight
    ρ(z) = Σ w·pD·g. g is computed in single precision, on offsets from the sensor, so that large
    map coordinates do no harm.
    """
    means = np.array(poses.offsets(tracks.positions[None, None, track]), np.float32)[..., None]
    targets = np.array(poses.offsets(places), np.float32)[..., None]
    moments = []
    for part in _blocks(len(track), chances):
        particles = means[..., part, :] + tracks.particle_offsets[:, None, None, track[part]]
        weights = chances.take(track[part], 2)
        weights *= poses.sensor.measurement.likelihood(
            _polar(targets[..., part, :]), _polar(particles)
        )
        moments.append(_weigh(weights, tracks.particle_moments[track[part]]))
    return _joined(moments)


def _polar(offsets: np.ndarray) -> Polar:
    east, north = offsets
    return np.sqrt(east * east + north * north), np.arctan2(north, east)


def _blocks(rows: int, chances: FloatArray) -> list[slice]:
    return blocks(rows, math.prod(chances.shape[:2]) * chances.shape[-1], _POINTS_AT_ONCE)


def _weigh(factors: FloatArray, particle_moments: FloatArray) -> FloatArray:
    """Return the moments (..., rows, 7) after weighting by `factors` (..., rows, particles)."""
    rows = factors.reshape(math.prod(factors.shape[:2]), *factors.shape[2:]).swapaxes(0, 1)
    return (rows @ particle_moments.swapaxes(1, 2)).swapaxes(0, 1).reshape(*factors.shape[:-1], 7)


def _joined(moments: list[FloatArray]) -> Bernoullis:
    return Bernoullis.from_moments(np.concatenate(moments, axis=-2))
