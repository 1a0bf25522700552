"""A track that is out of sight follows the walks that passed where it was last seen."""

import functools
import logging
from dataclasses import dataclass, fields, replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.gaussian_update import GaussianObservation
from lmb_sensor_control.filters.gaussians import GaussianMixtures
from lmb_sensor_control.filters.lmb import Posterior
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.motion import Motion
from lmb_sensor_control.models.occupancy import OccupancyMap
from lmb_sensor_control.models.walks import Walks
from lmb_sensor_control.parameters.config import Config

logger = logging.getLogger(__name__)

_WALKS = 48
"""Walks that one track follows."""

_MOST_TRACKS = 200
"""Tracks that follow walks at one time. Any more keep to the motion model."""

_LOST_AFTER = 0.15
_DURATION = 10.0
"""A track follows walks from the first of these times unseen until the second, in seconds."""

_OFF_ROUTE = 0.1
"""Prior odds that a person does what no walk does. The motion model stands for that."""

_DRIFT = 0.08
"""How fast a person strays from a walk, as a share of the usual speed."""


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


class Coasting:
    """The walks over one map, and the tracks that follow them."""

    def __init__(self, walks: Walks) -> None:
        self._walks = walks
        self._lost: _Lost | None = None

    @staticmethod
    def of(
        config: Config, occupancy: OccupancyMap | None, old: "Coasting | None"
    ) -> "Coasting | None":
        """The `old` one if its walks still serve, or a new one; None if there are no walks.

        A map that gives no walks is no error, because it is still good for all else.
        """
        if not config.walking.enabled or occupancy is None:
            return None
        if config.filter.type != "lmb-gaussian":
            _warn_once("it needs filter.type lmb-gaussian")
            return None
        workspace = np.reshape(config.map.workspace, (-1, 2))
        ground = occupancy.within(workspace, config.walking.clearance)
        if old and old._walks.suit(config.walking, ground):
            return old
        try:
            return Coasting(Walks(config.walking, ground))
        except InputError as error:
            _warn_once(str(error))
            return None

    def reset(self) -> None:
        """Forget the tracks."""
        self._lost = None

    def follow(
        self,
        before: Tracks,
        unseen: FloatArray,
        posterior: Posterior,
        after: Tracks,
        dt: float,
        motion: Motion,
    ) -> Tracks:
        """The tracks `after` a scan, with those that stay out of sight moved along their walks.

        `before` are the tracks `dt` seconds earlier, then `unseen` (tracks,) for so many seconds.
        """
        assert isinstance(posterior.observation, GaussianObservation)
        missed = posterior.source[(posterior.seen <= 0.5) & (posterior.tracks.labels > 0)]
        missed = missed[np.isin(before.labels[missed], after.labels)]
        rows = missed[(unseen[missed] >= _LOST_AFTER) & (unseen[missed] + dt < _DURATION)]
        parts = []
        if self._lost is not None:
            old = self._lost.take(np.flatnonzero(np.isin(self._lost.rows, rows)))
            mixtures = posterior.observation.missed
            columns = np.searchsorted(mixtures.owner, old.rows)[:, None] + np.arange(_WALKS + 1)
            parts.append(replace(old, weights=mixtures.weights[columns]))
            rows = np.setdiff1d(rows, old.rows)[: _MOST_TRACKS - len(old.rows)]
        # At dt = 0 another sensor may yet see the track in this same instant.
        if len(rows) and dt > 0:
            parts.append(self._start(before, rows[:_MOST_TRACKS]))
        self._lost = None
        if not any(len(part.rows) for part in parts):
            return after
        lost = parts[0].concatenate(parts[1]) if len(parts) > 1 else parts[0]
        order = np.argsort(after.labels)
        rows = order[np.searchsorted(after.labels, before.labels[lost.rows], sorter=order)]
        means, covariances = motion.propagate(lost.means, lost.covariances, dt)
        self._lost = replace(
            lost, rows=rows, ages=lost.ages + dt, means=means, covariances=covariances
        )
        return self._placed(after, self._lost)

    def _start(self, tracks: Tracks, rows: IntArray) -> _Lost:
        """Draw walks for the tracks `rows`."""
        means, covariances = tracks.densities.take(rows).moments()
        moments = np.zeros((len(rows), _WALKS), dtype=np.int64)
        weights = np.full((len(rows), _WALKS + 1), _OFF_ROUTE * _WALKS)
        for index, state in enumerate(zip(means, covariances, strict=True)):
            moments[index], weights[index, :-1] = self._walks.matching(*state, _WALKS)
        weights /= weights.sum(axis=1, keepdims=True)
        origins, variances = means.copy(), np.diagonal(covariances, axis1=1, axis2=2)
        origins[:, 2:] = 0
        ages = np.zeros(len(rows))
        return _Lost(rows, ages, weights, moments, origins, variances, means, covariances)

    def _placed(self, tracks: Tracks, lost: _Lost) -> Tracks:
        """`tracks` with the mixtures of `lost`. A walk that has left takes its existence along."""
        count, dimension = lost.means.shape
        moves, inside = self._walks.after(lost.moments, lost.ages[:, None])
        means = np.repeat(lost.origins[:, None], _WALKS + 1, axis=1)
        means[:, :-1, :4] += moves
        variances = lost.variances.copy()
        variances[:, :2] += (_DRIFT * self._walks.parameters.speed * lost.ages[:, None]) ** 2
        covariances = np.repeat(variances[:, None, :, None] * np.eye(dimension), _WALKS + 1, axis=1)
        means[:, -1], covariances[:, -1] = lost.means, lost.covariances

        weights = lost.weights * np.column_stack([inside, np.ones(count)])
        weights[:, -1] = np.maximum(weights[:, -1], 1e-12)
        staying = weights.sum(axis=1)
        existence = tracks.existence.copy()
        existence[lost.rows] *= np.minimum(staying, 1.0)
        mixtures = GaussianMixtures(
            np.repeat(np.arange(count), _WALKS + 1),
            (weights / staying[:, None]).ravel(),
            means.reshape(-1, dimension),
            covariances.reshape(-1, dimension, dimension),
        )
        order = np.arange(len(tracks))
        order[lost.rows] = len(tracks) + np.arange(count)
        assert isinstance(tracks.densities, GaussianMixtures)
        return Tracks(tracks.labels, existence, tracks.densities.concatenate(mixtures).take(order))


@functools.lru_cache
def _warn_once(cause: str) -> None:
    """Maps may arrive every second, and a study makes a tracker for each run."""
    logger.warning("walking.enabled has no effect: %s", cause)
