"""Parameters of the planner and of the platform that it steers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PlannerParameters:
    """Planner parameters."""


@dataclass(frozen=True)
class PlatformParameters:
    """Platform parameters."""
