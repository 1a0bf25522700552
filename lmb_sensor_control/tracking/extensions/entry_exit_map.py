"""Entrances and exits, learned online from where confirmed tracks begin and end."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.maps.fading_grid import FadingGrid
from lmb_sensor_control.parameters.tracking import BirthParameters
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_PRIOR_ENTRIES = 5.0
"""The even spread of births counts as this many observed entries."""

_PRIOR_DWELL = 1.0
"""The configured survival counts as this many seconds of targets staying in a cell."""


@dataclass
class EntryExitMap(Extension):
    """Learns where targets enter and leave, so that tracks start and end sooner there.

    `state` holds three fading grids: the entries, the seconds of stay and the exits in each cell.
    """

    parameters: BirthParameters

    def reset(self) -> None:
        self.state = [FadingGrid(self.parameters.cell_size) for _ in range(3)]

    def prepare(self, step: Step) -> None:
        """A target leaves at the rate exits / seconds of stay, at the place where it was seen."""
        (_, dwell, exits), places = self.state, step.before.attributes.last_position
        rate = exits.density(places) / (_PRIOR_DWELL / dwell.cell_size**2 + dwell.density(places))
        step.before = replace(
            step.before, existence=step.before.existence * np.exp(-step.dt * rate)
        )

    def weigh(self, step: Step) -> NamedFactors:
        """New targets are expected where earlier ones entered."""
        entries, even = self.state[0], 1 / step.scan.sensor.view.area
        evidence = _PRIOR_ENTRIES * even + entries.density(step.scan.positions)
        return {"birth_density": evidence / (_PRIOR_ENTRIES + entries.total)}

    def finish(self, step: Step) -> None:
        before, after = step.predicted.attributes, step.updated.attributes
        source, ended = step.posterior.source, before.confirmed.copy()
        ended[source[after.confirmed[: len(source)]]] = False
        entries, dwell, exits = self.state
        for grid in self.state:
            grid.fade(math.exp(-step.dt / self.parameters.memory))
        entries.add(after.first_position[after.confirmed & (step.updated.labels < 0)], 1.0)
        dwell.add(before.last_position[before.confirmed], step.dt)
        exits.add(before.last_position[ended], 1.0)
