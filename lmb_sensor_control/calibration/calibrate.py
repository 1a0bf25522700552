"""Estimates parameters for a recording, from its true paths or else from its own tracks."""

import functools
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.calibration import sensors, targets
from lmb_sensor_control.calibration.scores import dividing_score, lookalike_share
from lmb_sensor_control.calibration.sightings import Detections, Path, Sightings, paths_of
from lmb_sensor_control.calibration.stretches import cut_at_pauses, stretches_of
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Scan, Truth
from lmb_sensor_control.models.scores import off_scale
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.tracking import SensorParameters
from lmb_sensor_control.tracking.sensor_record import SensorRecord
from lmb_sensor_control.tracking.tracker import Tracker

Findings = dict[str, tuple[object, str]]
"""A value and a comment for each dotted name."""

_INPUT_FIELDS = ("model", "classes", "group_distance", "doppler_std", "doppler_span")
"""The sensor parameters that say how a scan is read. They are taken as given, not estimated."""
_KEPT_NAMES = rf"sensors?\b.*\.({'|'.join(_INPUT_FIELDS)})"
_MIN_MATCHES = 20
"""Detections of targets that a sensor needs. With 20, its noise is known to about 16%."""
_MIN_SCANS = 10
"""Scan times that a sensor needs, since its period and its rates rest on them."""
_TARGET_SCORE = 0.5
"""Without truth, only detections that score this or more are tracked: those of even odds."""
_TRACKING_ROUNDS = 3
"""Without truth, how often tracking and fitting alternate. Each round costs a run of the
tracker."""
_SCANS_TO_TRACK = 500
"""Scans per sensor that are tracked in each round. More give steadier estimates, more slowly."""
_SURE_EXISTENCE = 0.98
"""Existence above which a track stands in for the truth. It is high so that a path does not run on
after its target has gone."""
_MIN_PATH_POINTS = 5
"""Such estimates that a track needs to count as a path. Shorter tracks are often clutter."""
_MAX_RANGE_NOISE = 1 / 8
"""A fit whose range noise is above this share of the range has matched clutter, and is dropped."""
_MIN_TRAFFIC = 20
"""Entries, and exits, from which it is worth learning where they happen."""

_SENSOR_COMMENTS = {
    "range_std": "m; spread of the matched detections",
    "range_std_growth": "m per m of range; 0 if the noise does not clearly grow",
    "bearing_std": "rad; spread of the matched detections",
    "lateral_std": "m; 0 if bearings are not clearly worse up close",
    "min_range": "m; from the nearest detection: prefer the data sheet's value",
    "max_range": "m; from the farthest detection: prefer the data sheet's value",
    "field_of_view": "rad; from the widest bearing: prefer the data sheet's value",
    "detection_probability": "hits per chance, outside hidden spells",
    "hidden_fraction": "share of the time in runs of misses; 0 if misses come alone",
    "hidden_time": "s; mean length of such a run",
    "target_radius": "m; 0 if targets do not clearly hide each other",
    "clutter_rate": "detections per scan that match no target",
}
_SCORE_COMMENTS = {
    "score_knots": "scores, on the detector's own scale",
    "score_log_odds": "log of how much likelier each is for a target than for clutter",
}


@dataclass(frozen=True)
class _SensorFit:
    """One sensor's fitted `model`, and the number of detections that it `matches` to targets.

    `uneven` says whether its clutter bunches. `acceleration` is the targets' `acceleration_std` if
    that was fitted along with the noise, and NaN otherwise.
    """

    model: SensorParameters
    matches: int
    uneven: bool
    acceleration: float


def calibrate(
    scans: Sequence[Scan], truth: Sequence[Truth] | None = None, given: Config | None = None
) -> Findings:
    """Estimate the sensors' and the targets' parameters from scans that are sorted by time.

    Without `truth`, the first scans are tracked with loose parameters, and the tracks stand in for
    it over a few rounds. That fails if targets are seldom detected, or move farther between scans
    than the detections are apart.

    Of the configuration `given`, only `birth.min_score` and the parameters that say how a scan is
    read are kept. The estimates hold for those values.
    """
    given = given or Config()
    kept = {n: v for n, v in given.values.items() if re.fullmatch(_KEPT_NAMES, n)}
    if "birth.min_score" in given.values:
        kept["birth.min_score"] = given.birth.min_score
    findings: Findings = {
        name: (value, "as given; the other values rest on it") for name, value in kept.items()
    }
    most = _SCANS_TO_TRACK * len({scan.sensor_id for scan in scans})
    if truth is not None:
        found = _estimate(_tables(scans, given), paths_of(truth), None) | findings
    else:
        tables = _tables(scans[:most], given)
        ranged = {name for name, table in tables.items() if table.ranged}
        if not ranged:
            raise InputError("to calibrate from bearings alone, give the truth")
        likely = _high_scoring([scan for scan in scans[:most] if scan.sensor_id in ranged])
        config = _first_guess(_tables(likely, given)).with_values(kept)
        for _ in range(_TRACKING_ROUNDS):
            found = _estimate(tables, _tracked_paths(likely, config), config) | findings
            config = _config(found)
    if "sensor.score_knots" in found:
        share = lookalike_share(scans[: _TRACKING_ROUNDS * most], _config(found))
        found["sensor.lookalike_share"] = share, "of steady tracks, those that score as clutter"
    return found


