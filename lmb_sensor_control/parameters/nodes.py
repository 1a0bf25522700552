"""Parameters that only the ROS nodes read."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputParameters:
    """Input parameters."""


@dataclass(frozen=True)
class GoalParameters:
    """Goal parameters."""


@dataclass(frozen=True)
class NodeParameters:
    """Node parameters."""
