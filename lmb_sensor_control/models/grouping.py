"""Groups the returns of a scan that come from one target, as a radar gives several of each."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.models.doppler import folded
from lmb_sensor_control.parameters.tracking import SensorParameters

_DOPPLER_SIGMAS = 3.0
"""Standard deviations of Doppler that separate two returns as much as `group_distance` does. With
fewer, noise splits a target. With more, targets that pass each other merge."""

_CELLS_PER_DISTANCE = 8
"""Grid cells to one `group_distance`. The returns in a cell count as one point, which bounds the
work in a dense cloud. Coarser cells make the distance less exact."""


def group_returns(
    model: SensorParameters,
    positions: FloatArray,
    dopplers: FloatArray | None,
    classes: np.ndarray | None,
) -> IntArray:
    """Return a group number from 0 for each of the returns at `positions` (n, 2), as (n,).

    This is single-linkage clustering in position and Doppler. The two ends of a folded Doppler's
    span are neighbours. Returns of different `classes` are never grouped.
    """
    features, periods = [*(positions / model.group_distance).T], None
    if dopplers is not None and not np.isnan(dopplers).any():
        unit = _DOPPLER_SIGMAS * model.doppler_std
        features.append(dopplers / unit)
        if period := 2 * model.doppler_span / unit:
            # The remainder of a tiny negative number rounds to the period, so it is taken twice.
            features[2] = features[2] % period % period
            periods = [0, 0, period] + [0] * (classes is not None)
    if classes is not None:
        features.append(2.0 * np.unique(classes, return_inverse=True)[1])
    points = np.column_stack(features)
    _, first, cell = np.unique(
        np.floor(points * _CELLS_PER_DISTANCE), axis=0, return_index=True, return_inverse=True
    )
    pairs = cKDTree(points[first], boxsize=periods).query_pairs(1.0, output_type="ndarray")
    graph = coo_matrix((np.ones(len(pairs)), pairs.T), (len(first), len(first)))
    return connected_components(graph, directed=False)[1][cell.ravel()]


def mean_dopplers(group: IntArray, dopplers: FloatArray, span: float) -> FloatArray:
    """Return the mean of each group's `dopplers`, or NaN for a group in which no return has one.

    Folded speeds are first unfolded round their group's circular mean.
    """
    given = ~np.isnan(dopplers)
    size, group, dopplers = group.max() + 1, group[given], dopplers[given]
    if span:
        phases = np.pi / span * dopplers
        sums = (np.bincount(group, part(phases), size) for part in (np.sin, np.cos))
        centres = (np.arctan2(*sums) * span / np.pi)[group]
        dopplers = centres + folded(dopplers - centres, span)
    counts = np.bincount(group, minlength=size)
    means = np.bincount(group, dopplers, size) / np.maximum(counts, 1)
    return np.where(counts > 0, folded(means, span), np.nan)
