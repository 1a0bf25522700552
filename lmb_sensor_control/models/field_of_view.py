"""A sensor's field of view: a span of ranges, in one or more sectors of bearing."""

import functools
import math
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.records import View
from lmb_sensor_control.parameters.tracking import SensorParameters

_ALL_ROUND = 6.28
"""Radians from which a view is a full circle, so that a rounded 2π leaves no blind sliver."""

Sector = tuple[float, float]
"""The bearing of a sector's centre, and its half width, in radians."""


@dataclass(frozen=True)
class FieldOfView:
    """The ranges and bearings that a sensor covers, in its own frame and regardless of obstacles.

    The `sectors` do not touch, and the widest is first. With none, the sensor sees nothing.
    """

    min_range: float
    max_range: float
    sectors: tuple[Sector, ...]

    @property
    def all_round(self) -> bool:
        """Whether the view is a full circle."""
        return self.angle == math.tau

    @functools.cached_property
    def angle(self) -> float:
        """The width of all sectors together, in radians."""
        return 2 * sum(half for _, half in self.sectors)

    @property
    def centre(self) -> float:
        """The bearing to turn towards a target: the middle of the widest sector."""
        return self.sectors[0][0] if self.sectors else 0.0

    @property
    def area(self) -> float:
        """The area in m². It is never quite zero, so it can be divided by."""
        return self.volume * (self.max_range + self.min_range) / 2

    @property
    def volume(self) -> float:
        """The size in the space of range and bearing, in m·rad. It is never quite zero."""
        return max(self.angle * (self.max_range - self.min_range), 1e-30)

    def in_range(self, ranges: FloatArray) -> BoolArray:
        """Whether `ranges` are neither too near nor too far."""
        return (ranges >= self.min_range) & (ranges <= self.max_range)

    def faces(
        self,
        east: np.ndarray,
        north: np.ndarray,
        ranges: np.ndarray | float,
        yaw: np.ndarray | float = 0.0,
        margin: FloatArray | float = 0.0,
    ) -> BoolArray:
        """Whether the offsets (`east`, `north`) from a sensor with this `yaw` lie in a sector.

        `ranges` are the offsets' lengths, which are not tested against the limits. `margin` widens
        each sector by so many radians on both sides. The test is cos(bearing − centre) ≥ cos(half
        width), which needs no arctangent.
        """
        inside = np.asarray(self.all_round)
        for centre, half in () if self.all_round else self.sectors:
            width = half + margin
            edge = np.where(width < 0, 2.0, np.where(width < np.pi, np.cos(width), -2.0))
            ahead = east * np.cos(yaw + centre) + north * np.sin(yaw + centre)
            inside = inside | (ahead >= ranges * edge.astype(east.dtype))
        return inside

    def holds(self, ranges: FloatArray, bearings: FloatArray) -> BoolArray:
        """Whether points at `ranges` and `bearings` are in view."""
        if self.all_round:
            return self.in_range(ranges)
        return self.in_range(ranges) & self.faces(np.cos(bearings), np.sin(bearings), 1.0)

    def bearings(self, shares: FloatArray) -> FloatArray:
        """Map `shares` from 0 to 1 to bearings that cover the sectors evenly, as for sampling."""
        centres, halves = np.transpose(self.sectors or [(0.0, 0.0)])
        ends, along = np.cumsum(2 * halves), shares * self.angle
        sector = np.searchsorted(ends[:-1], along)
        return (centres + halves - ends)[sector] + along


@functools.lru_cache(maxsize=256)
def field_of_view(sensor: SensorParameters, stated: View | None = None) -> FieldOfView:
    """Return the configured view without its masked sectors, cut to the one a scan `stated`."""
    near, far = sensor.min_range, sensor.max_range
    masks = np.reshape(sensor.masked_sectors, (-1, 2)).tolist()
    blind = [(start, (end - start) % math.tau) for start, end in masks]
    seen = [(sensor.view_centre - sensor.field_of_view / 2, sensor.field_of_view)]
    if stated is not None:
        near = min(max(near, stated.min_range), far)
        far = max(min(far, stated.max_range), near)
        seen.append((stated.start, stated.width))
    blind += [(start + width, math.tau - width) for start, width in seen if width < _ALL_ROUND]
    return FieldOfView(near, far, _between([arc for arc in blind if arc[1] > 0]))


def _between(blind: list[tuple[float, float]]) -> tuple[Sector, ...]:
    """The sectors that the `blind` arcs, each a start and a width, leave open."""
    if not blind:
        return ((0.0, math.pi),)
    sectors = set()
    for start in (first + width for first, width in blind):
        if not any((start - first + 1e-9) % math.tau < width for first, width in blind):
            half = min((first - start) % math.tau for first, _ in blind) / 2
            sectors.add((round(math.remainder(start + half, math.tau), 12), round(half, 12)))
    return tuple(sorted(sectors, key=lambda sector: (-sector[1], sector[0])))
