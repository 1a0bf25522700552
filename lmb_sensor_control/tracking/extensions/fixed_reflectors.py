"""Fixed reflectors: furniture and the like, which a radar detects as steadily as a target.

The map of clutter cannot learn them, since a track explains their detections. They are told by a
Doppler of rest and by never having moved, so a sensor without Doppler keeps what stands still.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.maps.fading_grid import FadingGrid
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.parameters.tracking import ClutterParameters
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_REST_SIGMAS = 2.0
"""A speed within this many standard deviations of 0 is one of rest."""

_MOVE_SIGMAS = 4.0
"""A track has moved once it is this many standard deviations of the noise from where it was. With
fewer, someone who passes a reflector drags its track far enough."""

_LEAST_SHARE = 0.05
"""A cell holds a reflector if it had a detection at rest for this share of `clutter.memory`. The
detections of one point are spread over four cells, so this must be well below a quarter."""

_SUSPECT_SHARE = _LEAST_SHARE / 10
"""A cell may hold a reflector that is not yet known if it had such detections for this share."""

_SWAP_SIGMAS = 2 * _MOVE_SIGMAS
"""A track that starts within this many standard deviations of another can take over its target."""

_IDLE_TIME = 0.3
"""A reflector's track fades with this time constant, once no sensor has detected it for so long."""

_LONGEST_LOOK = 0.02
"""One scan counts for at most this share of the memory, so that no single one makes a reflector."""


@dataclass
class FixedReflectors(Extension):
    """Maps, for each sensor, the seconds for which each place has had a detection at rest.

    Such a detection at a known reflector starts no track, and updates only one that has moved
    within `clutter.settle_time`. Someone who has been still since before the sensor first saw them
    is taken for a reflector too, until they move.
    """

    parameters: ClutterParameters

    def prepare(self, step: Step) -> None:
        """End the tracks of known reflectors, before they take over someone who passes."""
        tracks, grid = step.before, self.state.get(step.raw.sensor_id)
        idle = (tracks.attributes.time_to_settle == 0) & (
            tracks.attributes.unseen_time > _IDLE_TIME
        )
        if grid is not None and self.parameters.settle_time and idle.any():
            ended = idle & self._holds_reflector(grid, tracks.positions)
            kept = np.where(ended, math.exp(-step.interval / _IDLE_TIME), 1.0)
            step.before = replace(tracks, existence=tracks.existence * kept)

    def weigh(self, step: Step) -> NamedFactors:
        scan, grid = step.scan, self.state.get(step.raw.sensor_id)
        self._at_rest = self._known = np.zeros(len(scan.polar), bool)
        if scan.speeds is None or not (
            self.parameters.settle_time and scan.sensor.measurement.ranged
        ):
            return {}
        speeds = scan.speeds
        self._at_rest = speeds.given & (speeds.speed**2 < _REST_SIGMAS**2 * speeds.noise)
        if grid is not None:
            self._known = self._at_rest & self._holds_reflector(grid, scan.positions)
        return {"reflector": self._known}

    def allow(self, step: Step) -> BoolArray | None:
        if not self._known.any():
            return None
        moved = step.attributes.time_to_settle > 0
        return moved[step.terms.track] | ~self._known[step.terms.measurement]

    def learn(self, step: Step) -> None:
        name, memory = step.raw.sensor_id, self.parameters.memory
        if name not in self.state and self._at_rest.any():
            self.state[name] = FadingGrid(self.parameters.cell_size)
        if self.state or step.scan.speeds is not None:
            self._note_moves(step)
        if name in self.state:
            moved = step.attributes.time_to_settle > 0
            of_mover = np.isin(np.arange(len(self._known)), step.fed[moved])
            fixed = np.flatnonzero(self._known | (self._at_rest & ~of_mover))
            self.state[name].fade(math.exp(-step.interval / memory))
            seconds = min(step.interval, _LONGEST_LOOK * memory)
            self.state[name].add(step.scan.positions[fixed], seconds)

    def _holds_reflector(
        self, grid: FadingGrid, positions: FloatArray, share: float = _LEAST_SHARE
    ) -> BoolArray:
        return grid.density(positions) * grid.cell_size**2 > share * self.parameters.memory

    def _note_moves(self, step: Step) -> None:
        """Give the full time to settle to each detected track that has left its place of rest."""
        old, places, model = step.attributes, step.tracks.positions, step.scan.sensor.measurement
        new = ~old.rest_position.any(axis=1)
        ranges = range_and_bearing(step.scan.pose, places)[0]
        radial, angular = model.variances(ranges)
        noise = radial + angular * ranges**2 + step.scan.widest_noise
        far = ((places - old.rest_position) ** 2).sum(axis=1) > _MOVE_SIGMAS**2 * noise
        moved = far & step.detected & ~new & model.ranged
        left = np.maximum(old.time_to_settle - step.dt, 0.0)
        starts = old.rest_position[moved & (old.time_to_settle == 0)]
        if len(starts) and (grid := self.state.get(step.raw.sensor_id)):
            # If one track sets off where another has stopped on what may be a reflector, it has
            # taken over the other's target.
            gaps = ((places[:, None] - starts) ** 2).sum(axis=2).min(axis=1)
            beside = gaps < _SWAP_SIGMAS**2 * noise
            resting = np.append(self._at_rest, False)[step.fed]
            left[beside & resting & self._holds_reflector(grid, places, _SUSPECT_SHARE)] = 0.0
        step.attributes = old._replace(
            rest_position=np.where((moved | new)[:, None], places, old.rest_position),
            time_to_settle=np.where(moved, self.parameters.settle_time, left),
        )
