"""What a filter needs of the tracks' densities."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import FilterParameters

Self = TypeVar("Self", bound="Densities")

Move = Callable[[FloatArray], tuple[FloatArray, FloatArray]]
"""From states (..., d) to new states, and the Jacobian: (..., d, d), or one (d, d) for all."""


@dataclass(frozen=True, eq=False)
class Likelihoods(ABC):
    """What a scan says of each track alone: the integrals of eq. 26.

    `detection` (tracks,) is ⟨p, pD⟩. The other arrays list the pairs within the gates, sorted by
    `track`: `likelihood` is ⟨p, pD·g(z|·)⟩ for the detection numbered `measurement`.
    """

    detection: FloatArray
    track: IntArray
    measurement: IntArray
    likelihood: FloatArray

    @abstractmethod
    def posterior(
        self, kept: IntArray, missed: FloatArray, pairs: FloatArray, rng: np.random.Generator
    ) -> "Densities":
        """Eq. 23 for the tracks `kept` (ascending): a mixture of each one's miss and its pairs.

        A track's share in `missed` (tracks,) and its shares in `pairs` (pairs,) sum to 1.
        """


class Densities(Protocol):
    """The density p(x) of every track. A class named in `filter.density` is made with no tracks,
    from the filter's parameters and the dimension d of the state."""

    def __len__(self) -> int: ...

    def born(
        self: Self, means: FloatArray, covariances: FloatArray, rng: np.random.Generator
    ) -> Self:
        """New densities of this kind, from Gaussians (n, d) and (n, d, d)."""

    def mixed(self: Self, weights: FloatArray, rng: np.random.Generator) -> Self:
        """Each run of k new densities as one, by `weights` (n, k). For bearings and aliases."""

    def take(self: Self, indices: IntArray) -> Self:
        """The chosen tracks, in that order."""

    def concatenate(self: Self, other: Any) -> Self:
        """These tracks, then the other's."""

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """Each track's mean (tracks, d) and covariance (tracks, d, d)."""

    def predict(self: Self, motion: MotionModel, dt: float, rng: np.random.Generator) -> Self:
        """The densities `dt` seconds later (eq. 20)."""

    def moved(self: Self, move: Move, tracks: BoolArray) -> Self:
        """The densities, with those of `tracks` (tracks,) moved without noise."""

    def observe(
        self, scan: SensorScan, visible: FloatArray, settings: FilterParameters
    ) -> Likelihoods:
        """Eq. 26, for targets whose pD is `visible` (tracks,) times the sensor's."""
