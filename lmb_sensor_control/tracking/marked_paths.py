"""Which tracks are sharp enough to mark cells of a costmap by, and the paths that they mark.

A mark keeps the robot away from one point. That helps if the target is near the point, and
otherwise only blocks free floor. So a track that is only predicted is marked while its target is
more likely than not within `marking_reach` of its reported position.
"""

import math
from dataclasses import replace

import numpy as np
from scipy.special import chndtr

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, group_sum
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.modes import forecast_of, gaussians_by_mode
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.models.motion import motion_model
from lmb_sensor_control.models.motion.base import POSITION, VELOCITY
from lmb_sensor_control.models.records import Estimates
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief

_BODY_RADIUS = 0.25
"""Metres, half a person's width. It serves where `sensor.target_radius` is not set."""

_SIGMAS_95 = math.sqrt(-2 * math.log(0.05))
"""Standard deviations that hold 95% of a planar Gaussian."""

_PATH_SPACING = 0.1
"""Metres between the points of the fastest path. It is less than a robot's width, so that no gap
opens between them."""

_MOST_PATH_POINTS = 100
"""The points of one path at most, which bounds the size of the message."""


def marked_paths(
    belief: Belief, estimates: Estimates, config: Config
) -> tuple[IntArray, FloatArray, FloatArray]:
    """Return the labels (n,) of the sharp tracks, seconds ahead (k,), and their paths (n, k, 2).

    `estimates` are the reported tracks of `belief`. A path follows the mode of motion that most
    likely holds the target near its reported position, so someone who stands marks a single point.
    """
    tracks = belief.tracks
    rows = np.intersect1d(tracks.labels, estimates.labels, return_indices=True)[1]
    motion, horizon = motion_model(config.motion), config.node.prediction_time
    densities = tracks.densities.take(rows)
    now = forecast_of(densities, tracks.existence[rows], motion)
    near = _within(densities, estimates.positions, marking_reach(config), now.weights.shape[1])
    sharp = np.flatnonzero((near.sum(axis=1) > 0.5) | ~estimates.only_predicted)
    now = replace(now, weights=near + TINY * now.weights).take(sharp)
    velocities = now.means[np.arange(len(sharp)), now.weights.argmax(axis=1), VELOCITY]
    longest = np.hypot(*velocities.T).max(initial=0) * horizon
    times = np.linspace(0, horizon, min(math.ceil(longest / _PATH_SPACING) + 1, _MOST_PATH_POINTS))
    ways = now.positions_at(times)
    return estimates.labels[sharp], times, estimates.positions[sharp, None] + (ways - ways[:, :1])


def marking_reach(config: Config) -> float:
    """Return the metres by which a mark may miss its target and still be of use.

    A robot that drove over the mark would touch a target within the sum of their two radii. To that
    comes the 95% radius of the noisiest detection, since a track that is in plain view is no surer.
    """
    variances = [0.0]
    for parameters in (config.sensor, *config.sensors.values()):
        model, far = Sensor(parameters).measurement, parameters.max_range
        radial, angular = model.variances(np.array(far))
        across = float(angular) * far**2
        variances.append((float(radial) + across) / 2 if model.ranged else across)
    return config.platform.radius + target_radius(config) + _SIGMAS_95 * math.sqrt(max(variances))


def target_radius(config: Config) -> float:
    """Return the radius of a target's body in metres."""
    return config.sensor.target_radius or _BODY_RADIUS


def _within(densities: Densities, centres: FloatArray, reach: float, modes: int) -> FloatArray:
    """The probability (tracks, modes) of being in each mode and within `reach` of `centres`.

    Each Gaussian is taken as round, so that the squared distance has a noncentral χ² distribution.
    """
    if isinstance(densities, Particles):
        owner, mode = np.indices(densities.weights.shape)[0], densities.modes
        distances = np.linalg.norm(densities.states[..., POSITION] - centres[:, None], axis=-1)
        shares = densities.weights * (distances <= reach)
    else:
        if not isinstance(densities, GaussianMixtures):
            densities = gaussians_by_mode(densities)
        owner, mode, spreads = densities.owner, densities.modes, densities.covariances
        # The floor keeps the arguments where the distribution function is quick and accurate.
        variances = np.maximum((spreads[:, 0, 0] + spreads[:, 1, 1]) / 2, (reach / 100) ** 2)
        offsets = ((densities.means[:, POSITION] - centres[owner]) ** 2).sum(axis=1) / variances
        shares = densities.weights * chndtr(reach**2 / variances, 2, np.minimum(offsets, 1e5))
    slots = owner * modes + (0 if mode is None else mode)
    return group_sum(slots.ravel(), shares.ravel(), len(centres) * modes).reshape(-1, modes)
