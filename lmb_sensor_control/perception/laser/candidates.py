"""The bodies of one sweep that are not background, with the features by which they are scored."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.parameters.robot import DetectorParameters
from lmb_sensor_control.perception.laser.bodies import find_bodies
from lmb_sensor_control.perception.laser.ego_motion import DeskewedSweep
from lmb_sensor_control.perception.laser.scan_matching import ComplexArray, as_pairs
from lmb_sensor_control.perception.laser.sequences import rolled

SAMPLES = 5
"""Evenly spread returns that represent a body when other sweeps vote on it. More cost time."""
_OPEN_DISTANCE = 1.0
"""Metres from the background at which a body counts as wholly in the open. False bodies are often
fragments of a wall, but a larger distance also delays people who walk along one."""
_MAX_BACKGROUND_RETURNS = 1500
"""About the most returns to which that distance is measured. Denser sweeps are thinned for
speed."""
_FULL_SUPPORT_RETURNS = 3
"""Returns from which a body has full weight as evidence. One or two are often noise."""
_SMALL_OBJECT_RADIUS = 0.4
"""An object is labelled as a whole if all its returns are this near to their mean, in units of
`detector.max_width`. If it is larger, a person who touches a short wall is labelled with it."""
_WALL_OBJECT_SHARE = 0.7
"""Such an object is background if more than this share of its returns is. If it is lower, slow
objects vanish. If it is higher, furniture with a few misjudged returns becomes a body."""
_SURFACE_SPACINGS = 2
"""Beam spacings that two returns of one surface may be apart, on top of `detector.cluster_gap`. A
surface at 60° to the beams doubles the spacing of its returns."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The bodies of one sweep that may be people. Positions are in the world.

    - `owner` (returns,) is the number of each return's body, or -1.
    - `centres` (bodies,) are their positions.
    - `samples` (bodies, SAMPLES) are the indices of some returns of each, in the order of the
      beams, and `outlines` (bodies, SAMPLES) are the positions of those returns.
    - `support` (bodies,) is 1, or less for a body that very few beams hit.
    - `openness` (bodies,) rises from 0 at the background to 1 at `_OPEN_DISTANCE` from it.
    - `attached` (bodies,) is true if the body's surface continues into returns of no body.
    """

    owner: IntArray
    centres: ComplexArray
    samples: IntArray
    outlines: ComplexArray
    support: FloatArray
    openness: FloatArray
    attached: BoolArray

    @classmethod
    def of(
        cls,
        deskewed: DeskewedSweep,
        wall: BoolArray,
        parameters: DetectorParameters,
        headings: Callable[[ComplexArray], ComplexArray],
    ) -> "Candidates":
        """Group the returns that are not `wall` (returns,) into bodies.

        `headings` gives the walking direction at places, as for `find_bodies` but in the world.
        """

        def local_headings(centres: FloatArray) -> FloatArray:
            found = headings(deskewed.to_world(centres @ np.array([1, 1j])))
            return as_pairs(found * np.exp(-1j * deskewed.pose[2]))

        rows = where_true(~wall)
        bodies = find_bodies(
            as_pairs(deskewed.points[rows]), deskewed.sweep.step, parameters, local_headings
        )
        count, owner = len(bodies.centres), np.full(len(wall), -1)
        owner[rows] = bodies.owner
        centres, unowned = bodies.centres @ np.array([1, 1j]), owner < 0

        order = np.argsort(owner, kind="stable")[np.count_nonzero(unowned) :]
        sizes = np.bincount(owner[order], minlength=count)
        places = (sizes[:, None] * (np.arange(SAMPLES) + 0.5) / SAMPLES).astype(int)
        samples = order[(np.cumsum(sizes) - sizes)[:, None] + places]

        joined = _joined(deskewed, parameters)
        touching = (joined & rolled(unowned, -1)) | rolled(joined & unowned, 1)
        # Openness is measured to the second nearest return outside all bodies, because a single
        # one may be a mixed pixel at the body's own edge.
        others = np.append(
            deskewed.points[unowned][:: len(wall) // _MAX_BACKGROUND_RETURNS + 1], [np.inf, np.inf]
        )
        distances = np.abs(centres[:, None] - others)
        distances[np.arange(count), distances.argmin(axis=1)] = np.inf
        return cls(
            owner,
            deskewed.to_world(centres),
            samples,
            deskewed.to_world(deskewed.points[samples]),
            np.minimum(sizes / _FULL_SUPPORT_RETURNS, 1),
            np.minimum(distances.min(axis=1) / _OPEN_DISTANCE, 1),
            np.bincount(owner + 1, touching, count + 1)[1:] > 0,
        )

    def __len__(self) -> int:
        return len(self.centres)

    @cached_property
    def widths(self) -> FloatArray:
        """The metres from each body's first sample to its last, (bodies,)."""
        return np.abs(self.outlines[:, -1] - self.outlines[:, 0])

    def mean_over_samples(self, values: np.ndarray) -> FloatArray:
        """Average `values` (..., returns) over each body's samples, giving (..., bodies)."""
        return values[..., self.samples].sum(axis=-1) / SAMPLES

    def returns_of(self, chosen: BoolArray) -> BoolArray:
        """Which returns (returns,) belong to the bodies that are `chosen` (bodies,)."""
        return np.append(chosen, False)[self.owner]


def label_whole_objects(
    deskewed: DeskewedSweep, wall: BoolArray, parameters: DetectorParameters
) -> BoolArray:
    """Return the labels `wall` (returns,), changed so that all returns of a small object agree.

    An object that moves along its own length overlaps its earlier place, so the votes alone would
    take a part of it for background.
    """
    if len(wall) == 0:
        return wall
    points, piece = deskewed.points, np.cumsum(~_joined(deskewed, parameters))
    piece[piece == 0] = piece[-1]
    sizes = np.bincount(piece)[piece]

    def mean(values: np.ndarray) -> FloatArray:
        return np.bincount(piece, values)[piece] / sizes

    x, y = points.real - mean(points.real), points.imag - mean(points.imag)
    far = x * x + y * y > (_SMALL_OBJECT_RADIUS * parameters.max_width) ** 2
    return np.where(mean(far) == 0, mean(wall) > _WALL_OBJECT_SHARE, wall)


def _joined(deskewed: DeskewedSweep, parameters: DetectorParameters) -> BoolArray:
    """Which returns lie on one surface with the return before them."""
    gaps = np.abs(deskewed.points - rolled(deskewed.points, -1))
    return (
        gaps
        < parameters.cluster_gap
        + _SURFACE_SPACINGS * deskewed.sweep.step * deskewed.ranges[deskewed.beams]
    )
