"""Which tracks are reported, under which label, and where."""

import numpy as np

from lmb_sensor_control.arrays import (
    TINY,
    BoolArray,
    FloatArray,
    group_argmax,
    group_sum,
    outer,
    where_true,
)
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.modes import (
    gaussians_by_mode,
    mode_spreads,
    mode_weights,
)
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.filters.tracks import UNLABELLED, Tracks
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.motion.pedestrian import MODES, STANDING, Pedestrian
from lmb_sensor_control.parameters.tracking import ReportParameters

_MEAN_SHIFTS = 2
"""Steps of mean shift in the search for the best place to report a mixture at."""


class Labeller:
    """Gives out labels, each once: negative to new tracks, and from 1 up to confirmed ones."""

    def __init__(self) -> None:
        self._highest, self._lowest = 0, UNLABELLED

    def label(self, tracks: Tracks) -> Tracks:
        """The tracks with a label for each that needs a new one."""
        labels = tracks.labels.copy()
        first = where_true(tracks.attributes.confirmed & (labels < 0))
        labels[first] = np.arange(self._highest + 1, self._highest + 1 + len(first))
        self._highest += len(first)
        blank = where_true(labels == UNLABELLED)
        labels[blank] = np.arange(self._lowest - 1, self._lowest - 1 - len(blank), -1)
        self._lowest -= len(blank)
        return Tracks(labels, tracks.existence, tracks.densities, tracks.attributes)


def confirmed(tracks: Tracks, report: ReportParameters) -> BoolArray:
    """Which tracks have risen above `confirm_existence`, and not yet fallen to `drop_existence`.

    What counts is the probability that a track exists and is neither a ghost nor a lookalike.
    """
    real = tracks.real
    held = tracks.attributes.confirmed & (tracks.labels > 0) & (real > report.drop_existence)
    return held | (real > report.confirm_existence)


def _placed_within(densities: Densities, std: float) -> BoolArray:
    """Which tracks are more likely than not in a mode with σx² + σy² of at most `std`²."""
    weights, spreads = mode_spreads(densities)
    if weights.shape[1] == 1:
        return spreads[:, 0] <= std**2
    return (weights * (spreads <= std**2)).sum(axis=1) > 0.5


def reported_states(
    densities: Densities, real: FloatArray, report: ReportParameters
) -> tuple[BoolArray, FloatArray, FloatArray]:
    """Which tracks are placed well enough to be reported, and how each would be.

    `real` (tracks,) is the probability that each is of a target. The other results are the state
    (tracks, d) to report, and its mean squared error (tracks, d, d).
    """
    (means, covariances), placed = densities.moments(), np.ones(len(real), dtype=bool)
    if report.max_position_std:
        placed &= _placed_within(densities, report.max_position_std)
    if not report.cutoff:
        return placed, means, covariances
    # To report costs c²/2 if no target is near, and saves c²/2 - d² if one is.
    guesses, gains = _best_guesses(densities, report.cutoff)
    return placed & (real * gains > 0.5), guesses, covariances + outer(guesses - means)


def standing_probability(densities: Densities, motion: MotionModel) -> FloatArray | None:
    """The probability (tracks,) that each target stands, or None if the model has no such mode."""
    if not isinstance(motion, Pedestrian):
        return None
    weights = mode_weights(densities, len(MODES))
    return np.where(weights.any(axis=1), weights[:, STANDING].clip(0, 1), np.nan)


def _best_guesses(densities: Densities, cutoff: float) -> tuple[FloatArray, FloatArray]:
    """The state (tracks, d) at which reporting each track lowers the expected GOSPA most.

    The second result (tracks,) is the gain there, E[1 − min(d²/c², 1)], where d is the distance to
    the target and c the `cutoff`. As a function of the reported position, each Gaussian's gain is
    approximated by a paraboloid with the exact height and volume. The search starts at the best
    component's mean. Particles count as one Gaussian for each mode.
    """
    if not isinstance(densities, GaussianMixtures):
        densities = gaussians_by_mode(densities)
    cutoff = max(cutoff, 1e-9)
    owner, means, size = densities.owner, densities.means, len(densities)
    spread = densities.covariances[:, 0, 0] + densities.covariances[:, 1, 1]
    relative = np.clip(spread / cutoff**2, 1e-12, 1e6)
    height = 1 + relative * np.expm1(-1 / relative)
    places, peaks = means[:, :2] @ [1, 1j] / cutoff, densities.weights * height

    def worth(rows: np.ndarray | slice, guesses: np.ndarray) -> FloatArray:
        return peaks[rows] * np.maximum(1 - height[rows] * np.abs(places[rows] - guesses) ** 2, 0)

    start, other = densities.components(owner)
    best = group_argmax(owner, group_sum(start, worth(other, places[start]), len(owner)), size)
    guesses, shares = means[best], worth(slice(None), places[best][owner])
    for _ in range(_MEAN_SHIFTS):
        pull = (peaks * height * (shares > 0))[:, None]
        guesses = group_sum(owner, pull * means, size) / (group_sum(owner, pull, size) + TINY)
        shares = worth(slice(None), (guesses[:, :2] @ [1, 1j] / cutoff)[owner])
    return guesses, group_sum(owner, shares, size)
