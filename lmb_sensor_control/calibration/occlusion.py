"""Estimates the radius of targets from how often they occlude each other."""

import numpy as np
from scipy.special import xlogy

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.calibration.sightings import Detections, Sightings
from lmb_sensor_control.models.shadows import unhidden

_RADII = np.geomspace(0.002, 0.128, 13)
"""The radii that are tried, as shares of the median range. Each is √2 times the last."""

_MIN_GAIN = 20.0
"""The gain in log-likelihood that a radius needs. It is high because misses come in runs, so that a
small gain arises by chance."""

_MAX_WORK = 15_000
"""Targets in all scans, beyond which only every so many scans are read, to bound the time."""
_WORK_PER_SCAN = 20
"""The overhead of a scan in that count, in targets."""


def target_radius(table: Detections, sightings: Sightings, hits: FloatArray, share: float) -> float:
    """Return the radius in metres at which occlusion best explains the misses.

    `hits` (opportunities,) is the probability that each target in view was detected. The result is
    0 unless, for some radius, occluded targets are detected less than half as often as the others.
    Each scan has the `share` of an independent one's evidence.
    """
    order = np.argsort(sightings.scan, kind="stable")
    scans = np.split(order, np.flatnonzero(np.diff(sightings.scan[order])) + 1)
    scans = [rows for rows in scans if len(rows) > 1]
    every = 1 + sum(_WORK_PER_SCAN + len(rows) for rows in scans) // _MAX_WORK
    scans = scans[:: max(every, round(1 / share))]
    if not scans:
        return 0.0

    def unoccluded(rows: IntArray, radius: float) -> BoolArray:
        origin, ones = table.poses[sightings.scan[rows[0]], :2], np.ones(len(rows))
        return unhidden(origin, sightings.positions[rows], 0 * ones, ones, radius) > 0.5

    hits, best = hits[np.concatenate(scans)].clip(0, 1), (_MIN_GAIN, 0.0)
    for radius in np.median(table.polar[:, 0]) * _RADII:
        clear = np.concatenate([unoccluded(rows, radius) for rows in scans])
        visible, occluded = hits[clear], hits[~clear]
        if len(occluded) and len(visible) and occluded.mean() < visible.mean() / 2:
            best = max(
                best,
                (
                    _log_likelihood(visible) + _log_likelihood(occluded) - _log_likelihood(hits),
                    float(radius),
                ),
            )
    return best[1]


def _log_likelihood(hits: FloatArray) -> float:
    """Return the Bernoulli log-likelihood of `hits` at their own mean rate."""
    return float((xlogy(hits, hits.mean()) + xlogy(1 - hits, 1 - hits.mean())).sum())
