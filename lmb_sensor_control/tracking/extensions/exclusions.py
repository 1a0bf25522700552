"""What is known not to be a target: robots, drawn zones, and reflections behind mapped walls."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.maps.occupancy import OccupancyMap, inside_polygon
from lmb_sensor_control.models.geometry import compose, invert, to_positions
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import ExcludeParameters, ZoneParameters
from lmb_sensor_control.tracking.step import Extension, Step

_SIGMAS = 3.0
"""A teammate's detection may lie this many standard deviations outside its radius."""

_MOST_AGE = 2.0
"""Seconds after its last scan for which a robot is taken to have kept its velocity."""


@dataclass
class Exclusions(Extension):
    """Drops those detections. `state` holds the time, place and velocity of each sensor's robot."""

    parameters: ExcludeParameters
    zones: list[ZoneParameters]
    radius: float
    occupancy: OccupancyMap | None

    def screen(self, step: Step) -> BoolArray | None:
        """A bare bearing is dropped if all places along it are, or if it points at a teammate."""
        scan, switches = step.scan, self.parameters
        if not (self.zones or switches.robots or switches.behind_walls):
            return None
        dropped = in_zones(self.zones, scan.positions)
        if switches.behind_walls and self.occupancy is not None and len(dropped):
            reach = scan.sensor.parameters.max_range
            dropped |= ~self.occupancy.line_of_sight(scan.pose[:2], scan.positions, reach)
        dropped = np.asarray(dropped.reshape(-1, len(scan.places[1])).all(axis=1))
        if switches.robots:
            dropped |= self._on_robots(step.raw, scan)
        return ~dropped if dropped.any() else None

    def _on_robots(self, raw: Scan, scan: SensorScan) -> BoolArray:
        """Note where the sensor's robot is, and say which detections (m,) lie on any robot."""
        mount = np.array(scan.sensor.parameters.mount) if raw.mount is None else raw.mount
        own = compose(raw.pose, invert(mount))[:2]
        time, place, velocity = self.state.get(raw.sensor_id, (-np.inf, own, np.zeros(2)))
        if raw.time > time:
            self.state[raw.sensor_id] = raw.time, own, (own - place) / (raw.time - time)
        model, (ranges, bearings) = scan.sensor.measurement, scan.polar.T
        covered = (
            np.hypot(*(to_positions(scan.pose, scan.polar) - own).T) <= self.radius
        ) & model.ranged
        for time, place, velocity in self.state.values():
            other = place + velocity * (raw.time - time)
            # A sensor on the same base gets no margin, which would hide people next to it.
            if abs(raw.time - time) <= _MOST_AGE and np.hypot(*(other - own)) > self.radius:
                if not model.ranged:
                    ranges = np.full(len(ranges), np.hypot(*(other - scan.pose[:2])))
                along, angular = model.variances(ranges)
                noise = np.sqrt(np.maximum(along * model.ranged, angular * ranges**2))
                places = to_positions(scan.pose, np.column_stack([ranges, bearings]))
                covered |= np.hypot(*(places - other).T) <= self.radius + _SIGMAS * noise
        return covered


def in_zones(zones: Iterable[ZoneParameters], positions: FloatArray) -> BoolArray:
    """Which of `positions` (n, 2) lie in a zone."""
    inside = np.zeros(len(positions), dtype=bool)
    for zone in zones:
        inside |= inside_polygon(np.reshape(zone.corners, (-1, 2)), positions)
    return inside
