"""What a tracker keeps for each sensor that feeds it."""

import math
from dataclasses import dataclass

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.clutter import LearnedClutter
from lmb_sensor_control.models.sensor import RangeBearingSensor
from lmb_sensor_control.parameters.config import Config

_LONGEST_BUILD_UP = 30.0
"""Seconds of births that can wait undetected. Any more would turn clutter into targets."""


@dataclass
class Channel:
    """A sensor's column in per-sensor arrays, and its state after its last scan.

    `undetected` is the expected number of targets in its view that have no track.
    """

    column: int
    time: float
    undetected: float
    clutter: LearnedClutter | None = None

    def undetected_after(self, dt: float, config: Config) -> float:
        """`undetected` once `dt` more seconds of births have come."""
        most = config.birth.initial_count + config.birth.rate * _LONGEST_BUILD_UP
        return min(self.undetected + config.birth.rate * dt, most)


def visible_after(surplus: FloatArray, sensor: RangeBearingSensor, dt: float) -> FloatArray:
    """The chance that targets are out of hiding, `dt` after it was `surplus` above its mean.

    Hiding is a two-state Markov process, so the surplus decays exponentially.
    """
    mean = 1 - sensor.parameters.hidden_fraction
    return (mean + surplus * math.exp(-dt / (mean * sensor.parameters.hidden_time))).clip(0, 1)
