"""The expected number of targets that no sensor has detected, on a grid.

They form a Poisson process with counts n, which obey dn/dt = births − death rate · n + diffusion.
A scan multiplies n by 1 − pD (Williams, "Marginal multi-Bernoulli filters", 2015).
"""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage, sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_SEARCH_CELLS
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap, inside_polygon
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.world import SearchParameters
from lmb_sensor_control.tracking.extensions.arrivals import Arrivals
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_STABLE_SHARE = 0.2
"""The most that a cell passes to each neighbour in one explicit step."""

_MAX_EXPLICIT_STEPS, _IMPLICIT_STEPS = 200, 16
"""A gap that needs more explicit steps than the first is crossed in so many implicit ones."""

_LEARNED_CELL, _GAIN_PERIOD = 5, 1.0
"""Cells of the grid across one of the learned map, and seconds between readings of that map."""

_BIRTHS_ANYWHERE = 0.1
"""Share of the births that ignores the entrances, so that no place is ruled out."""


@dataclass(frozen=True, eq=False)
class UndetectedGrid:
    """`counts` (rows, columns) of expected targets. `origin` (2,) is the corner of cell (0, 0)."""

    counts: FloatArray
    resolution: float
    origin: FloatArray

    @functools.cached_property
    def centres(self) -> FloatArray:
        """(rows, columns, 2)."""
        return self._centres(np.zeros(2, dtype=int), np.array(self.counts.shape[::-1]))

    def after_scan(
        self, sensor: Sensor, pose: FloatArray, evidence: float = 1.0
    ) -> "UndetectedGrid":
        """The targets that a scan from `pose`, with this share of `evidence`, left undetected."""
        model = sensor.parameters
        middle = (pose[:2] - self.origin) / self.resolution
        reach = model.max_range / self.resolution + 1
        size = self.counts.shape[::-1]
        low = np.clip(middle - reach, 0, size).astype(int)
        high = np.clip(middle + reach, 0, size).astype(int)
        detection = sensor.detection_probability(pose, self._centres(low, high))
        counts = self.counts.copy()
        counts[low[1] : high[1], low[0] : high[0]] *= (
            1 - detection * model.visible_fraction
        ) ** evidence
        return replace(self, counts=counts)

    def intensity(self, positions: FloatArray) -> FloatArray:
        """Undetected targets per m² at `positions` (m, 2), interpolated; 0 off the grid."""
        cells = (positions - self.origin) / self.resolution
        on_grid = ((cells >= 0) & (cells < self.counts.shape[::-1])).all(axis=-1)
        counts = np.zeros(len(cells))
        if on_grid.any():
            index = cells[on_grid, ::-1].T - 0.5
            counts[on_grid] = ndimage.map_coordinates(self.counts, index, order=1, mode="nearest")
        return counts / self.resolution**2

    def _centres(self, low: np.ndarray, high: np.ndarray) -> FloatArray:
        centres = np.empty((high[1] - low[1], high[0] - low[0], 2))
        centres[..., 0] = np.arange(low[0], high[0])
        centres[..., 1] = np.arange(low[1], high[1])[:, None]
        return (centres + 0.5) * self.resolution + self.origin


