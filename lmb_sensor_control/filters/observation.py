"""What a scan says of each track alone, before association weighs tracks against each other."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, TypeVar

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.models.geometry import to_positions, wrap_angle
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.models.sensor import RangeBearingSensor
from lmb_sensor_control.parameters.tracking import FilterParameters

DensitiesT = TypeVar("DensitiesT", covariant=True)


@dataclass(frozen=True, eq=False)
class Look:
    """A scan with its sensor model.

    `detections` is (m, 2), with bearings in [-π, π], and `positions` (m, 2) is where they are.
    """

    time: float
    sensor: RangeBearingSensor
    pose: FloatArray
    detections: FloatArray
    positions: FloatArray

    @classmethod
    def of(cls, scan: Scan, sensor: RangeBearingSensor) -> "Look":
        """The scan's usable detections, sorted so that their order in it does not matter."""
        detections = scan.detections[scan.usable()]
        detections[:, 1] = wrap_angle(detections[:, 1])
        detections = detections[np.lexsort(detections.T)]
        return cls(scan.time, sensor, scan.pose, detections, to_positions(scan.pose, detections))

    @cached_property
    def in_sight(self) -> BoolArray:
        """Whether the map leaves a line of sight to each detection, (m,)."""
        occluder = self.sensor.occluder
        if occluder is None or not len(self.positions):
            return np.ones(len(self.positions), dtype=bool)
        return occluder.line_of_sight(
            self.pose[:2], self.positions, self.sensor.parameters.max_range
        )


@dataclass(frozen=True, eq=False)
class Observation(ABC, Generic[DensitiesT]):
    """The integrals of eq. 26.

    `detection` (tracks,) is ⟨p, pD⟩. The other arrays list the pairs within the gates, sorted by
    `track`: `likelihood` is ⟨p, pD·g(z|·)⟩ for the detection numbered `measurement`.
    """

    detection: FloatArray
    track: IntArray
    measurement: IntArray
    likelihood: FloatArray

    @abstractmethod
    def posterior(
        self,
        kept: IntArray,
        missed_share: FloatArray,
        pair_share: FloatArray,
        settings: FilterParameters,
        rng: np.random.Generator,
    ) -> DensitiesT:
        """Eq. 23 for the tracks `kept` (ascending): a mixture of each one's miss and its pairs.

        A track's `missed_share` (tracks,) and its entries of `pair_share` (pairs,) sum to 1.
        """
