"""A track that is out of sight follows the walks that passed where it was last seen."""

import functools
import logging
from dataclasses import dataclass, fields, replace

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray
from lmb_sensor_control.densities.gaussians import GaussianLikelihoods, GaussianMixtures
from lmb_sensor_control.densities.modes import modes_of
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.motion.pedestrian import STEADY, TURNING
from lmb_sensor_control.parameters.world import WalkingParameters
from lmb_sensor_control.tracking.extensions.route_prior.library import WalkLibrary
from lmb_sensor_control.tracking.reporting import standing_probability
from lmb_sensor_control.tracking.step import Extension, Step

logger = logging.getLogger(__name__)

_WALKS = 48
"""The number of walks that one unseen track follows, each as one Gaussian component."""

_MOST_TRACKS = 200
"""At most this many tracks follow walks at one time. Any more keep to the motion model."""

_LOST_AFTER = 0.15
_DURATION = 10.0
"""A track follows walks from the first of these times unseen until the second, in seconds."""

_OFF_ROUTE = 0.1
"""Prior odds that a person does what no walk does. The motion model stands for that."""

_DRIFT = 0.08
"""How fast a person strays from a walk, as a share of the usual speed."""

_LEAST_WEIGHT = 1e-12
"""A floor on the weight of a component that must keep its place in a mixture."""


@dataclass(frozen=True, eq=False)
class _Lost:
    """The tracks that follow walks, with their `rows` among all tracks and their `ages`.

    Each is a mixture with `weights` (tracks, walks + 1). It has one Gaussian for each of its
    `moments` (tracks, walks), which starts at `origins` with `variances`, both (tracks, d). Its
    last Gaussian, with `means` and `covariances`, keeps to the motion model.
    """

    rows: IntArray
    ages: FloatArray
    weights: FloatArray
    moments: IntArray
    origins: FloatArray
    variances: FloatArray
    means: FloatArray
    covariances: FloatArray

    def take(self, indices: IntArray) -> "_Lost":
        return _Lost(*(getattr(self, field.name)[indices] for field in fields(self)))

    def concatenate(self, other: "_Lost") -> "_Lost":
        names = [field.name for field in fields(self)]
        return _Lost(*(np.concatenate([getattr(self, n), getattr(other, n)]) for n in names))


class RoutePrior(Extension):
    """Replaces the forecast of unseen tracks by simulated walks over the free `ground` of a map.

    `state` holds the tracks that follow walks. The library of the `old` extension is kept if the
    map and the parameters allow. A map that gives no walks causes a warning and no error, because
    it still serves for line of sight. Someone whom the motion model takes to stand follows no walk.
    """

    def __init__(
        self,
        walking: WalkingParameters,
        ground: OccupancyMap,
        motion: MotionModel,
        old: "RoutePrior | None",
    ) -> None:
        self._motion = motion
        self._walks: WalkLibrary | None = old._walks if old else None
        try:
            if self._walks is None or not self._walks.suit(walking, ground):
                self._walks = WalkLibrary(walking, ground)
        except InputError as error:
            self._walks = None
            _warn_once(str(error))

    def reset(self) -> None:
        self.state = None

    def take_over(self, old: Extension) -> None:
        assert isinstance(old, RoutePrior)
        self.state = old.state if old._walks is self._walks else None

    def finish(self, step: Step) -> None:
        """Move the tracks that stay out of sight along their walks."""
        if not isinstance(step.terms, GaussianLikelihoods):
            _warn_once("it needs filter.type lmb-gaussian")
        elif self._walks is not None:
            step.tracks = self._follow(step, step.terms.missed, self._walks)

    def _follow(self, step: Step, mixtures: GaussianMixtures, walks: WalkLibrary) -> Tracks:
        before, posterior, after, dt = step.before, step.posterior, step.tracks, step.dt
        unseen = before.attributes.unseen_time
        missed = posterior.source[(posterior.seen <= 0.5) & (posterior.tracks.labels > 0)]
        missed = missed[np.isin(before.labels[missed], after.labels)]
        rows = missed[(unseen[missed] >= _LOST_AFTER) & (unseen[missed] + dt < _DURATION)]
        parts = []
        if self.state is not None:
            old = self.state.take(np.flatnonzero(np.isin(self.state.rows, rows)))
            parts.append(replace(old, weights=_weights_if_missed(step, mixtures, old.rows)))
            rows = np.setdiff1d(rows, old.rows)[: _MOST_TRACKS - len(old.rows)]
        if (standing := standing_probability(before.densities, self._motion)) is not None:
            rows = rows[standing[rows] < 0.5]
        # At dt = 0 another sensor may yet see the track in this same instant.
        if len(rows) and dt > 0:
            parts.append(_start(walks, before, rows[:_MOST_TRACKS]))
        self.state = None
        if not any(len(part.rows) for part in parts):
            return after
        lost = parts[0].concatenate(parts[1]) if len(parts) > 1 else parts[0]
        order = np.argsort(after.labels)
        rows = order[np.searchsorted(after.labels, before.labels[lost.rows], sorter=order)]
        means, covariances = self._motion.propagate(lost.means, lost.covariances, dt)
        self.state = replace(
            lost, rows=rows, ages=lost.ages + dt, means=means, covariances=covariances
        )
        return _placed(walks, after, self.state)