def _config(found: Findings) -> Config:
    return Config({name: value for name, (value, _) in found.items()})


def _high_scoring(scans: Sequence[Scan]) -> list[Scan]:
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


def _initial_model(model: SensorParameters, scans: Sequence[Scan]) -> SensorParameters:
    """Return default parameters, except for the `_INPUT_FIELDS` and the limits of range.

    Those limits cannot be estimated for a sensor that gives bearings only.
    """
    model = functools.reduce(SensorRecord.after, scans, SensorRecord(0.0)).model(model)
    fields = (*_INPUT_FIELDS, "min_range", "max_range")
    return SensorParameters(**{field: getattr(model, field) for field in fields})


def _tables(scans: Sequence[Scan], given: Config) -> dict[str, Detections]:
    """Return the detections of each sensor that has enough of them, by sensor id."""
    by_sensor: dict[str, list[Scan]] = {}
    for scan in scans:
        by_sensor.setdefault(scan.sensor_id, []).append(scan)
    tables = {
        name: table
        for name, own in by_sensor.items()
        for table in [
            Detections.of(own, given.birth.min_score, _initial_model(given.sensor_for(name), own))
        ]
        if len(table.scan) >= _MIN_MATCHES and len(np.unique(table.times)) >= _MIN_SCANS
    }
    if not tables:
        raise InputError(
            f"calibration needs a sensor with {_MIN_SCANS} scans and {_MIN_MATCHES} detections"
        )
    return tables


def _estimate(tables: Mapping[str, Detections], paths: list[Path], used: Config | None) -> Findings:
    """Fit all parameters to the targets' `paths`.

    `used` is the configuration with which the paths were tracked, or None if they are true. The
    group `sensor` and the scales of length come from the sensor with the most matches, by
    preference one that gives ranges.
    """
    for table in tables.values():
        paths = cut_at_pauses(paths, stretches_of(table))
    fits = {name: _fit_sensor(table, paths, used, name) for name, table in tables.items()}
    found = {name: fit for name, fit in fits.items() if fit is not None}
    if not found:
        raise InputError(
            f"fewer than {_MIN_MATCHES} detections of any sensor match a target; "
            + (
                "record for longer, or give the truth"
                if used
                else "check the truth's times and frame"
            )
        )
    busiest = max(found, key=lambda name: (tables[name].ranged, found[name].matches))
    table, model = tables[busiest], found[busiest].model
    if used and not table.ranged:
        raise InputError("too few detections with a range match a target; give the truth")
    findings: Findings = {"filter.type": ("lmb-gaussian", "the fastest filter")}
    groups = {"sensor": model}
    if len(found) > 1:
        groups.update({f"sensors.{name}": fit.model for name, fit in found.items()})
    for prefix, parameters in groups.items():
        comments = _SENSOR_COMMENTS
        if not Sensor(parameters).measurement.ranged:
            findings[f"{prefix}.model"] = parameters.model, "it gives no ranges"
            comments = {f: text for f, text in comments.items() if "range_std" not in f}
            comments |= dict.fromkeys(("min_range", "max_range"), "m; as given: set it yourself")
        for field, comment in comments.items():
            findings[f"{prefix}.{field}"] = (_rounded(getattr(parameters, field)), comment)
        if any(fit.model.score_knots for fit in found.values()):
            for field, comment in _SCORE_COMMENTS.items():
                findings[f"{prefix}.{field}"] = (getattr(parameters, field), comment)

    # One length stands for the noise: the geometric mean along and across, at the median range.
    middle = np.array(np.median(table.polar[:, 0]))
    radial, angular = Sensor(model).measurement.variances(middle)
    across = float(angular * middle**2)
    noise = (across * (float(radial) if table.ranged else across)) ** 0.25
    acceleration = found[busiest].acceleration if used else targets.acceleration_std(paths, noise)
    findings["motion.acceleration_std"] = (_rounded(acceleration), "m/s²; how the paths bend")
    findings["birth.speed_std"] = (_rounded(targets.speed_std(paths)), "m/s; of new targets")
    uneven = any(fit.uneven for fit in found.values())
    findings["clutter.learn"] = (uneven, "true if the false detections bunch together")
    if uneven:
        findings["clutter.cell_size"] = (_rounded(5 * noise), "m; five times the noise")
        findings["clutter.burst_size"] = (_rounded(model.max_range / 4), "m; from the range")
        findings["clutter.burst_memory"] = (_rounded(4 * table.period), "s; four scans")
    fixed = all(np.ptp(other.poses[:, :2], axis=0).max() < noise for other in tables.values())
    views = [(tables[n], Sensor(fit.model, None, tables[n].view)) for n, fit in found.items()]
    gone = np.all([targets.leave_the_view(paths, *view) for view in views], axis=0)
    return findings | _population(table, paths, gone, noise, fixed)


