"""Shortest routes round obstacles, by Dijkstra's algorithm on a lattice over the map."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap

_MOVES = [(y, x) for y in range(-2, 3) for x in range(-2, 3) if math.gcd(y, x) == 1]
"""Sixteen directions, which overstate a straight line by less than 3%."""

_TILE = 64
"""Windows start and end at multiples of this many nodes, so that nearby starts share one."""

_SMALL_LATTICE = 40_000
"""Nodes up to which the whole lattice is one window, so that its graph is built only once."""
_MAX_NODES = 1_000_000
"""The most nodes in a window. It bounds the memory of the graph, which has 16 edges for each."""
_CACHED_WINDOWS = 4
"""Windows whose graphs are kept. More save rebuilding them, and cost memory."""
_SPACING_PER_RADIUS = 0.7
"""The most distance between nodes, in robot radii, unless a cell is larger. A diagonal step is then
shorter than the radius, so no wall fits between two free nodes."""
_SEARCH_LIMITS = ((1.5, 2), (3, 20), (8, 160))
"""The lengths up to which a route is looked for in turn, each as a multiple of the straight line
plus metres. Short searches come first because they are much faster."""
_END_RADIUS = 0.75
"""Node spacings from a route's start and goal within which a shortcut need not be clear."""
_CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


@dataclass(frozen=True, eq=False)
class _Window:
    """A rectangular part of the lattice, to which a search is confined.

    `first` is the column and row of its first node. `free` (rows, columns) says at which nodes the
    robot fits, and `graph` holds the lengths of the edges between them.
    """

    first: IntArray
    free: BoolArray
    graph: sparse.csr_matrix

    @functools.cached_property
    def free_squares(self) -> BoolArray:
        """Whether all four corners of each square of nodes are free, (rows + 1, columns + 1)."""
        free = np.pad(self.free, 1)
        return free[1:, 1:] & free[1:, :-1] & free[:-1, 1:] & free[:-1, :-1]


