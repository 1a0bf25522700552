"""Without truth, the paths of the recording's own tracks stand in for it."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from lmb_sensor_control.calibration import sensors
from lmb_sensor_control.calibration.scores import dividing_score
from lmb_sensor_control.calibration.sightings import Detections, Path, paths_of
from lmb_sensor_control.models.records import Scan, Truth
from lmb_sensor_control.models.scores import off_scale
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.tracking import SensorParameters
from lmb_sensor_control.tracking.tracker import Tracker

_TARGET_SCORE = 0.5
"""Only detections that score this or more are tracked: those of even odds."""
_TRACKING_PERIOD = 0.1
"""Seconds. Faster scans are thinned to about this period for tracking, so that as many of them
cover enough time. The sensor's model is still fitted to all scans of that time."""
_MAX_STEP_SHARE = 0.25
"""Scans are thinned only while a target's step stays below this share of the distance between
detections. A longer step would often end nearer to another detection."""
_SURE_EXISTENCE = 0.98
"""Existence above which a track stands in for the truth. It is high so that a path does not run on
after its target has gone."""
MIN_PATH_POINTS = 5
"""Such estimates that a track needs to count as a path. Shorter tracks are often clutter."""
_MIN_PATH_TIME = 1.5
"""Seconds that it must last as well, since a fast sensor repeats a false detection many times."""
_MIN_PATH_LOOKS = 3
"""And so many correlation times, which few false detections outlast."""
_MIN_THINNED_SCANS = 50
"""Scans that thinning leaves at least, so that a short recording still gives some paths."""
_SCANS_TO_JUDGE = 2000
"""Scans from which the targets' step is measured before thinning, which bounds the time."""


def thinned(scans: Sequence[Scan]) -> list[Scan]:
    """Return the scans, with those of a fast sensor thinned for tracking."""
    by_sensor: dict[str, list[Scan]] = {}
    for scan in scans:
        by_sensor.setdefault(scan.sensor_id, []).append(scan)
    kept = {scan for own in by_sensor.values() for scan in own[:: _stride(own)]}
    return [scan for scan in scans if scan in kept]


def high_scoring(scans: Sequence[Scan]) -> list[Scan]:
    """Return the scans without low-scoring detections, which loose parameters would track.

    The scores are removed too, because what they mean is not yet known.
    """
    least = {}
    for name in {scan.sensor_id for scan in scans if scan.scores is not None}:
        scores = np.concatenate(
            [s.scores for s in scans if s.sensor_id == name and s.scores is not None]
        )
        least[name] = dividing_score(scores) if off_scale(scores) else _TARGET_SCORE
    return [
        scan
        if scan.scores is None
        else replace(scan.take(np.flatnonzero(~(scan.scores < least[scan.sensor_id]))), scores=None)
        for scan in scans
    ]


def first_guess(tables: Mapping[str, Detections]) -> Config:
    """Return loose parameters for the first round of tracking.

    Their scale is a target's step between scans. The factors only have to get some tracks started,
    as the next round replaces them all.
    """
    table = max(tables.values(), key=lambda table: len(table.scan))
    distances = table.nearest(table.scan + 1, table.positions, 1)[2]
    view, period = sensors.view_of(table), table.period
    step = max(_step(table, 1), view.max_range / 1e3)
    moves = distances[distances < 8 * step]
    count = len(table.scan) / len(table.times)
    return Config(
        {
            "sensor.range_std": step / 1.5,
            "sensor.bearing_std": min(step / float(np.median(table.polar[:, 0])), 0.5),
            "sensor.min_range": view.min_range,
            "sensor.max_range": view.max_range,
            "sensor.field_of_view": view.field_of_view,
            "sensor.detection_probability": 0.75,
            "sensor.clutter_rate": count / 2,
            "motion.acceleration_std": step / period**1.5 / 8,
            "motion.survival_probability": max(0.995 ** (1 / period), 1e-3),
            "birth.rate": count / period / 100,
            "birth.initial_count": count / 4,
            "birth.speed_std": float(np.median([step, *moves])) / period + step / period,
            "report.confirm_existence": 0.9,
        }
    )


def tracked_paths(scans: Sequence[Scan], config: Config) -> list[Path]:
    """Track the scans, and return each lasting track's path while it was sure to exist."""
    tracker, frames = Tracker(config), []
    for time, together in itertools.groupby(scans, key=lambda scan: scan.time):
        for scan in together:
            tracker.update(scan)
        found = tracker.estimates()
        sure = found.existence > _SURE_EXISTENCE
        frames.append(Truth(time, tuple(map(str, found.labels[sure])), found.positions[sure]))
    paths = [path for path in paths_of(frames) if len(path.times) >= MIN_PATH_POINTS]
    lengths = np.array([np.ptp(path.times) for path in paths])
    least = max(_MIN_PATH_TIME, _MIN_PATH_LOOKS * config.sensor.correlation_time)
    # Where no target stays for long, the longest tracks are still the best that there are.
    return list(itertools.compress(paths, lengths >= min(least, lengths.max(initial=0) / 2)))


def _stride(scans: Sequence[Scan]) -> int:
    """Return every how many of one sensor's scans are tracked. A short recording is kept whole."""
    steps = np.diff(np.unique([scan.time for scan in scans]))
    wanted = round(_TRACKING_PERIOD / np.median(steps)) if len(steps) else 1
    stride = min(wanted, len(scans) // _MIN_THINNED_SCANS)
    if stride <= 1:
        return 1
    table = Detections.of(scans[:_SCANS_TO_JUDGE], 0.0, SensorParameters())
    if not len(table.scan):
        return 1
    row, found, distances = table.nearest(table.scan, table.positions, 2)
    apart = distances[row != found]
    while stride > 1 and len(apart) and _step(table, stride) > _MAX_STEP_SHARE * np.median(apart):
        stride //= 2
    return stride


def _step(table: Detections, scans: int) -> float:
    """Return the metres that a target moves in so many `scans`, or 0 if that cannot be told.

    It is a low quantile of the distances from each detection to the nearest in the later scan,
    since clutter gives the long ones.
    """
    distances = table.nearest(table.scan + scans, table.positions, 1)[2]
    return float(np.quantile(distances, 0.15)) if len(distances) else 0.0
