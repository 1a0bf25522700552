"""Misses that come in runs: to each sensor a target is in or out of hiding, by a Markov process."""

import math

import numpy as np

from lmb_sensor_control.filters.attributes import column, with_column
from lmb_sensor_control.filters.tracks import missed_existence
from lmb_sensor_control.tracking.evidence import tempered
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step


class RunsOfMisses(Extension):
    """Estimates, for each track and sensor, the probability that the target is not hidden.

    A run of misses then lowers that probability, and costs the track's existence much less than as
    many independent misses would.
    """

    def weigh(self, step: Step) -> NamedFactors:
        """The probability returns to its mean 1 − h as exp(−t / ((1 − h)·T)), where h is
        `sensor.hidden_fraction` and T is `sensor.hidden_time`."""
        model = step.scan.sensor.parameters
        if not model.hidden_fraction:
            return {}
        decay = math.exp(-step.interval / (model.visible_fraction * model.hidden_time))
        excess = column(step.attributes.unhidden_excess, step.record.index) * decay
        self._unhidden = np.minimum(np.maximum(model.visible_fraction + excess, 1e-9), 1.0)
        return {"unhidden": self._unhidden}

    def learn(self, step: Step) -> None:
        """A detection proves that the target is not hidden. A miss lowers that probability by the
        same formula as it lowers a track's existence."""
        model, seen = step.scan.sensor.parameters, step.posterior.seen
        if model.hidden_fraction:
            before = self._unhidden[step.posterior.source]
            if_missed = tempered(before, missed_existence(before, step.in_view), step.scan.evidence)
            excess = step.with_births(seen + (1 - seen) * if_missed, 1.0) - model.visible_fraction
            table = with_column(step.attributes.unhidden_excess, step.record.index, excess)
            step.attributes = step.attributes._replace(unhidden_excess=table)
