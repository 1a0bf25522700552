"""The tracker: scans in, labelled tracks out. The nodes and the command line both run this."""

import functools
import logging
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.densities.reweighing import weighed
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.births import first_densities
from lmb_sensor_control.filters.prediction import Predictor
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.limits import MAX_SENSORS
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.bearing import SLICES
from lmb_sensor_control.models.birth import birth_intensity
from lmb_sensor_control.models.motion.base import KINEMATICS, POSITION
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.evidence import (
    birth_existence,
    evidence_share,
    with_tempered_existence,
)
from lmb_sensor_control.tracking.extensions.alignment_check import AlignmentCheck
from lmb_sensor_control.tracking.extensions.classes import Classes
from lmb_sensor_control.tracking.extensions.exclusions import in_zones
from lmb_sensor_control.tracking.extensions.model_check import ModelCheck
from lmb_sensor_control.tracking.extensions.range_outliers import RangeOutliers
from lmb_sensor_control.tracking.extensions.search.people import UndetectedPeople
from lmb_sensor_control.tracking.extensions.search.targets import UndetectedTargets
from lmb_sensor_control.tracking.extensions.sources import Sources
from lmb_sensor_control.tracking.extensions.stay_times import StayTimes
from lmb_sensor_control.tracking.extensions.track_limit import TrackLimit
from lmb_sensor_control.tracking.factors import Factors
from lmb_sensor_control.tracking.lost_tracks import without_lost_modes
from lmb_sensor_control.tracking.parts import extensions_of, filter_of, no_tracks
from lmb_sensor_control.tracking.reporting import (
    Labeller,
    confirmed,
    reported_states,
    standing_probability,
)
from lmb_sensor_control.tracking.sensor_record import SensorRecord
from lmb_sensor_control.tracking.step import Step, overridden_methods

logger = logging.getLogger(__name__)

_LONGEST_GAP = 3600.0
"""After this many seconds without a scan, tracking starts afresh."""

_LEAST_UNEXPLAINED = 0.01
"""A detection starts no track if it is likelier than 1 less this that an old track made it."""

_CLEARLY_UNEXPLAINED = 0.9
"""The same for all but the first of the scans that share their evidence. Otherwise each of them
would start another track on a new target, while its first track is still unlikely."""

_LEAST_BIRTH = 1e-9
"""Nor does a detection start one if the new track's existence would be below this."""


