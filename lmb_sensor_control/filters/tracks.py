"""A labelled multi-Bernoulli density, and the protocol of the filters that update one."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.densities.mixtures import Mixtures
from lmb_sensor_control.densities.protocol import Densities, Likelihoods
from lmb_sensor_control.filters.attributes import TrackAttributes

LEAST_MISS, LEAST_BACKGROUND = 1e-12, 1e-20
"""Floors that keep r·pD = 1 and κ = 0 finite; results differ from the limit by rounding alone."""

UNLABELLED = -1
"""The label of a birth that has not been through an update."""

_NO_ATTRIBUTES = TrackAttributes.blank(0)


@dataclass(frozen=True, eq=False)
class Tracks:
    """Tracks with `labels` and `existence` probabilities r, both (tracks,), and their `densities`.

    A track's label is negative until it is first reported, so reported labels count up from 1.
    Without `attributes`, the tracks get those of new ones.
    """

    labels: IntArray
    existence: FloatArray
    densities: Densities
    attributes: TrackAttributes = _NO_ATTRIBUTES

    def __post_init__(self) -> None:
        if self.attributes is _NO_ATTRIBUTES:
            object.__setattr__(self, "attributes", TrackAttributes.blank(len(self.labels)))

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def positions(self) -> FloatArray:
        """The mean positions, (tracks, 2)."""
        if isinstance(self.densities, Mixtures):
            return self.densities.positions
        return self.densities.moments()[0][:, :2]

    @property
    def real(self) -> FloatArray:
        """The probability (tracks,) that each track exists and is no ghost, echo or lookalike."""
        return self.existence * self.attributes.genuine

    @property
    def notes(self) -> TrackAttributes:
        """The `attributes`, under the name by which users' own filters pass them on."""
        return self.attributes

    def take(self, indices: IntArray, densities: Densities | None = None) -> "Tracks":
        """The chosen tracks, in that order; with other `densities`, if they are given."""
        densities = self.densities.take(indices) if densities is None else densities
        attributes = self.attributes.take(indices)
        return Tracks(self.labels[indices], self.existence[indices], densities, attributes)

    def with_births(self, existence: FloatArray, densities: Densities) -> "Tracks":
        """These tracks, then new ones: the union of eq. 18."""
        return Tracks(
            np.concatenate([self.labels, np.full(len(existence), UNLABELLED)]),
            np.concatenate([self.existence, existence]),
            self.densities.concatenate(densities),
            self.attributes.with_births(len(existence)),
        )


@dataclass(frozen=True, eq=False)
class Posterior:
    """The tracks after a scan.

    For each, `source` is the predicted track that it continues, and `seen` the probability that it
    was detected if it exists. `unexplained` (detections,) is the chance that no track made each.
    `fed` is the detection that updated each track, or -1; None if the filter cannot tell.
    """

    tracks: Tracks
    source: IntArray
    seen: FloatArray
    unexplained: FloatArray
    fed: IntArray | None = None


class Filter(Protocol):
    """An update of tracks. A class named in `filter.type` is made from the filter's parameters."""

    def update(
        self, prior: Tracks, terms: Likelihoods, background: FloatArray, rng: np.random.Generator
    ) -> Posterior:
        """Update and prune. `background` (detections,) is κ: the intensity of all but tracks."""


def missed_existence(existence: FloatArray, detection: FloatArray) -> FloatArray:
    """Existence after a miss, r(1 − pD) / (1 − r·pD). The arrays broadcast."""
    return existence * (1 - detection) / np.maximum(1 - existence * detection, LEAST_MISS)
