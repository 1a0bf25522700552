"""A tracker that remembers every step, and which track each track came from."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.motion import Forecast
from lmb_sensor_control.models.records import Source
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.extensions.classes import Classes
from lmb_sensor_control.tracking.extensions.sources import Sources
from lmb_sensor_control.tracking.step import Step
from lmb_sensor_control.tracking.tracker import Tracker

_FORGET_EVERY = 200
"""Steps between two removals of old clutter tracks, which would otherwise fill the memory."""


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The tracks after a scan, tentative ones too. All arrays have a row for each.

    `keys` count up through the whole history. `parents` are the keys in the snapshot `dt` seconds
    before, or 0 for a birth; `predicted` is the mean state that came from there. `dt` is None after
    a fresh start. `unseen_time` is the seconds since a track was last detected, and `genuine` the
    probability that it is neither a ghost nor a lookalike.
    """

    time: float
    dt: float | None
    keys: IntArray
    parents: IntArray
    labels: IntArray
    states: Forecast
    genuine: FloatArray
    predicted: FloatArray
    unseen_time: FloatArray
    ever_seen: BoolArray
    reported: BoolArray
    classes: np.ndarray | None
    sources: tuple[Source, ...]

    @property
    def seen(self) -> BoolArray:
        """Which tracks a scan of this time has detected."""
        return self.unseen_time == 0

    def take(self, rows: IntArray) -> "Snapshot":
        """Only those tracks."""
        arrays: dict[str, Any] = {
            n: v[rows] for n, v in vars(self).items() if isinstance(v, np.ndarray)
        }
        sources = tuple(replace(source, rows=source.rows[rows]) for source in self.sources)
        return replace(self, sources=sources, states=self.states.take(rows), **arrays)


class RememberingTracker(Tracker):
    """A tracker whose `history` has a snapshot for each scan that it used."""

    def __init__(self, config: Config, occupancy: OccupancyMap | None = None) -> None:
        super().__init__(config, occupancy)
        self.history: list[Snapshot] = []
        self._keys = 0

    def _commit(self, step: Step) -> None:
        parents, count = step.attributes.history_key, len(step.tracks)
        keys, self._keys = self._keys + 1 + np.arange(count), self._keys + count
        step.attributes = step.attributes._replace(history_key=keys)
        super()._commit(step)
        tracks, prior = self._tracks, step.before if step.lag else step.predicted
        states, unseen = self._predictor.forecast(tracks), tracks.attributes.unseen_time
        predicted, ever_seen, old = states.moments()[0].copy(), unseen == 0, parents > 0
        if old.any():
            # The prior starts with the tracks of the last snapshot, in the order of their keys.
            rows = parents[old] - self.history[-1].keys[0]
            predicted[old] = prior.densities.moments()[0][rows]
            ever_seen[old] |= self.history[-1].ever_seen[rows]
        self.history.append(
            Snapshot(
                self.time or 0.0,
                None if step.first else step.dt,
                keys,
                parents,
                tracks.labels,
                states,
                tracks.attributes.genuine,
                predicted,
                unseen,
                ever_seen,
                self._reported(),
                self._parts[Classes].of(tracks),
                self._parts[Sources].of(tracks, np.arange(count)),
            )
        )
        if len(self.history) % _FORGET_EVERY == 0:
            self._forget_clutter()

    def _forget_clutter(self) -> None:
        """Drop the recent tracks that ended without a label."""
        history = self.history
        for index in range(len(history) - 1)[: -2 * _FORGET_EVERY : -1]:
            old = history[index]
            needed = (old.labels > 0) | np.isin(old.keys, history[index + 1].parents)
            history[index] = old.take(np.flatnonzero(needed))