class Roadmap:
    """A lattice of nodes over a map, on which routes are found for a round robot of `radius`.

    A passage that is hardly wider than the robot may hold no node, and then counts as closed.
    """

    def __init__(self, occupancy: OccupancyMap, radius: float) -> None:
        self.occupancy = occupancy
        self.radius = radius
        stride = max(1, int(_SPACING_PER_RADIUS * radius / occupancy.resolution))
        self.spacing = stride * occupancy.resolution
        self._size = -(-np.array(occupancy.cells.shape[::-1]) // stride)
        self._windows: dict[tuple[int, ...], _Window] = {}

    def routes(self, start: FloatArray, max_distance: float = math.inf) -> "Routes":
        """Find the shortest routes from `start` (2,) to all places within `max_distance` metres.

        The time that this takes grows with the area within that distance.
        """
        return Routes(self, np.asarray(start, dtype=float), max_distance)

    def route(self, start: FloatArray, goal: FloatArray) -> FloatArray:
        """The corners (k, 2) of a route from `start` to `goal`; (0, 2) if there is none.

        A way round that is over eight times the straight line plus 160 m is not looked for.
        """
        free = self.occupancy.is_free(self.occupancy.samples_between(start, goal), self.radius)
        if free.all():
            return np.array([start, goal])
        length = math.dist(start, goal)
        for factor, extra in _SEARCH_LIMITS if free[-1] else ():
            if len(path := self.routes(start, factor * length + extra).path(goal)):
                return path
        return np.empty((0, 2))

    def coordinates(self, positions: FloatArray) -> FloatArray:
        """Return `positions` (..., 2) in the map as fractional columns and rows of the lattice."""
        return (self.occupancy.to_grid(positions) - self.occupancy.resolution / 2) / self.spacing

    def positions(self, nodes: IntArray) -> FloatArray:
        """The inverse of `coordinates`."""
        return self.occupancy.from_grid(nodes * self.spacing + self.occupancy.resolution / 2)

    def window(self, centre: FloatArray, distance: float) -> _Window:
        """Return a window that holds every node within `distance` metres of `centre` (2,)."""
        reach = math.inf if self._size.prod() <= _SMALL_LATTICE else distance / self.spacing + 2
        middle = self.coordinates(centre)
        low = np.clip(np.floor((middle - reach) / _TILE) * _TILE, 0, self._size - 1).astype(int)
        high = np.clip(np.ceil((middle + reach) / _TILE) * _TILE, low + 1, self._size).astype(int)
        key = (*low, *high)
        if key not in self._windows:
            if (high - low).prod() > _MAX_NODES:
                raise InputError(
                    f"a route search over {(high - low).prod()} points of the map is past the "
                    f"limit of {_MAX_NODES}; use nearer goals or a coarser map"
                )
            if len(self._windows) >= _CACHED_WINDOWS:
                del self._windows[next(iter(self._windows))]
            nodes = np.stack(np.meshgrid(*map(np.arange, low, high)), axis=-1)
            free = self.occupancy.is_free(self.positions(nodes), self.radius)
            self._windows[key] = _Window(low, free, _graph(free, self.spacing))
        return self._windows[key]


class Routes:
    """The shortest routes from one start. A start too near an obstacle first steps clear of it."""

    def __init__(self, roadmap: Roadmap, start: FloatArray, max_distance: float) -> None:
        self._roadmap = roadmap
        self._start = start
        self._max_distance = max_distance
        self._window = roadmap.window(start, max_distance)
        self._source = self._entry_node()
        if self._source is None:
            self._lengths = np.full(self._window.free.size, np.inf)
        else:
            self._lengths, self._previous = dijkstra(
                self._window.graph,
                indices=self._source,
                limit=max_distance + 4 * roadmap.spacing,
                return_predecessors=True,
            )

    def distance(self, positions: FloatArray) -> FloatArray:
        """Return the length in metres of the route to each of `positions` (..., 2).

        It is inf for a position that is not free, is cut off, or is beyond `max_distance`.
        """
        positions = np.asarray(positions, dtype=float)
        return self._length(positions, self._detours(positions)[1])

    def path(self, goal: FloatArray) -> FloatArray:
        """The corners (k, 2) of the route, start and `goal` included; (0, 2) if there is none."""
        goal = np.asarray(goal, dtype=float)
        nodes, detours = self._detours(goal)
        if np.isinf(self._length(goal, detours)):
            return np.empty((0, 2))
        chain = self._chain(nodes[detours.argmin()])
        return self._straighten(np.vstack([self._start, self._place(chain), goal]))

    def waypoints(self, goals: FloatArray, distances: FloatArray) -> FloatArray:
        """Return the points at `distances` (k,) along the route to each of `goals` (g, 2).

        The result is (g, k, 2). The routes keep to the lattice, which is much faster than `path`,
        and end at the node next to the goal. For a goal with no route, all points are the start.
        """
        reached = np.full((len(goals), len(distances)), complex(*self._start))
        for goal, (nodes, detours) in enumerate(zip(*self._detours(goals), strict=True)):
            if np.isfinite(detours.min()):
                places = self._place(self._chain(nodes[detours.argmin()])) @ [1, 1j]
                # The entry node may lie behind the start, so go straight to the one after it.
                corners = np.append(complex(*self._start), places[min(1, len(places) - 1) :])
                along = np.append(0, np.cumsum(np.abs(np.diff(corners))))
                reached[goal] = np.interp(distances, along, corners)
        return np.stack([reached.real, reached.imag], axis=-1)

    def _chain(self, node: int) -> IntArray:
        """The nodes from the source to a `node` that was reached."""
        chain = [int(node)]
        while chain[-1] != self._source:
            chain.append(self._previous.item(chain[-1]))
        return np.array(chain[::-1])

    def _length(self, positions: FloatArray, detours: FloatArray) -> FloatArray:
        """Return each straight distance plus its least detour, or inf if there is no route."""
        length = np.linalg.norm(positions - self._start, axis=-1) + detours.min(axis=-1)
        free = self._roadmap.occupancy.is_free(positions, self._roadmap.radius)
        return np.where(free & (length <= self._max_distance), length, np.inf)

    def _place(self, nodes: IntArray) -> FloatArray:
        """Map positions (..., 2) of the window's `nodes` (...)."""
        row, column = np.divmod(nodes, self._window.free.shape[1])
        return self._roadmap.positions(np.stack([column, row], axis=-1) + self._window.first)

    def _entry_node(self) -> int | None:
        """The nearest free node that the start can get to in a straight line."""
        roadmap, free = self._roadmap, self._window.free
        reach = math.ceil(2 * roadmap.radius / roadmap.spacing) + 2
        centre = np.rint(roadmap.coordinates(self._start)).astype(int) - self._window.first
        left, bottom = np.maximum(centre - reach, 0)
        right, top = np.maximum(centre + reach + 1, 0)
        row, column = np.nonzero(free[bottom:top, left:right])
        nodes = (row + bottom) * free.shape[1] + column + left
        places = self._place(nodes)
        occupancy = roadmap.occupancy
        in_obstacle = occupancy.is_blocked(self._start, self._start)
        for index in np.argsort(np.linalg.norm(places - self._start, axis=-1)):
            if in_obstacle or not occupancy.is_blocked(self._start, places[index]):
                return int(nodes[index])
        return None

    def _detours(self, positions: FloatArray) -> tuple[IntArray, FloatArray]:
        """Return the four nodes round each position, and the detour to each, both (..., 4).

        A detour is the metres by which a node's route is longer than the straight line to it.
        """
        rows, columns = self._window.free.shape
        below = np.floor(self._roadmap.coordinates(positions)) - self._window.first
        corners = np.clip(below[..., None, :] + _CORNERS, 0, [columns - 1, rows - 1]).astype(int)
        nodes = corners[..., 1] * columns + corners[..., 0]
        source = np.divmod(self._source or 0, columns)[::-1]
        straight = np.linalg.norm(corners - source, axis=-1) * self._roadmap.spacing
        return nodes, np.maximum(self._lengths[nodes] - straight, 0)

    def _straighten(self, points: FloatArray) -> FloatArray:
        """Drop the `points` (k, 2) that a straight line through free squares can skip."""
        squares = self._window.free_squares
        nodes = self._roadmap.coordinates(points) - self._window.first
        steps = np.diff(nodes, axis=0)
        bends = np.abs(np.diff(steps, axis=0)).sum(axis=1) > 1e-3
        corners = np.flatnonzero(np.concatenate([[True], bends, [True]]))
        places = nodes[corners, 0] + 1j * nodes[corners, 1]
        kept = [0]
        while kept[-1] < len(places) - 1:
            here = places[kept[-1]]
            lines = places[kept[-1] + 1 :, None] - here
            count = int(2 * np.abs(lines).max()) + 1
            samples = here + lines * (np.arange(count) / count)
            row = np.clip(samples.imag + 1, 0, squares.shape[0] - 1).astype(int)
            column = np.clip(samples.real + 1, 0, squares.shape[1] - 1).astype(int)
            # The two ends may lie in squares that are only partly free.
            to_end = np.minimum(np.abs(samples - places[0]), np.abs(samples - places[-1]))
            at_end = to_end < _END_RADIUS
            clear = np.flatnonzero((squares[row, column] | at_end).all(axis=1))
            kept.append(kept[-1] + 1 + int(clear.max(initial=0)))
        return points[corners[kept]]


def _graph(free: BoolArray, spacing: float) -> sparse.csr_matrix:
    """Edges between the `free` (rows, columns) nodes. A move needs the nodes beside it free too."""
    rows, columns = free.shape
    padded = np.pad(free, 2)

    def moved(y: int, x: int) -> BoolArray:
        return padded[2 + y : 2 + y + rows, 2 + x : 2 + x + columns]

    allowed = np.empty((free.size, len(_MOVES)), dtype=bool)
    for move, (y, x) in enumerate(_MOVES):
        if abs(y) + abs(x) == 3:
            beside = moved(int(y / 2), int(x / 2)) & moved(y - int(y / 2), x - int(x / 2))
        else:
            beside = moved(y, 0) & moved(0, x)
        allowed[:, move] = (free & moved(y, x) & beside).ravel()
    jumps = np.array([y * columns + x for y, x in _MOVES], dtype=np.int32)
    targets = (np.arange(free.size, dtype=np.int32)[:, None] + jumps)[allowed]
    lengths = np.broadcast_to(spacing * np.hypot(*np.transpose(_MOVES)), allowed.shape)[allowed]
    starts = np.concatenate([[0], np.cumsum(allowed.sum(axis=1))]).astype(np.int32)
    return sparse.csr_matrix((lengths, targets, starts), shape=(free.size, free.size))
