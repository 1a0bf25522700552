"""Where people usually stand and walk, learned as person-seconds seen over seconds watched."""

import math

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray
from lmb_sensor_control.tracking.extensions.search.area import (
    MAX_EXPLICIT_STEPS,
    STABLE_SHARE,
    SearchArea,
)
from lmb_sensor_control.tracking.extensions.search.grids import Window

_BLUR = 0.75
"""The standard deviation in metres over which a sighting is spread, since the next person will not
take quite the same path. More blurs a stream of people into its surroundings."""

_CROSSING_TIME = 2.0
"""Seconds that a walker takes to cross a place of that size, after which a look at it is new."""

_PRIOR_GROUND = 50.0
"""The configured numbers of people count as this many well-watched m², about one camera's view.
With less, one empty or crowded room would decide what is expected of all the others."""

_LEAST_PRIOR = 1e-6
"""The least prior number of people in the area, so that a prior of none can be corrected too."""

_MEMORY = 1800.0
"""Seconds over which what was learned fades."""


class UsualPeople:
    """Estimates the mean number of people in each cell of an `area`, tracked or not.

    A cell's estimate is the gamma-Poisson mean (seen + T·m) / (watched + T). The prior mean m
    counts as one independent look, which lasts T: the stay time for those who stand, and the time
    to cross a place for walkers. It is the `prior` (2, cells), scaled to fit all that was watched.
    In that fit each place has the credibility watched / (watched + T), so that the place at which
    a robot stares does not outweigh the others.

    Counts are (2, cells), for those who stand and then for those who walk.
    """

    def __init__(self, area: SearchArea, prior: FloatArray) -> None:
        self._area, self._prior = area, prior + _LEAST_PRIOR * area.even
        self._sums = np.zeros((3, *area.blank.counts.shape))
        """Person-seconds seen standing, the same seen walking, and seconds watched."""

    def take_over(self, old: "UsualPeople") -> None:
        """Go on from what was learned on the cells of another map."""
        nothing = np.zeros(len(self._area.even))
        for new, sums in zip(self._sums, old._sums, strict=True):
            new[:] = self._area.carried(old._area, sums, nothing).reshape(new.shape)

    def count(
        self, window: Window, watched: FloatArray, positions: FloatArray, seen: FloatArray
    ) -> None:
        """Add the seconds `watched` in a `window`, and those `seen` (2, n) at `positions` (n, 2).

        Both must be weighted by the detection probability, so that their ratio does not depend on
        it. Someone outside the area is not counted.
        """
        grid, is_open = self._area.blank, self._area.even.reshape(self._sums.shape[1:]) > 0
        self._sums[2][window] += watched * is_open[window]
        cells = np.floor((positions - grid.origin) / grid.resolution)
        inside = ((cells >= 0) & (cells < is_open.shape[::-1])).all(axis=1)
        columns, rows = cells[inside].astype(np.int64).T
        for sums, seconds in zip(self._sums[:2], seen[:, inside], strict=True):
            np.add.at(sums, (rows, columns), seconds * is_open[rows, columns])

    def fade(self, dt: float) -> None:
        """Forget as much as `dt` seconds make it forget."""
        self._sums *= math.exp(-dt / _MEMORY)

    def estimate(self, stay_time: float) -> FloatArray:
        """Return the usual counts (2, cells)."""
        sums = self._blurred()
        seen, watched, look = sums[:2], sums[2], np.array([[stay_time], [_CROSSING_TIME]])
        weights = 1 / (watched + look)
        ground = np.count_nonzero(self._area.even) * self._area.blank.resolution**2
        assumed = self._prior.sum(axis=1) * _PRIOR_GROUND / max(ground, _PRIOR_GROUND)
        found, expected = ((each * weights).sum(axis=1) for each in (seen, self._prior * watched))
        scale = (found + assumed) / (expected + assumed + TINY)
        return (seen + look * scale[:, None] * self._prior) * weights

    def _blurred(self) -> FloatArray:
        """Return the sums (3, cells), spread by diffusion so that nothing passes through a wall."""
        amount = (_BLUR / self._area.blank.resolution) ** 2 / 2
        steps = min(math.ceil(amount / STABLE_SHARE), MAX_EXPLICIT_STEPS)
        sums = self._sums.reshape(3, len(self._area.even)).T.copy()
        for _ in range(steps):
            sums += min(amount / steps, STABLE_SHARE) * (self._area.exchange @ sums)
        return sums.T.copy()
