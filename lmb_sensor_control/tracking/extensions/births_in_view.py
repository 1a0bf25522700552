"""How many targets in each sensor's view have no track yet."""

from dataclasses import dataclass

from lmb_sensor_control.parameters.tracking import BirthParameters
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_LONGEST_BUILD_UP = 30.0
"""Seconds of births that can wait undetected. Any more would turn clutter into targets."""


@dataclass
class BirthsInView(Extension):
    """Counts the targets without a track in each sensor's view.

    The number starts at `birth.initial_count` and grows at `birth.rate`. Each scan detects the
    share pD of them, and leaves the rest.
    """

    parameters: BirthParameters

    def weigh(self, step: Step) -> NamedFactors:
        rate, initial = self.parameters.rate, self.parameters.initial_count
        grown = self.state.get(step.raw.sensor_id, initial) + rate * step.interval
        self._count = min(grown, initial + rate * _LONGEST_BUILD_UP)
        return {"birth_count": self._count}

    def learn(self, step: Step) -> None:
        model = step.scan.sensor.parameters
        found = model.detection_probability * model.visible_fraction
        self.state[step.raw.sensor_id] = self._count * (1 - found * step.scan.evidence)
