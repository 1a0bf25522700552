"""The cells of the search grid: which are open, which adjoin, and where targets come in."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_SEARCH_CELLS
from lmb_sensor_control.maps.occupancy import LETHAL, OccupancyMap, inside_polygon
from lmb_sensor_control.parameters.world import SearchParameters
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid

STABLE_SHARE = 0.2
"""The most that a cell passes to each neighbour in one explicit step of diffusion. From 0.25 on,
the counts would oscillate."""

MAX_EXPLICIT_STEPS = 200
"""A gap in time that needs more explicit steps is crossed in implicit ones, to bound its cost."""

IMPLICIT_STEPS = 16
"""The number of those. More are more accurate, and take longer."""

_BIRTHS_ANYWHERE = 0.1
"""Share of the births that ignores the entrances, so that no place is ruled out."""


class SearchArea:
    """The cells that cover the workspace, unknown ground too, or else the known part of the map.

    With neither there are no cells, as in a node that still waits for its map. Arrays of the shape
    (cells,) list the cells row by row.
    """

    def __init__(
        self, search: SearchParameters, workspace: FloatArray, occupancy: OccupancyMap | None
    ) -> None:
        self.blank = _blank_grid(workspace, occupancy, search.resolution)
        """The grid with no targets."""
        centres = self.blank.centres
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
        self.exchange = exchange
        """The graph Laplacian (cells, cells), negated, of neighbours with no wall between them."""
        self.even = is_open.ravel() / max(is_open.sum(), 1)
        """Each cell's share (cells,) of the open ground."""
        self.birth_shares = self._birth_shares(search, is_open)
        """Each cell's share (cells,) of the targets that come in."""

    def carried(self, old: "SearchArea", counts: FloatArray, new_ground: FloatArray) -> FloatArray:
        """Return the `counts` of an `old` area's cells on these cells, as (cells,).

        The cells that the old area lacked get their values in `new_ground` (cells,).
        """
        centres = self.blank.centres.reshape(-1, 2)
        known = old.blank.with_counts(np.where(old.even > 0, old.blank.resolution**2, 0.0))
        carried = old.blank.with_counts(counts).intensity(centres) * self.blank.resolution**2
        return np.where(known.intensity(centres) > 0.5, carried, new_ground) * (self.even > 0)

    def _birth_shares(self, search: SearchParameters, is_open: BoolArray) -> FloatArray:
        """An entrance feeds the open cells that are nearest to it."""
        entrances = np.reshape(search.entrances, (-1, 2, 2))
        if not len(entrances) or not is_open.any():
            return self.even
        samples = 2 * max(is_open.shape)
        points = np.linspace(entrances[:, 0], entrances[:, 1], samples).reshape(-1, 2)
        nearest = cKDTree(self.blank.centres[is_open]).query(points)[1]
        shares = np.bincount(np.flatnonzero(is_open)[nearest], minlength=is_open.size) / len(points)
        return (1 - _BIRTHS_ANYWHERE) * shares + _BIRTHS_ANYWHERE * self.even


def _blank_grid(
    workspace: FloatArray, occupancy: OccupancyMap | None, resolution: float
) -> CountGrid:
    corners = workspace
    if not len(corners) and occupancy is not None:
        known = (occupancy.cells >= 0) & (occupancy.cells < LETHAL)
        columns, rows = np.flatnonzero(known.any(axis=0)), np.flatnonzero(known.any(axis=1))
        if len(rows):
            box = [(x, y) for x in (columns[0], columns[-1] + 1) for y in (rows[0], rows[-1] + 1)]
            corners = occupancy.from_grid(np.array(box) * occupancy.resolution)
    if not len(corners):
        return CountGrid(np.zeros((0, 0)), resolution, np.zeros(2))
    # The cells keep to one lattice, so that they stay put while SLAM moves the origin.
    low = corners.min(axis=0)
    low = low if len(workspace) else np.floor(low / resolution + 1e-6) * resolution
    width, height = (math.ceil(side / resolution - 1e-6) for side in corners.max(axis=0) - low)
    if width * height > MAX_SEARCH_CELLS:
        raise InputError(
            f"the search grid would have {width} × {height} cells; the limit is "
            f"{MAX_SEARCH_CELLS}, so raise search.resolution or set a smaller map.workspace"
        )
    return CountGrid(np.zeros((height, width)), resolution, low)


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