class Tracker:
    """A multi-target tracker for any number of sensors.

    Scans are taken in the order given. One that is older than the newest by up to
    `filter.max_delay` is applied at its own time, ignoring the process noise in between.
    """

    _config: Config
    _no_tracks: Tracks
    _models: dict[str, Sensor]

    def __init__(self, config: Config, occupancy: OccupancyMap | None = None) -> None:
        self._labeller = Labeller()
        self._parts: dict[type, Any] = {}
        self._configure(config, occupancy)
        self.reset()

    def update(self, scan: Scan) -> bool:
        """Update the tracks with a scan. Returns False if it came too late to be used.

        Malformed detections are left out. A scan that passes a size limit raises an InputError, and
        leaves the tracks as they were.
        """
        if self.time is not None and scan.time - self.time > _LONGEST_GAP:
            self.reset()
        step = self._begin(scan)
        if step.lag > self._config.filter.max_delay:
            return False
        self._predict(step)
        self._correct(step)
        self._add_births(step)
        self._confirm(step)
        self._prune(step)
        self._commit(step)
        return True

    def estimates(self) -> Estimates:
        """The reported tracks, in the order of their labels."""
        rows, means, spreads = self._report()
        labels, existence = self._tracks.labels[rows], self._tracks.existence[rows]
        names = self._parts[Classes].of(self._tracks)
        sources = self._parts[Sources].of(self._tracks, rows)
        classes = None if names is None else tuple(names[rows])
        states = means[:, KINEMATICS], spreads[:, KINEMATICS, KINEMATICS]
        unseen = self._tracks.attributes.unseen_time[rows]
        standing = standing_probability(self._tracks.densities, self._predictor.motion)
        standing = None if standing is None else standing[rows]
        return Estimates(
            self.time or 0.0, labels, existence, *states, classes, sources, unseen, standing
        )

    def belief(self) -> Belief:
        """All tracks, tentative ones too, and the search grid: what a planner needs."""
        people = self._parts.get(UndetectedPeople)
        search = people or self._parts.get(UndetectedTargets)
        views = {name: record.view for name, record in self._sensors.items() if record.view}
        return Belief(
            self.time or 0.0,
            self._tracks,
            self._reported(),
            undetected=search.undetected if search else None,
            views=views,
            stay_time=self._stay_time(),
            undetected_people=people.by_mode if people else None,
            usual_people=people.usual if people else None,
        )

    def warnings(self) -> list[str]:
        """Where the scans contradict the configuration or pass a limit, with the parameter."""
        return [line for part in self._parts.values() for line in part.warnings()]

    def reset(self) -> None:
        """Forget all tracks, all that was learned, and the time. Labels are not used again."""
        self.time: float | None = None
        """The time of the newest scan; None before the first."""
        self._rng = np.random.default_rng(self._config.filter.seed)
        self._tracks = self._no_tracks
        self._sensors: dict[str, SensorRecord] = {}
        self._models = {}
        for part in self._parts.values():
            part.reset()

    def reconfigure(self, config: Config) -> None:
        """Change parameters and keep the tracks. A new kind of filter or state resets them."""
        before = _layout(self._config)
        self._configure(config, self._occupancy)
        self._parts[ModelCheck].reset()
        self._parts[AlignmentCheck].reset()
        if _layout(config) != before:
            self.reset()

    def set_map(self, occupancy: OccupancyMap | None) -> None:
        """Use another map for line of sight, the search grid and the route prior."""
        self._configure(self._config, occupancy)

    def _configure(self, config: Config, occupancy: OccupancyMap | None) -> None:
        """Build the models and extensions. If any of them is refused, nothing changes."""
        for sensor in (config.sensor, *config.sensors.values()):
            Sensor(sensor)
        predictor = Predictor(config.motion, config.birth_terms.values())
        update, empty = (
            filter_of(config.filter),
            no_tracks(config.filter, predictor.motion.dimension),
        )
        walls = occupancy and occupancy.with_threshold(config.map.occupied_threshold)
        self._parts = extensions_of(config, walls, predictor.motion, self._parts)
        self._methods = overridden_methods(self._parts.values())
        self._occluder = walls if config.map.occlusion else None
        self._models = {}
        self._config, self._occupancy, self._predictor = config, occupancy, predictor
        self._filter, self._no_tracks, self._settings = update, empty, config.filter

    def _begin(self, scan: Scan) -> Step:
        """Start a step: find the sensor's model, and read the scan's detections with it."""
        config, name = self._config, scan.sensor_id
        if name not in self._sensors and len(self._sensors) >= MAX_SENSORS:
            raise InputError(
                f"sensor {name!r} is one too many; the limit is {MAX_SENSORS} sensor ids"
            )
        known = self._sensors.get(name) or SensorRecord(scan.time, len(self._sensors))
        record = known.after(scan)
        model, sensor = record.model(config.sensor_for(name)), self._models.get(name)
        if sensor is None or (sensor.parameters, sensor.stated_view) != (model, scan.view):
            sensor = self._models[name] = Sensor(model, self._occluder, scan.view)
        if not sensor.measurement.ranged and self._settings.components < SLICES:
            self._settings = replace(self._settings, components=SLICES)
        ahead = None if self.time is None else scan.time - self.time
        unlisted = model.class_confusion_probability > 0
        seen = SensorScan.of(scan, sensor, config.birth.min_score, record.on_scale, unlisted)
        interval = max(scan.time - known.time, 0.0)
        if model.correlation_time and name in self._sensors:
            seen = replace(seen, evidence=evidence_share(interval, model.correlation_time))
        return Step(scan, record, seen, self._tracks, ahead, interval)

    def _predict(self, step: Step) -> None:
        """Drop what cannot be a target, and predict to the time of the scan (eqs. 18-20)."""
        if (kept := _all_of(self._call("screen", step))) is not None:
            step.scan = step.scan.take(kept)
        self._call("prepare", step)
        self._predictor.use_stay_time(self._stay_time())
        step.motion = self._predictor.motion
        tracks = self._predictor.predict(step.before, step.dt, self._rng)
        step.tracks = step.predicted = self._predictor.shift(tracks, -step.lag)

    def _correct(self, step: Step) -> None:
        """Eqs. 21-27, against a background of clutter and of targets that have no track yet."""
        scan, tracks = step.scan, step.predicted
        step.factors = factors = Factors.of(self._call("weigh", step))
        undetected = factors.undetected(np.full(len(scan.places[0]), 1 / scan.sensor.view.area))
        step.births = birth_intensity(scan, undetected, self._config.birth.speed_std)
        step.births[factors.reflector] = 0.0
        clutter = scan.sensor.clutter_intensity if factors.clutter is None else factors.clutter
        step.clutter = clutter / (scan.odds * scan.count_odds)

        visible = np.full(len(tracks), factors.visible)
        step.terms = terms = tracks.densities.observe(scan, visible, self._settings)
        step.sensor_detection = terms.detection / visible
        if RangeOutliers in self._parts:
            terms, step.wrong_range = self._parts[RangeOutliers].added_to(step, visible)
            step.terms = terms
        if (allowed := _all_of(self._call("allow", step))) is not None:
            step.terms = weighed(terms, allowed)

        background = step.births.sum(axis=1) + step.clutter
        posterior = self._filter.update(tracks, step.terms, background, self._rng)
        step.posterior = with_tempered_existence(posterior, step)
        step.tracks = step.posterior.tracks

    def _add_births(self, step: Step) -> None:
        """Start a track at each unexplained detection, with r = births / (births + clutter).

        This is the birth of Williams (2015): a target can be reported in its first scan.
        """
        unexplained, motion = step.posterior.unexplained, self._predictor.motion
        births, fed = step.births.sum(axis=1), step.posterior.fed
        existence = unexplained * birth_existence(births, step.clutter, step.scan.evidence)
        step.false = unexplained - existence
        least = _LEAST_UNEXPLAINED if step.starts_period else _CLEARLY_UNEXPLAINED
        new = where_true((existence > _LEAST_BIRTH) & (unexplained > least))
        new = self._parts[TrackLimit].likeliest(new, existence)
        new = new[np.argsort(-existence[new], kind="stable")]
        step.fed = np.concatenate([np.full(len(step.tracks), -1) if fed is None else fed, new])
        if len(new):
            kind, birth, weights = step.tracks.densities, self._config.birth, step.births[new]
            born = first_densities(kind, birth, step.scan, new, weights, motion, self._rng)
            step.tracks = step.tracks.with_births(existence[new], born)
        step.detected = step.with_births(step.posterior.seen > 0.5, True)

    def _confirm(self, step: Step) -> None:
        """Let the extensions learn, and then decide which tracks count as targets."""
        self._call("learn", step)
        step.attributes = step.attributes._replace(
            unseen_time=(step.attributes.unseen_time + step.dt) * ~step.detected,
            confirmed=confirmed(step.tracks, self._config.report),
        )
        step.updated = step.tracks

    def _prune(self, step: Step) -> None:
        """Drop the stale tentative tracks, the lost ones, and the least likely past the limit."""
        tracks, settings = step.tracks, self._settings
        alive = (tracks.labels > 0) | (tracks.attributes.unseen_time <= settings.tentative_timeout)
        if settings.lost_std:
            tracks = without_lost_modes(tracks, settings.lost_std, step.detected)
            step.given_up = step.tracks.existence - tracks.existence
            alive &= tracks.existence > 0
        kept = self._parts[TrackLimit].likeliest(alive.nonzero()[0], tracks.existence)
        step.tracks = tracks.take(kept) if len(kept) < len(tracks) else tracks

    def _commit(self, step: Step) -> None:
        """Label the tracks, and keep them at the time of the newest scan."""
        step.tracks = self._labeller.label(self._predictor.shift(step.tracks, step.lag))
        self._call("finish", step)
        self._tracks, self._sensors[step.raw.sensor_id] = step.tracks, step.record
        self.time = self.time if step.lag else float(step.raw.time)

    def _call(self, point: str, step: Step) -> list[Any]:
        """The results of the extensions that act at this `point`, a method of `Extension`."""
        return [method(step) for method in self._methods[point]]

    def _stay_time(self) -> float | None:
        return self._parts[StayTimes].seconds if StayTimes in self._parts else None

    def _report(self) -> tuple[IntArray, FloatArray, FloatArray]:
        """The rows of the reported tracks in the order of their labels, their states and errors."""
        tracks, zones = self._tracks, self._config.zones
        rows = where_true(tracks.attributes.confirmed)
        rows = rows[tracks.labels[rows].argsort()]
        densities, real = tracks.densities.take(rows), tracks.real[rows]
        shown, means, spreads = reported_states(densities, real, self._config.report)
        if zones:
            shown &= ~in_zones(zones.values(), means[:, POSITION])
        kept = where_true(shown)
        return rows[kept], means.take(kept, 0), spreads.take(kept, 0)

    def _reported(self) -> BoolArray:
        reported = np.zeros(len(self._tracks), dtype=bool)
        reported[self._report()[0]] = True
        return reported


def _all_of(factors: Iterable[np.ndarray | None]) -> np.ndarray | None:
    """The product of the masks or factors that are given, or None if none is given."""
    given = [factor for factor in factors if factor is not None]
    return functools.reduce(np.multiply, given) if given else None


def _layout(config: Config) -> tuple[object, ...]:
    """The parameters that fix the shape of the tracks' arrays."""
    return config.filter.type, config.filter.density, config.filter.particles, config.motion.model


def track_scans(
    scans: Iterable[Scan], config: Config, occupancy: OccupancyMap | None = None
) -> Iterator[Estimates]:
    """Run a tracker over `scans`, giving the reported tracks after the last scan of each time."""
    tracker = Tracker(config, occupancy)
    for scan in scans:
        if tracker.time is not None and scan.time > tracker.time:
            yield tracker.estimates()
        tracker.update(scan)
    if tracker.time is not None:
        yield tracker.estimates()
    for line in tracker.warnings():
        logger.warning("%s", line)
