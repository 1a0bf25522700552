"""The undetected targets of a motion model that has no standing mode.

Their counts n obey dn/dt = births − death rate · n + diffusion.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.world import SearchParameters
from lmb_sensor_control.tracking.extensions.search.area import (
    IMPLICIT_STEPS,
    MAX_EXPLICIT_STEPS,
    STABLE_SHARE,
    SearchArea,
)
from lmb_sensor_control.tracking.extensions.search.arrivals import Arrivals
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_LEARNED_CELL = 5
"""Cells of the grid across one cell of the learned map of arrivals."""

_GAIN_PERIOD = 1.0
"""Seconds between two readings of that map. It changes slowly, so more would only cost time."""


class UndetectedTargets(Extension):
    """How undetected targets appear, move and leave. `survival` is the chance to last a second."""

    def __init__(self, search: SearchParameters, survival: float, area: SearchArea) -> None:
        self._parameters, self._death_rate, self._area = search, -math.log(survival), area
        self._grid = area.blank.with_counts
        self._births = search.birth_rate * area.birth_shares
        self._flow = search.diffusion / search.resolution**2
        self._spread = self._flow * area.exchange
        self._scanned: bool = False

    def reset(self) -> None:
        self.state = self._plain = self.initial()
        """The grid, and the same without the learned map of where targets turn up."""
        self._arrivals = Arrivals(_LEARNED_CELL * self._parameters.resolution)
        self._gain: FloatArray | float = 1.0
        self._since_gain, self._scanned = 0.0, False

    def take_over(self, old: Extension) -> None:
        assert isinstance(old, UndetectedTargets)
        if old._scanned and old.state.counts.size:
            self._scanned, initial = True, self.initial().counts.ravel()
            carried = self._area.carried(old._area, old._plain.counts, initial)
            self._arrivals, self._plain = old._arrivals, self._grid(carried)
            self._update_state(math.inf)

    def weigh(self, step: Step) -> NamedFactors:
        self._predicted = self.predict(self._plain, step.dt * (not step.first))
        grid = self._grid(self._predicted.counts * self._gain)
        return {"never_detected": grid.intensity(step.scan.positions)}

    def finish(self, step: Step) -> None:
        self._scanned = True
        self._plain = self._predicted.after_scan(
            step.scan.sensor, step.scan.pose, step.scan.evidence
        )
        if self._parameters.learn:
            tracks, expected = step.updated, self._predicted.counts - self._plain.counts
            new = tracks.attributes.confirmed & (tracks.labels < 0)
            found = tracks.positions[new] if new.any() else np.zeros((0, 2))
            looked = expected > 0
            self._arrivals.learn(found, self._area.blank.centres[looked], expected[looked], step.dt)
        self._update_state(step.dt)

    @property
    def undetected(self) -> CountGrid:
        """The targets that no sensor has detected."""
        grid: CountGrid = self.state
        return grid

    def _update_state(self, dt: float) -> None:
        self._since_gain += dt
        if self._parameters.learn and self._since_gain >= _GAIN_PERIOD:
            gain = self._arrivals.gain(self._area.blank.centres.reshape(-1, 2))
            self._gain, self._since_gain = gain.reshape(self._area.blank.counts.shape), 0.0
        self.state = self._grid(self._plain.counts * self._gain)

    def initial(self) -> CountGrid:
        """The grid before any scan."""
        return self._grid(self._parameters.initial_count * self._area.even)

    def predict(self, grid: CountGrid, dt: float) -> CountGrid:
        """The grid `dt` seconds later. The total is exact, and the cost bounded, for any `dt`."""
        if dt <= 0 or grid.counts.size == 0:
            return grid
        steps = max(1, math.ceil(dt * self._flow / STABLE_SHARE))
        explicit = steps <= MAX_EXPLICIT_STEPS
        steps = steps if explicit else IMPLICIT_STEPS
        deaths = self._death_rate * dt / steps
        # The mean time that a target present at the start of a step lives within it.
        lived = -math.expm1(-deaths) / self._death_rate if deaths else dt / steps
        if not explicit:
            solver = splu(
                sparse.csc_matrix(sparse.identity(len(self._area.even)) - lived * self._spread)
            )
        counts = grid.counts.ravel()
        for _ in range(steps):
            counts = math.exp(-deaths) * counts + lived * self._births
            counts = counts + lived * (self._spread @ counts) if explicit else solver.solve(counts)
        return self._grid(np.maximum(counts, 0))
