"""The LMB prediction, eqs. 18-20: the one place where tracks are moved in time."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.densities.modes import forecast_of, in_birth_modes, modes_of, predicted
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.birth import fixed_births
from lmb_sensor_control.models.motion import Forecast, motion_model
from lmb_sensor_control.models.motion.switching import advance_by_mode, jacobian_by_mode
from lmb_sensor_control.parameters.tracking import BirthTermParameters, MotionParameters

_DOUBT_TIME = 0.4
"""A mode without deaths would make a track so sure that no run of misses could end it. So no track
is surer than a walker is to last until the next scan, or for this many seconds if that is sooner.
Without the second bound, a pause in the scans would end the tracks of those who stand."""


class Predictor:
    """Applies the motion model and the fixed birth terms to tracks."""

    def __init__(self, motion: MotionParameters, terms: Iterable[BirthTermParameters]) -> None:
        self.motion = motion_model(motion)
        self._terms = list(terms)

    def use_stay_time(self, seconds: float | None) -> None:
        """Predict with a learned `motion.stay_time` from now on. None changes nothing."""
        if seconds is not None and seconds != self.motion.parameters.stay_time:
            self.motion = motion_model(replace(self.motion.parameters, stay_time=seconds))

    def predict(self, tracks: Tracks, dt: float, rng: np.random.Generator) -> Tracks:
        """r₊ = ⟨pS, p⟩·r and p₊ ∝ ⟨pS·f, p⟩ after `dt` seconds, then a track per birth term."""
        if dt <= 0:
            return tracks
        densities, survival = predicted(tracks.densities, self.motion, dt, rng)
        surest = self.motion.survival(min(dt, _DOUBT_TIME))
        existence = np.minimum(tracks.existence * survival, surest)
        tracks = Tracks(tracks.labels, existence, densities, tracks.attributes)
        if self._terms:
            existence, means, covariances = fixed_births(self._terms, dt, self.motion)
            born = in_birth_modes(densities.born(means, covariances, rng), self.motion, rng)
            return tracks.with_births(existence, born)
        return tracks

    def shift(self, tracks: Tracks, dt: float) -> Tracks:
        """The tracks moved by `dt` seconds with no noise, no deaths and no change of mode.

        `dt` may be negative. The tracker goes back to the time of a late scan in this way, and
        returns after the update.
        """
        if not dt:
            return tracks
        motion, modes = self.motion, modes_of(tracks.densities)

        def move(states: FloatArray) -> tuple[FloatArray, FloatArray]:
            moved = advance_by_mode(motion, modes, states, dt)
            return moved, jacobian_by_mode(motion, modes, states, dt)

        return replace(tracks, densities=tracks.densities.moved(move, np.ones(len(tracks), bool)))

    def forecast(self, tracks: Tracks) -> Forecast:
        """The tracks as one Gaussian for each mode, from which to look ahead."""
        return forecast_of(tracks.densities, tracks.existence, self.motion)
