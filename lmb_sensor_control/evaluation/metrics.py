"""Distances between a set of estimated positions and a set of true ones.

OSPA is from Schuhmacher, Vo and Vo (2008), and GOSPA from Rahmathullah, García-Fernández and
Svensson (2017).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.matching import best_matching, nearby_pairs
from lmb_sensor_control.limits import MAX_COORDINATE


@dataclass(frozen=True)
class Ospa:
    """OSPA and its two parts, all in metres: total^p = localisation^p + cardinality^p."""

    total: float
    localisation: float
    cardinality: float

    @classmethod
    def of_matching(
        cls, distances: FloatArray, sizes: tuple[int, int], cutoff: float, order: float
    ) -> "Ospa":
        """Return OSPA from the `distances` (pairs,) of the best matching of sets of two `sizes`."""
        fewer, more = sorted(sizes)
        localisation = float(np.sum((distances / cutoff) ** order)) + (fewer - len(distances))
        parts = (localisation + (more - fewer), localisation, more - fewer)
        return cls(*(cutoff * (part / max(more, 1)) ** (1 / order) for part in parts))


@dataclass(frozen=True)
class Gospa:
    """GOSPA (α = 2) in m, and its parts in m^p: total^p = localisation + missed + false."""

    total: float
    localisation: float
    missed: float
    false: float

    @classmethod
    def of_matching(
        cls, distances: FloatArray, sizes: tuple[int, int], cutoff: float, order: float
    ) -> "Gospa":
        """Return GOSPA from the `distances` (pairs,) of the best matching.

        `sizes` are the number of estimates and the number of true targets, in that order.
        """
        localisation = float(np.sum(distances**order))
        false, missed = (cutoff**order / 2 * (size - len(distances)) for size in sizes)
        return cls((localisation + missed + false) ** (1 / order), localisation, missed, false)


def ospa(estimated: ArrayLike, true: ArrayLike, cutoff: float, order: float = 2) -> Ospa:
    """Return OSPA between the positions `estimated` (n, 2) and `true` (m, 2), in metres.

    With the cutoff c and the order p, OSPA^p = (Σ min(d, c)^p + c^p·|n − m|) / max(n, m), where d
    are the distances in the best one-to-one matching. It is 0 if both sets are empty.
    """
    return Ospa.of_matching(*_match(estimated, true, cutoff, order), cutoff, order)


def gospa(estimated: ArrayLike, true: ArrayLike, cutoff: float, order: float = 2) -> Gospa:
    """Return GOSPA between the positions `estimated` (n, 2) and `true` (m, 2), in metres.

    With the cutoff c and the order p, GOSPA^p = Σ d^p + (missed + false)·c^p / 2, where d are the
    distances in the best one-to-one matching of pairs closer than c. Unlike OSPA, it is not divided
    by the number of targets.
    """
    return Gospa.of_matching(*_match(estimated, true, cutoff, order), cutoff, order)


def check_cutoff(cutoff: float) -> None:
    """Refuse a cutoff that is not a positive length."""
    if not 0 < cutoff <= MAX_COORDINATE:
        raise InputError(f"the cutoff must be above 0 and at most {MAX_COORDINATE:g}, not {cutoff}")


def _match(
    estimated: ArrayLike, true: ArrayLike, cutoff: float, order: float
) -> tuple[FloatArray, tuple[int, int]]:
    check_cutoff(cutoff)
    if not 1 <= order < math.inf:
        raise InputError(f"the order must be finite and at least 1, not {order}")
    first, second = _positions(estimated), _positions(true)
    matched = best_matching(nearby_pairs(first, second, cutoff), cutoff, order)
    return matched.distances, (len(first), len(second))


def _positions(points: ArrayLike) -> FloatArray:
    array = np.asarray(points, dtype=float)
    if array.size and (array.shape[1:] != (2,) or not np.isfinite(array).all()):
        raise InputError(f"positions must be finite and of shape (count, 2), not {array.shape}")
    return array.reshape(-1, 2)
