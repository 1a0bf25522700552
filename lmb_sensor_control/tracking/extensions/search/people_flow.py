"""How people whom nobody tracks move between the cells, and between standing and walking.

Each person follows one Markov process, whose equilibrium is the usual counts: S of those who stand
and W of those who walk. The expected counts s and w of any group of people then obey

    ds/dt = a·w − s/τ
    dw/dt = s/τ − a·w + λ·(W − w) + steps in − steps out

Those who stand stay in their cell, and set off once in the stay time τ. Walkers stop at the rate
a = S/(τ·W), so that as many come to stand as set off. They leave the scene at the rate λ, and as
many come in. They step from cell j to its neighbour i at the rate D/h²·min(1, Wᵢ/Wⱼ), which is
diffusion under the Metropolis rule: they keep to the places where people usually walk.
"""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from lmb_sensor_control.arrays import TINY, FloatArray
from lmb_sensor_control.tracking.extensions.search.area import (
    IMPLICIT_STEPS,
    MAX_EXPLICIT_STEPS,
    STABLE_SHARE,
    SearchArea,
)

_LONGEST_STEP = 0.25
"""Seconds in one explicit step at most. Longer steps would overstate the slow rates."""

_SHORTEST_WALK = 1.0
"""The least mean time in seconds for which someone walks between two stays. It bounds the rate at
which walkers stop, which would be infinite where people were only ever seen standing."""


class PeopleFlow:
    """The linear system above, on the cells of an `area`.

    `diffusion` is D in m²/s, and `turnover` (cells,) is λ in 1/s. All counts are (2, cells), for
    those who stand and then for those who walk. Call `settle_at` before `after`.
    """

    def __init__(self, area: SearchArea, diffusion: float, turnover: FloatArray) -> None:
        self._step_rate, self._turnover = diffusion / area.blank.resolution**2, turnover
        links, size = area.exchange.tocoo(), len(area.even)
        self._into, self._out_of = links.row[links.data > 0], links.col[links.data > 0]
        # The matrix keeps its pattern, so that new rates only have to be written into it.
        stands, walks = np.arange(size), size + np.arange(size)
        rows = np.concatenate([stands, stands, walks, walks, size + self._into])
        columns = np.concatenate([stands, walks, stands, walks, size + self._out_of])
        self._order = np.lexsort((columns, rows))
        starts = np.searchsorted(rows[self._order], np.arange(2 * size + 1))
        pattern = np.zeros(len(rows)), columns[self._order], starts
        self._rates = sparse.csr_matrix(pattern, shape=(2 * size, 2 * size))

    def settle_at(self, usual: FloatArray, stay_time: float) -> None:
        """Set the rates from the stay time τ and the `usual` counts, and keep those as `usual`.

        The walkers are raised, where need be, to those that the people who stand there imply.
        """
        standing = usual[0]
        walking = np.maximum(usual[1], standing * (_SHORTEST_WALK / stay_time))
        self.usual = np.array([standing, walking])
        sets_off, divisor = np.full(len(standing), 1 / stay_time), walking + TINY
        stops = standing * sets_off / divisor
        steps = self._step_rate * np.minimum(divisor[self._into] / divisor[self._out_of], 1.0)
        leaves = stops + self._turnover + np.bincount(self._out_of, steps, len(walking))
        self._rates.data = np.concatenate([-sets_off, stops, sets_off, -leaves, steps])[self._order]
        fastest = max(leaves.max(initial=0.0), 1 / stay_time)
        self._step_time = min(4 * STABLE_SHARE / fastest, _LONGEST_STEP)

    def after(self, counts: FloatArray, dt: float) -> FloatArray:
        """Return new counts, `dt` seconds after these. The cost is bounded for any `dt`."""
        if dt <= 0 or not counts.size:
            return counts.copy()
        # The usual counts do not change, so the excess over them needs no source term.
        excess, steps = (counts - self.usual).ravel(), math.ceil(dt / self._step_time)
        if steps <= MAX_EXPLICIT_STEPS:
            for _ in range(steps):
                excess += dt / steps * (self._rates @ excess)
        else:
            system = sparse.identity(len(excess)) - dt / IMPLICIT_STEPS * self._rates
            solver = splu(sparse.csc_matrix(system))
            for _ in range(IMPLICIT_STEPS):
                excess = solver.solve(excess)
        return np.maximum(self.usual + excess.reshape(counts.shape), 0.0)
