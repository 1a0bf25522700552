"""The people whom no track stands for: those who stand, and those who walk."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.special import ndtr

from lmb_sensor_control.arrays import TINY, FloatArray, where_true
from lmb_sensor_control.densities.modes import forecast_of
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.motion.pedestrian import STANDING, Pedestrian
from lmb_sensor_control.parameters.world import SearchParameters
from lmb_sensor_control.tracking.extensions.search.area import SearchArea
from lmb_sensor_control.tracking.extensions.search.grids import (
    CountGrid,
    PeopleGrids,
    Window,
    missed_share,
)
from lmb_sensor_control.tracking.extensions.search.people_flow import PeopleFlow
from lmb_sensor_control.tracking.extensions.search.usual_people import UsualPeople
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_STANDING_SHARE = 0.5
"""The share of `search.initial_count` that stands. Before any scan, neither kind is likelier."""

_LONGEST_VISIT = 600.0
"""The longest mean time in seconds that a walker spends in the area. Without this bound, a survival
probability of 1 would make the usual number of walkers infinite."""

_PERIOD = 1.0
"""Seconds between two counts of the people in a sensor's view, and between two estimates of where
people usually are. That changes slowly, so more would only cost time."""

_LATELY = 1.0
"""A track is counted for this many seconds after a detection. That bridges the moments for which
one person hides another; later its place is a forecast, from which nothing should be learned."""

_LEAST_GIVEN_UP = 1e-3
"""A smaller share of a person that the tracker gives up is not worth the time to place it."""


class UndetectedPeople(Extension):
    """The search grid of the pedestrian model. Its `state` is the counts (2, cells).

    Unless a sensor looks, the counts tend to the usual ones, as `PeopleFlow` describes: within
    seconds for walkers, and no faster than the stay time allows for those who stand. Before
    anything is learned, as many people usually stand as at the start, and the usual walkers are
    `search.birth_rate` times the mean time for which a walker survives.

    The walkers have no velocity, so the grid does not know which way a stream of people goes. Nor
    does it know that a tracked person hides the cells behind them.
    """

    def __init__(self, search: SearchParameters, motion: Pedestrian, area: SearchArea) -> None:
        self._area, self._learns = area, search.learn
        self._first_stay_time = motion.parameters.stay_time
        leaving = leaving_rate(motion)
        shares = _walkers_shares(search, area, leaving)
        # Walkers leave where others come in, which is anywhere if there are no entrances.
        turnover = leaving * area.birth_shares / (shares + TINY)
        self._flow = PeopleFlow(area, search.diffusion, turnover)
        self._initial = search.initial_count * np.array(
            [_STANDING_SHARE * area.even, (1 - _STANDING_SHARE) * shares]
        )
        self._prior = np.array([self._initial[0], search.birth_rate / leaving * shares])

    @property
    def undetected(self) -> CountGrid:
        """All the people whom no track stands for."""
        return self.by_mode.total

    @property
    def by_mode(self) -> PeopleGrids:
        """The same, split into those who stand and those who walk."""
        return PeopleGrids(*map(self._area.blank.with_counts, self.state))

    @property
    def usual(self) -> PeopleGrids:
        """The mean number of people in each cell, tracked or not."""
        return PeopleGrids(*map(self._area.blank.with_counts, self._flow.usual))

    def reset(self) -> None:
        self.state = self._initial
        self._usual = UsualPeople(self._area, self._prior)
        self._stay_time: float = self._first_stay_time
        self._flow.settle_at(self._prior, self._stay_time)
        self._scanned: bool = False
        self._since_estimate = 0.0
        self._uncounted: dict[str, float] = {}
        """By sensor id, the seconds since the people in its view were last counted."""

    def take_over(self, old: Extension) -> None:
        assert isinstance(old, UndetectedPeople)
        if not (old._scanned and old.state.size):
            return

        def carried(counts: FloatArray, new_ground: FloatArray) -> FloatArray:
            layers = zip(counts, new_ground, strict=True)
            return np.array([self._area.carried(old._area, *layer) for layer in layers])

        self._scanned, self._stay_time, self._uncounted = True, old._stay_time, {**old._uncounted}
        self._usual.take_over(old._usual)
        self.state = carried(old.state, self._initial)
        self._settle(carried(old._flow.usual, self._prior))

    def weigh(self, step: Step) -> NamedFactors:
        self._predicted = self._flow.after(self.state, step.dt * (not step.first))
        grid = self._area.blank.with_counts(self._predicted[0] + self._predicted[1])
        return {"never_detected": grid.intensity(step.scan.positions)}

    def finish(self, step: Step) -> None:
        self._scanned, self.state = True, self._predicted
        if not self.state.size:
            return
        scan, blank = step.scan, self._area.blank
        window, detection = blank.detection(scan.sensor, scan.pose)
        layers = self.state.reshape(2, *blank.counts.shape)
        layers[:, window[0], window[1]] *= missed_share(scan.sensor, detection, scan.evidence)
        self._add_given_up(step, layers[1])
        if self._learns:
            self._count(step, window, detection)
        self._since_estimate += step.dt
        if self._since_estimate >= _PERIOD:
            self._usual.fade(self._since_estimate)
            self._since_estimate, self._stay_time = 0.0, step.motion.parameters.stay_time
            self._settle(self._flow.usual)

    def _settle(self, before: FloatArray) -> None:
        """Estimate the usual counts anew. Each cell keeps the share of them that is undetected.

        Any excess over the usual counts `before` is of people who were given up, and is kept.
        """
        usual = self._usual.estimate(self._stay_time) if self._learns else self._prior
        self._flow.settle_at(usual, self._stay_time)
        share = np.minimum(self.state / (before + TINY), 1.0)
        self.state = share * self._flow.usual + np.maximum(self.state - before, 0.0)

    def _count(self, step: Step, window: Window, detection: FloatArray) -> None:
        """Once in a period, let this scan stand for all of its sensor's since the last count."""
        name, tracks = step.raw.sensor_id, step.tracks
        seconds = self._uncounted.get(name, 0.0) + min(step.interval, _PERIOD)
        self._uncounted[name] = seconds * (seconds < _PERIOD)
        if seconds < _PERIOD:
            return
        tracks = tracks.take(where_true(tracks.attributes.unseen_time <= _LATELY))
        now = forecast_of(tracks.densities, tracks.existence, step.motion)
        positions, stands = now.moments()[0][:, :2], now.weights[:, STANDING]
        seen = tracks.real * seconds
        seen *= step.scan.sensor.detection_probability(step.scan.pose, positions)
        self._usual.count(window, seconds * detection, positions, seen * [stands, 1 - stands])

    def _add_given_up(self, step: Step, walkers: FloatArray) -> None:
        """Add to `walkers` (rows, columns) the shares of tracks that this scan has given up.

        Each is spread by the Gaussian of its track's widest mode times the undetected walkers, so
        that it goes where people walk and where no sensor has just looked. The part of the Gaussian
        that lies off the grid has left the area.
        """
        tracks, grid = step.updated, self._area.blank
        people = step.given_up * tracks.attributes.genuine
        rows = where_true(people > _LEAST_GIVEN_UP)
        if not len(rows):
            return
        lost = forecast_of(tracks.densities.take(rows), people[rows], step.motion)
        variances = lost.covariances.diagonal(axis1=-2, axis2=-1)[..., :2]
        widest = np.arange(len(rows)), (variances.sum(axis=-1) * (lost.weights > 0)).argmax(axis=1)
        means, stds = lost.means[widest][:, :2] - grid.origin, np.sqrt(variances[widest]) + TINY
        along_x, along_y = (
            np.diff(ndtr((grid.resolution * np.arange(size + 1) - mean[:, None]) / std[:, None]))
            for size, mean, std in zip(walkers.shape[::-1], means.T, stds.T, strict=True)
        )
        places = walkers + 1e-12 * self._area.even.reshape(walkers.shape)
        inside = lost.existence * along_x.sum(axis=1) * along_y.sum(axis=1)
        scale = inside / (((along_y @ places) * along_x).sum(axis=1) + TINY)
        walkers += places * (along_y.T @ (scale[:, None] * along_x))


def leaving_rate(motion: MotionModel) -> float:
    """Return the rate in 1/s at which a walker leaves the area."""
    return max(-math.log(motion.survival(1.0)), 1 / _LONGEST_VISIT)


def _walkers_shares(search: SearchParameters, area: SearchArea, leaving: float) -> FloatArray:
    """Return each cell's share (cells,) of the walkers, if they spread from the entrances.

    It is the steady state of 0 = leaving·(birth shares − shares) + diffusion.
    """
    if not (search.entrances and area.even.any()):
        return area.even
    spread = search.diffusion / search.resolution**2 / leaving * area.exchange
    system = sparse.csc_matrix(sparse.identity(len(area.even)) - spread)
    return np.maximum(spsolve(system, area.birth_shares), 0.0)
