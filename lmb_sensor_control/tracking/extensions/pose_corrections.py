"""When localisation corrects a robot's pose, the targets that it saw move with the correction."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.geometry import compose, invert, move_states
from lmb_sensor_control.tracking.step import Extension, Step


@dataclass
class PoseCorrections(Extension):
    """Moves the tracks that a robot saw last, so that its correction is not taken for their motion.

    `state` holds the odometry of each sensor's last scan by the sensor's index, the newest last.
    `vector_starts` says which entries of a target's state turn with the map.
    """

    vector_starts: list[int]

    def prepare(self, step: Step) -> None:
        scan = step.raw
        if scan.odometry is not None:
            frame, origin = scan.odometry.frame, scan.odometry.origin
            same = [index for index, last in self.state.items() if last and last.frame == frame]
            if same and ((before := self.state[same[-1]].origin) != origin).any():
                self._move(step, same, compose(origin, invert(before)))
        if scan.slip is not None and scan.slip.any() and step.record.index in self.state:
            slip = compose(scan.pose, invert(compose(scan.pose, scan.slip)))
            self._move(step, [step.record.index], slip)

    def learn(self, step: Step) -> None:
        index = step.record.index
        self.state.pop(index, None)
        self.state[index] = step.raw.odometry
        last_sensor = step.attributes.last_sensor.copy()
        last_sensor[step.detected] = index + 1
        step.attributes = step.attributes._replace(last_sensor=last_sensor)

    def _move(self, step: Step, sensors: list[int], change: FloatArray) -> None:
        """Apply the rigid `change` (3,) of the map to the tracks that these `sensors` saw last."""
        tracks, move = step.before, functools.partial(move_states, change, self.vector_starts)
        chosen = (tracks.attributes.last_sensor[:, None] - 1 == sensors).any(axis=1)
        last = tracks.attributes.last_position
        last = np.where(chosen[:, None], move_states(change, [0], last)[0], last)
        attributes = tracks.attributes._replace(last_position=last)
        if np.count_nonzero(rest := attributes.rest_position):
            known = (chosen & rest.any(axis=1))[:, None]
            rest = np.where(known, move_states(change, [0], rest)[0], rest)
            attributes = attributes._replace(rest_position=rest)
        densities = tracks.densities.moved(move, chosen)
        step.before = replace(tracks, densities=densities, attributes=attributes)
