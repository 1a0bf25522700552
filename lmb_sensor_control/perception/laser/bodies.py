"""Groups laser returns into bodies: it clusters them, finds the centres, and pairs legs."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    group_argmax,
    group_sum,
    where_true,
)
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.robot import DetectorParameters
from lmb_sensor_control.perception.laser.sequences import rolled, run_starts

MAX_OBJECTS = 2000
"""The most objects in one sweep. It is far above real use, and bounds the time of pairing."""

_MAX_LEG_WIDTH = 0.3
"""Metres of width up to which an object may be a leg. If it is larger, two torsos side by side are
paired as one person."""
_MAX_STANCE = 0.4
"""The most metres between a person's legs across the walking direction. If it is larger, the legs
of two people who walk abreast are paired."""
_STRIDE_WEIGHT = 0.25
"""The weight of the whole distance between two legs in the cost of pairing them, against 1 for the
distance across the walking direction. It is low because a stride parts the legs widely."""
_BODY_RADIUS = 0.35
"""Metres within which an unpaired object joins a wider or a paired one, as an arm or a bag would.
If it is larger, people who stand close together merge."""


@dataclass(frozen=True, eq=False)
class Bodies:
    """The bodies of one sweep.

    `centres` (bodies, 2) is in the laser's frame. `owner` (returns,) is the number of each return's
    body, or -1 if its object is too narrow or too wide for a person.
    """

    centres: FloatArray
    owner: IntArray


def find_bodies(
    points: FloatArray,
    step: float,
    parameters: DetectorParameters,
    headings: Callable[[FloatArray], FloatArray] = np.zeros_like,
) -> Bodies:
    """Group the returns `points` (returns, 2) into bodies.

    The points are in the laser's frame, in the order of beams that are `step` radians apart.
    `headings` maps places (count, 2) to unit vectors (count, 2) along which people walk there, or
    to zeros where that is unknown. It helps to pair the right legs.
    """
    if len(points) == 0:
        return Bodies(np.zeros((0, 2)), np.zeros(0, dtype=int))
    spacing = step * np.hypot(*points.T)
    first_start, cluster = _clusters(points, spacing, parameters.cluster_gap)
    points, spacing = rolled(points, first_start), rolled(spacing, first_start)
    widths = _widths(points, spacing, cluster)
    if widths.max() > parameters.max_width:
        cluster = _halve_wide(cluster, widths, parameters.max_width)
        widths = _widths(points, spacing, cluster)
    surfaces = _means(cluster, points)
    # The visible half of a disc lies, on average, π/4 of the radius in front of its centre.
    centres = surfaces * (1 + np.pi / 8 * widths / np.maximum(np.hypot(*surfaces.T), 1e-6))[:, None]

    kept = where_true((widths >= parameters.min_width) & (widths <= parameters.max_width))
    if len(kept) > MAX_OBJECTS:
        raise InputError(f"a laser scan shows {len(kept)} objects; the limit is {MAX_OBJECTS}")
    body = np.full(len(widths), -1)
    body[kept] = _join(centres[kept], widths[kept], headings(centres[kept]), parameters.max_stride)
    return Bodies(
        _means(body[kept], centres[kept], widths[kept]), rolled(body[cluster], -first_start)
    )


def _clusters(points: FloatArray, spacing: FloatArray, gap: float) -> tuple[int, IntArray]:
    """Split the returns wherever neighbours are more than `gap` plus the beam `spacing` apart.

    Returns the index of a return that starts a cluster, and the cluster numbers (returns,) of the
    returns when they are rolled to begin at that index. The last return is a neighbour of the
    first, which joins an object across the seam of a 360° laser.
    """
    starts = np.hypot(*(points - rolled(points, -1)).T) > gap + spacing
    first_start = int(starts.argmax())
    return first_start, np.maximum(rolled(starts, first_start).cumsum() - 1, 0)


def _widths(points: FloatArray, spacing: FloatArray, cluster: IntArray) -> FloatArray:
    """Return the metres from each cluster's first return to its last, plus one beam spacing."""
    first = where_true(run_starts(cluster))
    last = rolled(first, 1) - 1
    return np.hypot(*(points[last] - points[first]).T) + spacing[first]