def _fit_sensor(
    table: Detections, paths: list[Path], used: Config | None, name: str
) -> _SensorFit | None:
    """Fit the model of the sensor `name`, or return None if too few detections match `paths`.

    Tracked paths follow the detections, so the errors against them understate the noise. The noise
    is then taken from how the detections zigzag.
    """
    if not paths:
        return None
    model = sensors.view_of(table)
    sightings = Sightings.of(table, paths, Sensor(model, None, table.view))
    if len(np.unique(sightings.opportunity)) < _MIN_MATCHES:
        return None
    from_errors = used is None or not table.ranged
    if used is None or from_errors:
        model = sensors.first_noise(sightings, model)
    else:
        known = used.sensor_for(name)
        model = replace(model, range_std=known.range_std, bearing_std=known.bearing_std)
    model, probabilities = sensors.fit_sensor(table, sightings, model, fit_noise=from_errors)
    sure = probabilities > 0.5
    if sure.sum() < _MIN_MATCHES or model.range_std > model.max_range * _MAX_RANGE_NOISE:
        return None
    acceleration = math.nan
    if used is not None and not from_errors:
        number, rows = sightings.path[sightings.opportunity[sure]], sightings.detection[sure]
        model, acceleration = targets.noise_and_acceleration(
            table, number, rows, model, used.motion.acceleration_std
        )
    uneven = sensors.is_uneven(table, sightings, probabilities, model)
    return _SensorFit(model, int(sure.sum()), uneven, acceleration)


def _population(
    table: Detections, paths: list[Path], gone: BoolArray, noise: float, fixed: bool
) -> Findings:
    """Estimate birth and survival from when the paths begin and end.

    A path that has `gone` (paths,) out of view does not count as a death. `noise` is the sensor's,
    in metres, and `fixed` says that no sensor moves.
    """
    steps = np.concatenate([np.diff(path.times) for path in paths])
    margin = 1.5 * max(table.period, float(np.median(steps)) if len(steps) else 0.0)
    counts = targets.Population.of(paths, stretches_of(table), margin)
    learn = fixed and min(counts.entries, counts.exits) >= _MIN_TRAFFIC
    # Where exits are learned, they account for most departures.
    seconds = max(counts.target_seconds, table.period) * (4 if learn else 1)
    stayed = list(itertools.compress(paths, ~gone))
    ended = targets.Population.of(stayed, stretches_of(table), margin).exits
    # Half an event is added to each count (Jeffreys' prior), so that no rate comes out as 0.
    hazard = (ended + 0.5) / seconds
    step = targets.speed_std(paths) * table.period
    findings: Findings = {
        "motion.survival_probability": (
            round(math.exp(-min(hazard, 5)), 5),
            f"per second; {ended} targets ended in view",
        ),
        "birth.rate": (
            _rounded((counts.entries + 0.5) / counts.watched_seconds),
            f"per second; {counts.entries} targets entered",
        ),
        "birth.initial_count": (_rounded(max(counts.initial, 1)), "targets at the start"),
        "birth.learn": (learn, "true if the sensors stay put while many targets come and go"),
        "report.confirm_existence": (0.6, "raise it for fewer false tracks, later"),
    }
    if ended < counts.exits:
        findings["filter.lost_std"] = (
            _rounded(max(25 * noise, 3 * step)),
            "m; ends the track of a target that has left the view",
        )
    if learn:
        findings["birth.cell_size"] = (_rounded(max(2 * step, 5 * noise)), "m; two steps")
    return findings


def _first_guess(tables: Mapping[str, Detections]) -> Config:
    """Return loose parameters for the first round of tracking.

    Their scale is a target's step between scans. It is taken as a low quantile of the distances
    from each detection to the nearest in the next scan, since clutter gives the long ones. The
    factors only have to get some tracks started, as the next round replaces them all.
    """
    table = max(tables.values(), key=lambda table: len(table.scan))
    distances = table.nearest(table.scan + 1, table.positions, 1)[2]
    view, period = sensors.view_of(table), table.period
    step = max(float(np.quantile(distances, 0.15)) if len(distances) else 0.0, view.max_range / 1e3)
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


def _tracked_paths(scans: Sequence[Scan], config: Config) -> list[Path]:
    """Track the scans, and return each lasting track's path while it was sure to exist."""
    tracker, frames = Tracker(config), []
    for time, together in itertools.groupby(scans, key=lambda scan: scan.time):
        for scan in together:
            tracker.update(scan)
        found = tracker.estimates()
        sure = found.existence > _SURE_EXISTENCE
        frames.append(Truth(time, tuple(map(str, found.labels[sure])), found.positions[sure]))
    return [path for path in paths_of(frames) if len(path.times) >= _MIN_PATH_POINTS]


def _rounded(value: float) -> float:
    """Round to three significant digits."""
    return float(f"{value:.3g}")
