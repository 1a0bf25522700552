"""How the extensions bear on one scan's update. Each gives named factors, combined here once."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from lmb_sensor_control.arrays import BoolArray, FloatArray

NamedFactors = Mapping[str, FloatArray | BoolArray | float]
"""Values for some fields of `Factors`, by their names."""

GHOST_DETECTION = 0.35
"""A ghost is detected this many times as often as a target at the same place."""


@dataclass
class Factors:
    """The terms of the detection probability, the birth intensity and the clutter intensity.

    Each field comes from one extension, and has no effect at its default. The first four have a
    value for each predicted track, and the next three for each of the scan's positions.
    """

    unhidden: FloatArray | float = 1.0
    """The probability that the target is not in a spell of being hidden from this sensor."""
    unoccluded: FloatArray | float = 1.0
    """The probability that no other target stands in the line of sight."""
    wanted: FloatArray | float = 1.0
    """1 if the sensor reports the track's class, and nearly 0 if it does not."""
    ghost: FloatArray | float = 0.0
    """The probability that the track is of a ghost, which is detected less often."""

    birth_count: FloatArray | float = 1.0
    """The expected number of targets in the sensor's view that have no track yet."""
    birth_density: FloatArray | None = None
    """How those are spread, per m². None is evenly over the view."""
    never_detected: FloatArray | float = 0.0
    """Targets per m² that the search grid expects as well."""

    clutter: FloatArray | None = None
    """False detections per metre and radian at each detection. None is the sensor's even rate."""
    reflector: BoolArray | bool = False
    """Whether each detection is that of a known fixed reflector, and so of no new target."""

    @classmethod
    def of(cls, parts: Iterable[NamedFactors]) -> "Factors":
        """All the factors that the extensions named. No two may name the same one."""
        named = [item for part in parts for item in part.items()]
        values = dict(named)
        assert len(values) == len(named), "two extensions gave the same factor"
        return cls(**values)  # type: ignore[arg-type]

    @property
    def visible(self) -> FloatArray | float:
        """The share of the sensor's pD that each track has.

        ((1 − ghost)·unhidden + ghost·GHOST_DETECTION) · unoccluded · wanted
        """
        either = self.unhidden + self.ghost * (GHOST_DETECTION - self.unhidden)
        return either * self.unoccluded * self.wanted

    def undetected(self, even_density: FloatArray) -> FloatArray:
        """Targets without a track per m²: birth_count·birth_density + never_detected."""
        density = even_density if self.birth_density is None else self.birth_density
        return density * self.birth_count + self.never_detected