class SearchGrid(Extension):
    """How undetected targets appear, move and leave. `survival` is the chance to last a second.

    The grid covers the workspace, unknown ground too, or else the known part of the map. With
    neither it has no cells, as in a node that still waits for its map.
    """

    def __init__(
        self,
        search: SearchParameters,
        survival: float,
        workspace: FloatArray,
        occupancy: OccupancyMap | None,
    ) -> None:
        self._parameters, self._death_rate = search, -math.log(survival)
        self._blank = _blank_grid(workspace, occupancy, search.resolution)
        centres = self._blank.centres
        is_open = np.ones(centres.shape[:2], dtype=bool)
        if len(workspace):
            is_open &= inside_polygon(workspace, centres)
        if occupancy is not None:
            values = occupancy.values(centres)
            is_open &= (values < LETHAL) & ((values >= 0) | bool(len(workspace)))
        exchange = _laplacian(centres, is_open, occupancy)
        if occupancy is not None and (is_open & (values < 0)).any():
            # Unknown ground counts if it can be walked to. The inside of a shelf cannot.
            region = connected_components(exchange, directed=False)[1].reshape(is_open.shape)
            is_open &= np.isin(region, region[is_open & (values >= 0)])
        self._even = is_open.ravel() / max(is_open.sum(), 1)
        self._births = search.birth_rate * self._birth_shares(is_open)
        self._flow = search.diffusion / search.resolution**2
        self._spread = self._flow * exchange
        self._scanned: bool = False

    def reset(self) -> None:
        self.state = self._plain = self.initial()
        """The grid, and the same without the learned map of where targets turn up."""
        self._arrivals = Arrivals(_LEARNED_CELL * self._parameters.resolution)
        self._gain: FloatArray | float = 1.0
        self._since_gain, self._scanned = 0.0, False

    def take_over(self, old: Extension) -> None:
        assert isinstance(old, SearchGrid)
        if old._scanned and old.state.counts.size:
            self._scanned = True
            self._arrivals, self._plain = old._arrivals, self._adopt(old._plain, old._even > 0)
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
            self._arrivals.learn(found, self._blank.centres[looked], expected[looked], step.dt)
        self._update_state(step.dt)

    def _update_state(self, dt: float) -> None:
        self._since_gain += dt
        if self._parameters.learn and self._since_gain >= _GAIN_PERIOD:
            gain = self._arrivals.gain(self._blank.centres.reshape(-1, 2))
            self._gain, self._since_gain = gain.reshape(self._blank.counts.shape), 0.0
        self.state = self._grid(self._plain.counts * self._gain)

    def initial(self) -> UndetectedGrid:
        """The grid before any scan."""
        return self._grid(self._parameters.initial_count * self._even)

    def predict(self, grid: UndetectedGrid, dt: float) -> UndetectedGrid:
        """The grid `dt` seconds later. The total is exact, and the cost bounded, for any `dt`."""
        if dt <= 0 or grid.counts.size == 0:
            return grid
        steps = max(1, math.ceil(dt * self._flow / _STABLE_SHARE))
        explicit = steps <= _MAX_EXPLICIT_STEPS
        steps = steps if explicit else _IMPLICIT_STEPS
        deaths = self._death_rate * dt / steps
        # The mean time that a target present at the start of a step lives within it.
        lived = -math.expm1(-deaths) / self._death_rate if deaths else dt / steps
        if not explicit:
            solver = splu(
                sparse.csc_matrix(sparse.identity(len(self._even)) - lived * self._spread)
            )
        counts = grid.counts.ravel()
        for _ in range(steps):
            counts = math.exp(-deaths) * counts + lived * self._births
            counts = counts + lived * (self._spread @ counts) if explicit else solver.solve(counts)
        return self._grid(np.maximum(counts, 0))

    def _adopt(self, grid: UndetectedGrid, was_open: BoolArray) -> UndetectedGrid:
        """Carry over a grid that was made for another map. New ground starts as `initial`."""
        centres = self._blank.centres.reshape(-1, 2)
        areas = np.where(was_open.reshape(grid.counts.shape), grid.resolution**2, 0.0)
        known = replace(grid, counts=areas)
        carried = grid.intensity(centres) * self._blank.resolution**2
        counts = np.where(known.intensity(centres) > 0.5, carried, self.initial().counts.ravel())
        return self._grid(counts * (self._even > 0))

    def _grid(self, counts: FloatArray) -> UndetectedGrid:
        return replace(self._blank, counts=counts.reshape(self._blank.counts.shape))

    def _birth_shares(self, is_open: BoolArray) -> FloatArray:
        """The share of births in each cell, (cells,). An entrance feeds the nearest open ones."""
        entrances = np.reshape(self._parameters.entrances, (-1, 2, 2))
        if not len(entrances) or not is_open.any():
            return self._even
        samples = 2 * max(is_open.shape)
        points = np.linspace(entrances[:, 0], entrances[:, 1], samples).reshape(-1, 2)
        nearest = cKDTree(self._blank.centres[is_open]).query(points)[1]
        shares = np.bincount(np.flatnonzero(is_open)[nearest], minlength=is_open.size) / len(points)
        return (1 - _BIRTHS_ANYWHERE) * shares + _BIRTHS_ANYWHERE * self._even


def _blank_grid(
    workspace: FloatArray, occupancy: OccupancyMap | None, resolution: float
) -> UndetectedGrid:
    corners = workspace
    if not len(corners) and occupancy is not None:
        known = (occupancy.cells >= 0) & (occupancy.cells < LETHAL)
        columns, rows = np.flatnonzero(known.any(axis=0)), np.flatnonzero(known.any(axis=1))
        if len(rows):
            box = [(x, y) for x in (columns[0], columns[-1] + 1) for y in (rows[0], rows[-1] + 1)]
            corners = occupancy.from_grid(np.array(box) * occupancy.resolution)
    if not len(corners):
        return UndetectedGrid(np.zeros((0, 0)), resolution, np.zeros(2))
    # The cells keep to one lattice, so that they stay put while SLAM moves the origin.
    low = corners.min(axis=0)
    low = low if len(workspace) else np.floor(low / resolution + 1e-6) * resolution
    width, height = (math.ceil(side / resolution - 1e-6) for side in corners.max(axis=0) - low)
    if width * height > MAX_SEARCH_CELLS:
        raise InputError(
            f"the search grid would have {width} × {height} cells; the limit is "
            f"{MAX_SEARCH_CELLS}, so raise search.resolution or set a smaller map.workspace"
        )
    return UndetectedGrid(np.zeros((height, width)), resolution, low)


def _laplacian(
    centres: FloatArray, is_open: BoolArray, occupancy: OccupancyMap | None
) -> sparse.csr_matrix:
    """The exchange (cells, cells) between open neighbours that have no wall between them."""
    index = np.arange(is_open.size).reshape(is_open.shape)
    first = np.concatenate([index[:, :-1].ravel(), index[:-1].ravel()])
    second = np.concatenate([index[:, 1:].ravel(), index[1:].ravel()])
    linked = is_open.ravel()[first] & is_open.ravel()[second]
    if occupancy is not None:
        points = centres.reshape(-1, 2)
        for pairs in np.array_split(np.flatnonzero(linked), 1 + len(linked) // 5000):
            linked[pairs] = ~occupancy.is_blocked(points[first[pairs]], points[second[pairs]])
    first, second = first[linked], second[linked]
    rows = np.concatenate([first, second, first, second])
    columns = np.concatenate([second, first, first, second])
    values = np.repeat([1.0, -1.0], 2 * len(first))
    return sparse.csr_matrix((values, (rows, columns)), shape=(is_open.size, is_open.size))