def _weights_if_missed(step: Step, missed: GaussianMixtures, rows: IntArray) -> FloatArray:
    """The weights (rows, walks + 1) of the tracks `rows`, given that the scan `missed` them."""

    def of(mixtures: object) -> FloatArray:
        assert isinstance(mixtures, GaussianMixtures)
        starts = np.searchsorted(mixtures.owner, rows)
        return mixtures.weights[starts[:, None] + np.arange(_WALKS + 1)]

    if missed.modes is None:
        return of(missed)
    # The prediction moved some weight to further components, in other modes. The walks have their
    # own turns and pauses, so only what the miss did to each weight is kept.
    weights = of(step.before.densities) * (of(missed) / (of(step.predicted.densities) + TINY))
    return weights / (weights.sum(axis=1, keepdims=True) + TINY)


def _start(walks: WalkLibrary, tracks: Tracks, rows: IntArray) -> _Lost:
    """Draw walks for the tracks `rows`."""
    means, covariances = tracks.densities.take(rows).moments()
    moments = np.zeros((len(rows), _WALKS), dtype=np.int64)
    weights = np.full((len(rows), _WALKS + 1), _OFF_ROUTE * _WALKS)
    for index, state in enumerate(zip(means, covariances, strict=True)):
        moments[index], weights[index, :-1] = walks.matching(*state, _WALKS)
    weights /= weights.sum(axis=1, keepdims=True)
    origins, variances = means.copy(), np.diagonal(covariances, axis1=1, axis2=2)
    origins[:, 2:] = 0
    ages = np.zeros(len(rows))
    return _Lost(rows, ages, weights, moments, origins, variances, means, covariances)


def _placed(walks: WalkLibrary, tracks: Tracks, lost: _Lost) -> Tracks:
    """`tracks` with the mixtures of `lost`. A walk that has left takes its existence along."""
    count, dimension = lost.means.shape
    moves, inside = walks.after(lost.moments, lost.ages[:, None])
    means = np.repeat(lost.origins[:, None], _WALKS + 1, axis=1)
    means[:, :-1, :4] += moves
    variances = lost.variances.copy()
    variances[:, :2] += (_DRIFT * walks.parameters.speed * lost.ages[:, None]) ** 2
    covariances = np.repeat(variances[:, None, :, None] * np.eye(dimension), _WALKS + 1, axis=1)
    means[:, -1], covariances[:, -1] = lost.means, lost.covariances

    weights = lost.weights * np.column_stack([inside, np.ones(count)])
    weights[:, -1] = np.maximum(weights[:, -1], _LEAST_WEIGHT)
    modes = None
    if modes_of(tracks.densities) is not None:
        modes = np.tile([STEADY] * _WALKS + [TURNING], count)
        weights = np.maximum(weights, _LEAST_WEIGHT)
    staying = weights.sum(axis=1)
    existence = tracks.existence.copy()
    existence[lost.rows] *= np.minimum(staying, 1.0)
    mixtures = GaussianMixtures(
        np.repeat(np.arange(count), _WALKS + 1),
        (weights / staying[:, None]).ravel(),
        means.reshape(-1, dimension),
        covariances.reshape(-1, dimension, dimension),
        modes,
    )
    order = np.arange(len(tracks))
    order[lost.rows] = len(tracks) + np.arange(count)
    densities = tracks.densities.concatenate(mixtures).take(order)
    return replace(tracks, existence=existence, densities=densities)


@functools.lru_cache
def _warn_once(cause: str) -> None:
    """Maps may arrive every second, and a study makes a tracker for each run."""
    logger.warning("walking.enabled has no effect: %s", cause)
