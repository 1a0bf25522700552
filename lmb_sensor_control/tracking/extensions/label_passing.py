"""The label of a person who was lost does not pass to someone else."""

import numpy as np

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.tracking.step import Extension, Step

_RUNNING_SPEED = 4.0
"""The speed in m/s that nobody is taken to exceed while unseen."""

_SIGMAS = 5.0
"""Standard deviations of the sensor's noise that are added to a person's reach."""


class LabelPassing(Extension):
    """Lets a reported track that was missed take only a detection that is likely to be of it.

    The person must have been able to get there, which a Gaussian's tail does not ensure. And they
    must be likelier there than someone new is: r·⟨p, pD·g⟩ must exceed the birth intensity. A
    smaller share would otherwise stay in the track's density, and could win the person over later.
    """

    def allow(self, step: Step) -> BoolArray | None:
        tracks, terms, scan = step.tracks, step.terms, step.scan
        unseen = tracks.attributes.unseen_time[terms.track]
        lost = (tracks.labels[terms.track] > 0) & (unseen > 0)
        if not lost.any():
            return None
        births = step.births.sum(axis=1)[terms.measurement]
        allowed = tracks.existence[terms.track] * terms.likelihood >= births
        if scan.sensor.measurement.ranged:
            ranges = scan.polar[terms.measurement, 0]
            radial, angular = scan.sensor.measurement.variances(ranges)
            noise = np.sqrt(radial + angular * ranges**2 + scan.widest_noise)
            ways = scan.positions[terms.measurement] - tracks.attributes.last_position[terms.track]
            reach = _RUNNING_SPEED * (unseen + step.dt) + _SIGMAS * noise
            allowed &= (np.hypot(*ways.T) <= reach) | (step.wrong_range > 0.5)
        return allowed | ~lost
