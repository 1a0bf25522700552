"""The bodies of one sweep that are not background, and what their surroundings are like."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.parameters.robot import DetectorParameters
from lmb_sensor_control.perception.laser.bodies import find_bodies
from lmb_sensor_control.perception.laser.ego_motion import PlacedSweep
from lmb_sensor_control.perception.laser.matching import ComplexArray, as_pairs
from lmb_sensor_control.perception.laser.runs import rolled

SAMPLES = 5
"""Returns that stand for a body when other sweeps are asked about it."""
_ROOM = 1.0
"""Metres from the background beyond which a body is in the open."""
_MOST_RETURNS = 1500
_FULL_BEAMS = 3
_WHOLE_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Candidates:
    """`owner` (returns,) is each return's body, or -1. The rest is by body, in the world.

    `samples` (bodies, SAMPLES) numbers some of its returns, and `outlines` places them. `solid`
    is below 1 if very few beams meet it, and `room` below 1 near the background. One that is
    `attached` goes on as a wall.
    """

    owner: IntArray
    centres: ComplexArray
    samples: IntArray
    outlines: ComplexArray
    solid: FloatArray
    room: FloatArray
    attached: BoolArray

    @classmethod
    def of(
        cls,
        placed: PlacedSweep,
        wall: BoolArray,
        parameters: DetectorParameters,
        headings: Callable[[ComplexArray], ComplexArray],
    ) -> "Candidates":
        """Group the returns that are not `wall` (returns,). `headings` are in the world."""

        def local_headings(centres: FloatArray) -> FloatArray:
            found = headings(placed.to_world(centres @ np.array([1, 1j])))
            return as_pairs(found * np.exp(-1j * placed.pose[2]))

        rows = where_true(~wall)
        bodies = find_bodies(
            as_pairs(placed.points[rows]), placed.sweep.step, parameters, local_headings
        )
        count, owner = len(bodies.centres), np.full(len(wall), -1)
        owner[rows] = bodies.owner
        centres, loose = bodies.centres @ np.array([1, 1j]), owner < 0

        order = np.argsort(owner, kind="stable")[np.count_nonzero(loose) :]
        sizes = np.bincount(owner[order], minlength=count)
        places = (sizes[:, None] * (np.arange(SAMPLES) + 0.5) / SAMPLES).astype(int)
        samples = order[(np.cumsum(sizes) - sizes)[:, None] + places]

        joined = _joined(placed, parameters)
        touching = (joined & rolled(loose, -1)) | rolled(joined & loose, 1)
        # The second nearest counts, because one stray return is a mixed pixel and no wall.
        others = np.append(
            placed.points[loose][:: len(wall) // _MOST_RETURNS + 1], [np.inf, np.inf]
        )
        distances = np.abs(centres[:, None] - others)
        distances[np.arange(count), distances.argmin(axis=1)] = np.inf
        return cls(
            owner,
            placed.to_world(centres),
            samples,
            placed.to_world(placed.points[samples]),
            np.minimum(sizes / _FULL_BEAMS, 1),
            np.minimum(distances.min(axis=1) / _ROOM, 1),
            np.bincount(owner + 1, touching, count + 1)[1:] > 0,
        )

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def widths(self) -> FloatArray:
        """From the first sample of each body to the last, (bodies,)."""
        return np.abs(self.outlines[:, -1] - self.outlines[:, 0])

    def share(self, values: np.ndarray) -> FloatArray:
        """The mean of `values` (..., returns) over each body's samples, (..., bodies)."""
        return values[..., self.samples].sum(axis=-1) / SAMPLES

    def returns_of(self, chosen: BoolArray) -> BoolArray:
        """Which returns (returns,) belong to the `chosen` (bodies,)."""
        return np.append(chosen, False)[self.owner]


def by_whole_objects(
    placed: PlacedSweep, wall: BoolArray, parameters: DetectorParameters
) -> BoolArray:
    """`wall` (returns,), with each small object either all wall or not at all.

    Something that moves along its own length always overlaps its old place.
    """
    if len(wall) == 0:
        return wall
    points, piece = placed.points, np.cumsum(~_joined(placed, parameters))
    piece[piece == 0] = piece[-1]
    sizes = np.bincount(piece)[piece]

    def mean(values: np.ndarray) -> FloatArray:
        return np.bincount(piece, values)[piece] / sizes

    x, y = points.real - mean(points.real), points.imag - mean(points.imag)
    far = x * x + y * y > (0.4 * parameters.max_width) ** 2
    return np.where(mean(far) == 0, mean(wall) > _WHOLE_SHARE, wall)


def _joined(placed: PlacedSweep, parameters: DetectorParameters) -> BoolArray:
    """Which returns lie on one surface with the return before them."""
    gaps = np.abs(placed.points - rolled(placed.points, -1))
    return gaps < parameters.cluster_gap + 2 * placed.sweep.step * placed.ranges[placed.beams]
