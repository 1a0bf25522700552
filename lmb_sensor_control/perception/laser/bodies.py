"""From laser returns to bodies: cluster them, find each object's centre, and pair legs."""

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
from lmb_sensor_control.perception.laser.runs import changes, rolled

MAX_OBJECTS = 2000
"""Legs and bodies in one laser scan."""

_LEG_WIDTH = 0.3
_STANCE = 0.4
"""The most metres by which a walker's legs are apart across the way."""
_BODY_RADIUS = 0.35
"""An object this near to a wider one is an arm, a bag or a part of it."""


@dataclass(frozen=True, eq=False)
class Bodies:
    """`centres` is (bodies, 2). `owner` (returns,) is each return's body, or -1."""

    centres: FloatArray
    owner: IntArray


def find_bodies(
    points: FloatArray,
    step: float,
    parameters: DetectorParameters,
    headings: Callable[[FloatArray], FloatArray] = np.zeros_like,
) -> Bodies:
    """Group `points` (returns, 2): in the laser's frame, in the order of beams `step` apart.

    `headings` gives the direction in which people walk at given places, or zeros; both (count, 2).
    """
    if len(points) == 0:
        return Bodies(np.zeros((0, 2)), np.zeros(0, dtype=int))
    spacing = step * np.hypot(*points.T)
    turn, cluster = _clusters(points, spacing, parameters.cluster_gap)
    points, spacing = rolled(points, turn), rolled(spacing, turn)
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
    return Bodies(_means(body[kept], centres[kept], widths[kept]), rolled(body[cluster], -turn))


def _clusters(points: FloatArray, spacing: FloatArray, gap: float) -> tuple[int, IntArray]:
    """The return at which a cluster starts, and each return's cluster counted from that one.

    The last return is a neighbour of the first, which joins an object across the seam of an
    all-round laser.
    """
    starts = np.hypot(*(points - rolled(points, -1)).T) > gap + spacing
    turn = int(starts.argmax())
    return turn, np.maximum(rolled(starts, turn).cumsum() - 1, 0)


def _widths(points: FloatArray, spacing: FloatArray, cluster: IntArray) -> FloatArray:
    """From the first return of each cluster to its last, and half a beam beyond both."""
    first = where_true(changes(cluster))
    last = rolled(first, 1) - 1
    return np.hypot(*(points[last] - points[first]).T) + spacing[first]


def _halve_wide(cluster: IntArray, widths: FloatArray, max_width: float) -> IntArray:
    """Part each cluster that is too wide for one target, as two people shoulder to shoulder are."""
    sizes = np.bincount(cluster)
    place = np.arange(len(cluster)) - (np.cumsum(sizes) - sizes)[cluster]
    second_half = (widths > max_width)[cluster] & (2 * place >= sizes[cluster])
    return changes(2 * cluster + second_half).cumsum() - 1


def _means(group: IntArray, points: FloatArray, weights: FloatArray | None = None) -> FloatArray:
    size = int(group.max(initial=-1)) + 1
    weights = np.ones(len(group)) if weights is None else weights
    return (
        group_sum(group, points * weights[:, None], size) / group_sum(group, weights, size)[:, None]
    )


def _join(
    centres: FloatArray, widths: FloatArray, headings: FloatArray, max_stride: float
) -> IntArray:
    """The body of each object, (objects,), numbered from 0."""
    pairs = cKDTree(centres).query_pairs(max_stride, output_type="ndarray")
    offsets, ways = centres[pairs[:, 0]] - centres[pairs[:, 1]], headings[pairs[:, 0]]
    distances, known = np.hypot(*offsets.T), ways.any(axis=1)
    across = np.abs(offsets[:, 0] * ways[:, 1] - offsets[:, 1] * ways[:, 0])
    legs = (widths[pairs] <= _LEG_WIDTH).all(axis=1)
    # A walker's legs part along the way. What stands off to the side is a companion's, if need be.
    partnered = _shares_an_object(pairs, pairs[legs & (across <= _STANCE)], len(centres))
    legs &= (across <= _STANCE) | ~partnered
    costs = np.where(known, np.hypot(across, 0.25 * distances), distances)
    body = _pair_legs(pairs[legs], costs[legs], len(centres))

    alone = np.bincount(body, minlength=len(body))[body] == 1
    near = pairs[(distances <= _BODY_RADIUS) & ~(legs & (across > _STANCE / 2))]
    part, whole = np.concatenate([near, near[:, ::-1]]).T
    joins = alone[part] & (~alone[whole] | (widths[whole] > widths[part]))
    body[part[joins]] = body[whole[joins]]
    return (np.bincount(body) > 0).cumsum()[body] - 1


def _pair_legs(pairs: IntArray, distances: FloatArray, count: int) -> IntArray:
    """Give both legs of a pair the same number, (count,).

    Legs that are each other's nearest pair up, round by round. A leg with one possible partner
    comes first, so that two people side by side do not pair their inner legs.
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
    taken = np.zeros(count, dtype=bool)
    taken[others] = True
    return taken[pairs[:, 0]] | taken[pairs[:, 1]]
