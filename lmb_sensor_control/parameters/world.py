"""Parameters of the map, the search grid and the simulated world."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MapParameters:
    """Map parameters."""


@dataclass(frozen=True)
class SearchParameters:
    """Search parameters."""


@dataclass(frozen=True)
class WorldParameters:
    """World parameters."""


@dataclass(frozen=True)
class ScoreParameters:
    """Score parameters."""


@dataclass(frozen=True)
class TargetParameters:
    """Target parameters."""


@dataclass(frozen=True)
class RobotParameters:
    """Robot parameters."""
