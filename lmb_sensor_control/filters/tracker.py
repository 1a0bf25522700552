"""The tracker: scans in, labelled tracks out. The nodes and the command line both run this."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, group_argmax
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.cbmember import cbmember_update
from lmb_sensor_control.filters.channel import Channel, visible_after
from lmb_sensor_control.filters.gaussian_update import observe_gaussians
from lmb_sensor_control.filters.gaussians import GaussianMixtures
from lmb_sensor_control.filters.history import History
from lmb_sensor_control.filters.lmb import Posterior, lmb_update, missed_existence
from lmb_sensor_control.filters.observation import Look
from lmb_sensor_control.filters.particle_update import observe_particles
from lmb_sensor_control.filters.particles import Particles
from lmb_sensor_control.filters.prediction import Predictor, newborn
from lmb_sensor_control.filters.tracks import UNLABELLED, Belief, Densities, Tracks
from lmb_sensor_control.filters.undetected import SearchModel
from lmb_sensor_control.limits import MAX_SENSORS, MAX_TOTAL_PARTICLES
from lmb_sensor_control.models.birth import detected_births
from lmb_sensor_control.models.clutter import LearnedClutter
from lmb_sensor_control.models.geometry import to_positions, wrap_angle
from lmb_sensor_control.models.occupancy import OccupancyMap
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.models.sensor import RangeBearingSensor
from lmb_sensor_control.models.traffic import Traffic
from lmb_sensor_control.parameters.config import Config

_FIRST_STEP = 1.0
"""Seconds of fixed births before the first scan."""

_LONGEST_GAP = 3600.0
"""After this many seconds without a scan no track is worth keeping, however well it survives."""


class Tracker:
    """A multi-target tracker for any number of range-bearing sensors.

    Scans are taken in the order given. One that is older than the newest by up to
    `filter.max_delay` is applied at its own time, ignoring the process noise in between.
    """

    def __init__(self, config: Config, occupancy: OccupancyMap | None = None) -> None:
        self._occupancy = occupancy
        self._next_label, self._next_provisional = 1, UNLABELLED - 1
        self._config = config
        self.reset()

    @property
    def time(self) -> float | None:
        """The time of the newest scan; None before the first."""
        return self._time

    def reset(self) -> None:
        """Forget all tracks, all that was learned, and the time. Labels are not used again."""
        self._rng = np.random.default_rng(self._config.filter.seed)
        self._time: float | None = None
        self._traffic: Traffic | None = None
        self._undetected = None
        self.reconfigure(self._config)
        self._start_afresh()

    def reconfigure(self, config: Config) -> None:
        """Change the parameters that the reference lists as live, and keep the tracks."""
        search = SearchModel(config, self._occupancy) if config.search.enabled else None
        if search is None:
            self._undetected = None
        elif self._undetected is None or _area(config) != _area(self._config):
            self._undetected = search.initial()
        self._config, self._search, self._predictor = config, search, Predictor(config)
        if not config.birth.learn:
            self._traffic = None
        elif self._traffic is None:
            self._traffic = Traffic(config.birth.cell_size)

    def set_map(self, occupancy: OccupancyMap | None) -> None:
        """Use another map for line of sight and for the search grid."""
        self._occupancy = occupancy
        self.reconfigure(self._config)

    def update(self, scan: Scan) -> bool:
        """Take in a scan, less its unusable detections. False if it came too late to be used."""
        if self._time is not None:
            if self._time - scan.time > self._config.filter.max_delay:
                return False
            if scan.time - self._time > _LONGEST_GAP:
                self._start_afresh()
        fresh = not self._channels or self._time is None
        dt = _FIRST_STEP if fresh or self._time is None else scan.time - self._time
        channel, look = self._channel(scan), self._look(scan)
        since = max(scan.time - channel.time, 0.0)
        config, sensor = self._config, look.sensor

        tracks, history = self._predict(dt, channel)
        undetected = channel.undetected_after(since, config)
        grid = self._undetected
        if grid is not None and self._search is not None and dt > 0 and not fresh:
            grid = self._search.predict(grid, dt)

        ranges, positions = look.detections[:, 0], to_positions(look.pose, look.detections)
        if self._traffic is None:
            density = np.full(len(ranges), undetected / sensor.view_area)
        else:
            density = undetected * self._traffic.entry_density(positions, sensor.view_area)
        if grid is not None:
            density = density + grid.intensity(positions)
        mean_visible = 1 - sensor.parameters.hidden_fraction
        birth = density * ranges * sensor.detection_at_range(ranges) * mean_visible
        clutter = np.full(len(ranges), sensor.clutter_intensity)
        if config.clutter.learn:
            channel.clutter = channel.clutter or LearnedClutter(config.clutter)
            clutter = channel.clutter.intensity(positions, ranges, sensor.clutter_intensity)

        visible = visible_after(history.surplus[:, channel.column], sensor, since)
        posterior, detection = self._filter(tracks, look, visible, birth + clutter, min(dt, 0.0))
        hidden_miss = missed_existence(visible, detection / np.maximum(visible, 1e-12))
        before, history = history, history.take(posterior.source)
        history.surplus[:, channel.column] = (
            posterior.seen + (1 - posterior.seen) * hidden_miss[posterior.source] - mean_visible
        )
        tracks = posterior.tracks
        born = posterior.unexplained * birth / np.maximum(birth + clutter, 1e-300)
        if channel.clutter is not None:
            channel.clutter.learn(positions, posterior.unexplained - born, since, config.clutter)
        if self._traffic is not None:
            seen = posterior.seen > 0.5
            history.last_seen[seen] = tracks.densities.moments()[0][seen, :2]
        new = np.flatnonzero(born >= config.filter.prune_existence)
        most = self._most_tracks()
        if len(new) > most:
            new = new[np.argsort(-born[new], kind="stable")[:most]]
        if len(new):
            states = detected_births(
                config.birth,
                sensor,
                look.pose,
                look.detections[new],
                self._predictor.motion.dimension,
            )
            tracks = tracks.concatenate(newborn(tracks.densities, born[new], *states, self._rng))
            history = history.extended(positions[new], history.surplus.shape[1])
            history.surplus[-len(new) :, channel.column] = 1 - mean_visible
        if dt < 0:
            tracks = replace(
                tracks, densities=tracks.densities.transport(self._predictor.motion, -dt)
            )
        history.confirmed[tracks.labels == UNLABELLED] = False
        confirmed = (tracks.existence > config.report.confirm_existence) | (
            history.confirmed & (tracks.existence > config.report.drop_existence)
        )
        if self._traffic is not None:
            self._traffic.fade(max(dt, 0), config.birth.memory)
            self._traffic.dwell.add(before.last_seen[before.confirmed], max(dt, 0))
            ended = before.confirmed.copy()
            ended[posterior.source[confirmed[: len(posterior.source)]]] = False
            self._traffic.exits.add(before.last_seen[ended], 1.0)
            self._traffic.entries.add(history.first_seen[confirmed & (tracks.labels < 0)], 1.0)
        labels = tracks.labels.copy()
        first = np.flatnonzero(confirmed & (labels < 0))
        labels[first] = self._next_label + np.arange(len(first))
        self._next_label += len(first)
        blank = np.flatnonzero(labels == UNLABELLED)
        labels[blank] = self._next_provisional - np.arange(len(blank))
        self._next_provisional -= len(blank)
        tracks, history = replace(tracks, labels=labels), replace(history, confirmed=confirmed)
        if len(tracks) > most:
            kept = np.sort(np.argsort(-tracks.existence, kind="stable")[:most])
            tracks, history = tracks.take(kept), history.take(kept)
        self._tracks, self._history = tracks, history
        self._undetected = None if grid is None else grid.after_scan(sensor, look.pose)
        channel.undetected = undetected * (
            1 - sensor.parameters.detection_probability * mean_visible
        )
        channel.time = max(channel.time, scan.time)
        self._channels[scan.sensor_id] = channel
        self._time = scan.time if self._time is None else max(self._time, scan.time)
        return True

    def estimates(self) -> Estimates:
        """The reported tracks, in the order of their labels."""
        rows = np.flatnonzero(self._reported())
        tracks = self._tracks.take(rows[np.argsort(self._tracks.labels[rows])])
        means, covariances = tracks.densities.moments()
        time = self._time or 0.0
        return Estimates(
            time, tracks.labels, tracks.existence, means[:, :4], covariances[:, :4, :4]
        )

    def belief(self) -> Belief:
        """All tracks, tentative ones too, and the search grid: what a planner needs."""
        return Belief(self._time or 0.0, self._tracks, self._reported(), self._undetected)

    def _reported(self) -> BoolArray:
        limit = self._config.report.max_position_std
        if limit == 0:
            return self._history.confirmed
        covariances = self._tracks.densities.moments()[1]
        return self._history.confirmed & (covariances[:, 0, 0] + covariances[:, 1, 1] <= limit**2)

    def _start_afresh(self) -> None:
        dimension, settings = self._predictor.motion.dimension, self._config.filter
        densities: Densities = Particles.even(np.zeros((0, settings.particles, dimension)))
        if settings.type == "lmb-gaussian":
            densities = GaussianMixtures.single(
                np.zeros((0, dimension)), np.zeros((0, dimension, dimension))
            )
        self._tracks = Tracks(np.zeros(0, dtype=np.int64), np.zeros(0), densities)
        self._history = History.empty()
        self._channels: dict[str, Channel] = {}
        self._undetected = None if self._search is None else self._search.initial()

    def _most_tracks(self) -> int:
        settings = self._config.filter
        if settings.type == "lmb-gaussian":
            return settings.max_tracks
        return min(settings.max_tracks, MAX_TOTAL_PARTICLES // settings.particles)

    def _channel(self, scan: Scan) -> Channel:
        if scan.sensor_id in self._channels:
            return self._channels[scan.sensor_id]
        if len(self._channels) >= MAX_SENSORS:
            raise InputError(
                f"sensor {scan.sensor_id!r} is one too many; the limit is {MAX_SENSORS} sensor ids"
            )
        return Channel(len(self._channels), scan.time, self._config.birth.initial_count)

    def _look(self, scan: Scan) -> Look:
        detections = scan.detections[scan.usable()]
        detections[:, 1] = wrap_angle(detections[:, 1])
        occluder = self._occupancy if self._config.map.occlusion else None
        sensor = RangeBearingSensor(self._config.sensor_for(scan.sensor_id), occluder)
        return Look(sensor, scan.pose, detections[np.lexsort(detections.T)])

    def _predict(self, dt: float, channel: Channel) -> tuple[Tracks, History]:
        tracks, history = self._tracks, self._history
        if self._traffic is not None and dt > 0:
            tracks = replace(
                tracks, existence=tracks.existence * self._traffic.survival(history.last_seen, dt)
            )
        tracks = self._predictor.predict(tracks, dt, self._rng)
        added = len(tracks) - len(self._tracks)
        if added or channel.column == history.surplus.shape[1]:
            sites = np.array(
                [t.mean[:2] for t in self._config.birth_terms.values()][:added]
            ).reshape(-1, 2)
            history = history.extended(sites, max(channel.column + 1, history.surplus.shape[1]))
        return tracks, history

    def _filter(self, tracks, look, visible, background, lag):
        settings = self._config.filter
        densities = tracks.densities
        if lag < 0:
            densities = densities.transport(self._predictor.motion, lag)
        if isinstance(densities, GaussianMixtures):
            observation = observe_gaussians(densities, look, visible, settings.gate)
        else:
            observation = observe_particles(densities, look, visible, settings.gate)
        update = cbmember_update if settings.type == "cbmember" else lmb_update
        return update(tracks, observation, background, settings, self._rng), observation.detection


def _area(config):
    return config.map, config.search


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