def _halve_wide(cluster: IntArray, widths: FloatArray, max_width: float) -> IntArray:
    """Split each cluster wider than `max_width` in two, as for people shoulder to shoulder."""
    sizes = np.bincount(cluster)
    place = np.arange(len(cluster)) - (np.cumsum(sizes) - sizes)[cluster]
    second_half = (widths > max_width)[cluster] & (2 * place >= sizes[cluster])
    return run_starts(2 * cluster + second_half).cumsum() - 1


def _means(group: IntArray, points: FloatArray, weights: FloatArray | None = None) -> FloatArray:
    """Return the weighted mean of the `points` (n, 2) of each `group` (n,), (groups, 2)."""
    size = int(group.max(initial=-1)) + 1
    weights = np.ones(len(group)) if weights is None else weights
    return (
        group_sum(group, points * weights[:, None], size) / group_sum(group, weights, size)[:, None]
    )


def _join(
    centres: FloatArray, widths: FloatArray, headings: FloatArray, max_stride: float
) -> IntArray:
    """Join objects into bodies, and return each object's body number from 0, (objects,)."""
    pairs = cKDTree(centres).query_pairs(max_stride, output_type="ndarray")
    offsets, directions = centres[pairs[:, 0]] - centres[pairs[:, 1]], headings[pairs[:, 0]]
    distances, known = np.hypot(*offsets.T), directions.any(axis=1)
    across = np.abs(offsets[:, 0] * directions[:, 1] - offsets[:, 1] * directions[:, 0])
    legs = (widths[pairs] <= _MAX_LEG_WIDTH).all(axis=1)
    # A person's legs part along the walking direction. Two legs that are far apart across it are
    # paired only if neither has a better partner, since one may be a companion's.
    partnered = _shares_an_object(pairs, pairs[legs & (across <= _MAX_STANCE)], len(centres))
    legs &= (across <= _MAX_STANCE) | ~partnered
    costs = np.where(known, np.hypot(across, _STRIDE_WEIGHT * distances), distances)
    body = _pair_legs(pairs[legs], costs[legs], len(centres))

    # An object that is left over joins a body beside it.
    alone = np.bincount(body, minlength=len(body))[body] == 1
    near = pairs[(distances <= _BODY_RADIUS) & ~(legs & (across > _MAX_STANCE / 2))]
    part, whole = np.concatenate([near, near[:, ::-1]]).T
    joins = alone[part] & (~alone[whole] | (widths[whole] > widths[part]))
    body[part[joins]] = body[whole[joins]]
    return (np.bincount(body) > 0).cumsum()[body] - 1


def _pair_legs(pairs: IntArray, distances: FloatArray, count: int) -> IntArray:
    """Choose among the possible `pairs` (n, 2) of `count` objects, and number the bodies (count,).

    In each round, legs that are each other's nearest are paired and get the same number. A leg with
    only one possible partner comes first, so that two people side by side do not pair their inner
    legs.
    """
    body = np.arange(count)
    while len(pairs):
        choices = np.bincount(pairs.ravel(), minlength=count)
        merit = -distances - distances.max() * (choices[pairs].min(axis=1) > 1)
        best = group_argmax(pairs.ravel(), merit.repeat(2), count) // 2
        chosen = pairs[(best[pairs] == np.arange(len(pairs))[:, None]).all(axis=1)]
        body[chosen[:, 1]] = chosen[:, 0]
        remaining = ~_shares_an_object(pairs, chosen, count)
        pairs, distances = pairs[remaining], distances[remaining]
    return body


def _shares_an_object(pairs: IntArray, others: IntArray, count: int) -> BoolArray:
    """Which of `pairs` (n, 2) have an object that is also in one of the pairs `others`."""
    taken = np.zeros(count, dtype=bool)
    taken[others] = True
    return taken[pairs[:, 0]] | taken[pairs[:, 1]]
