"""Parameters of the laser detector, the go-to-goal driver and the bag reader."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetectorParameters:
    """Detector parameters."""


@dataclass(frozen=True)
class DriveParameters:
    """Drive parameters."""


@dataclass(frozen=True)
class BagParameters:
    """Bag parameters."""
