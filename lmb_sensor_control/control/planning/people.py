"""Who stands, and where people walk: read from the belief, or estimated if it does not say.

The belief says who stands with the pedestrian model, and where people walk if search is on too.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.bernoullis import trace
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.modes import gaussians_by_mode, modes_of
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.maps.fading_grid import FadingGrid
from lmb_sensor_control.models.motion.pedestrian import STANDING
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid

_STILL_SIGMAS = 3.0
"""Standard deviations within which a target has not left its place."""

_SETTLED, _AVERAGED = 3, 8
"""Decisions after which one stray estimate does not end a stand, and over which it is averaged."""

_STRIDE_TIME, _LONGEST_STEP = 0.5, 2.0
_TRAFFIC_CELL = 0.5
_TRAFFIC_MEMORY, _TRAFFIC_PRIOR = 600.0, 20.0
"""Seconds for which paths are remembered, and of no traffic that are assumed at the start."""

_WALKING_SPEED = 1.2
"""The speed in m/s that turns the usual density of walkers into their flow."""


class People:
    """Gives the wheeled planner its tracks and its traffic, from each belief in turn."""

    def __init__(self) -> None:
        self._time = math.inf
        self._stands: dict[int, tuple[complex, int]] = {}
        """By label: the mean place, and the number of decisions at which it was there."""
        self._paths, self._watched = FadingGrid(_TRAFFIC_CELL), 0.0

    def read(
        self, belief: Belief, assumed_walkers: float = 0.0
    ) -> tuple[Tracks, Callable[[FloatArray], FloatArray]]:
        """Return the belief's tracks as Gaussians, and the traffic.

        That is a function of positions (..., 2), and gives the people per second who pass within a
        metre's width of each. `assumed_walkers` is how many the parameters expect in the area.
        """
        dt, self._time = max(belief.time - self._time, 0.0), belief.time
        if belief.stay_time is None or modes_of(belief.tracks.densities) is None:
            densities = self._steadied(belief, dt)
        else:
            densities = _standing_or_walking(gaussians_by_mode(belief.tracks.densities))
        usual = belief.usual_people
        if usual is None:
            self._learn_paths(densities.moments()[0][belief.reported], min(dt, _LONGEST_STEP))

        def traffic(positions: FloatArray) -> FloatArray:
            flat = positions.reshape(-1, 2)
            if usual is None:
                flow = self._paths.density(flat) / (self._watched + _TRAFFIC_PRIOR)
            else:
                flow = _WALKING_SPEED * _beyond(assumed_walkers, usual.walking, flat)
            return flow.reshape(positions.shape[:-1])

        return replace(belief.tracks, densities=densities), traffic

    def _steadied(self, belief: Belief, dt: float) -> GaussianMixtures:
        """Return tracks that have no modes, with those that stand at rest at their mean place.

        A filter gives a standing person a small random velocity, which over a plan of some seconds
        would carry them out of view or into the robot.
        """
        means, covariances = belief.tracks.densities.moments()
        means, labels, places = means.copy(), belief.tracks.labels.tolist(), means[:, :2] @ [1, 1j]
        known = np.reshape([self._stands.get(label, (0, 0)) for label in labels], (-1, 2))
        before, count = known[:, 0], known[:, 1].real
        speeds, doubt = np.hypot(*means[:, 2:4].T), np.sqrt(trace(covariances[:, 2:4, 2:4]))
        # A wide track stands only if it has moved less than its velocity is in doubt.
        noise = np.minimum(_STILL_SIGMAS * np.sqrt(trace(covariances)), doubt * dt * count)
        there = (np.abs(places - before) < noise) & (speeds < 2 * doubt)
        stray = ~there & (count >= _SETTLED) & (noise > 0)
        if dt:
            # A walker's way since the last decision is steadier than the swing of their legs.
            change = ((places - before) / dt)[:, None].view(float) - means[:, 2:4]
            fits = (count > 0) & (np.hypot(*change.T) < 2 * doubt)
            means[fits, 2:4] += change[fits] * dt**2 / (dt**2 + _STRIDE_TIME**2)
        count = np.select([there, stray], [np.minimum(count + 1, _AVERAGED), _SETTLED - 1], 1)
        places = np.where(stray, before, before + (places - before) / count)
        means[:, 0], means[:, 1] = places.real, places.imag
        means[np.where(noise > 0, there | stray, speeds < doubt), 2:] = 0
        self._stands = dict(
            zip(labels, zip(places.tolist(), count.tolist(), strict=True), strict=True)
        )
        return GaussianMixtures.single(means, covariances)

    def _learn_paths(self, states: FloatArray, dt: float) -> None:
        kept = math.exp(-dt / _TRAFFIC_MEMORY)
        self._paths.fade(kept)
        self._watched = self._watched * kept + dt
        for back in (0.0, dt / 2):
            self._paths.add(
                states[:, :2] - back * states[:, 2:4], np.hypot(*states[:, 2:4].T) * dt / 2
            )


def _beyond(assumed: float, walkers: CountGrid, positions: FloatArray) -> FloatArray:
    """Return the `walkers` per m² at `positions` (n, 2), less an `assumed` number spread evenly.

    Only that marks a path. The rest is expected on all ground that was never watched, and would
    keep a searching robot from going there.
    """
    ground = max(int(np.count_nonzero(walkers.counts)), 1) * walkers.resolution**2
    return np.maximum(walkers.intensity(positions) - assumed / ground, 0.0)


def _standing_or_walking(densities: GaussianMixtures) -> GaussianMixtures:
    """Return one Gaussian for each track: at rest if it probably stands, and else as it walks."""
    stands = densities.modes == STANDING
    standing = np.bincount(densities.owner, densities.weights * stands, len(densities)) > 0.5
    rows = np.flatnonzero(stands == standing[densities.owner])
    owner, weights = densities.owner[rows], densities.weights[rows]
    shares = weights / np.bincount(owner, weights, len(densities))[owner]
    means, covariances = densities.chosen(rows, owner, shares).moments()
    means = means.copy()
    means[standing, 2:] = 0
    return GaussianMixtures.single(means, covariances)
