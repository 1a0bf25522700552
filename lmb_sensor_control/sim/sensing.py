"""A simulated sensor, with missed detections, measurement noise, occlusion and clutter."""

import math

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_DETECTIONS
from lmb_sensor_control.models.geometry import range_and_bearing, wrap_angle
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.shadows import unhidden


class SimulatedSensor:
    """Draws what one sensor reports, once every `period` seconds, in a run with so many `targets`.

    Each target is hidden or visible by a two-state Markov chain: it is hidden for
    `sensor.hidden_fraction` of the time, in spells of `sensor.hidden_time` on average. A visible
    target is detected with the model's probability, unless another target stands in the way.

    The same random numbers are drawn for each target whether or not it is in view. Two methods that
    run on one seed therefore share them, and the difference of their scores has little noise.
    """

    def __init__(
        self, model: Sensor, period: float, targets: int, rng: np.random.Generator
    ) -> None:
        parameters = model.parameters
        if parameters.clutter_rate > MAX_DETECTIONS:
            raise InputError(f"sensor.clutter_rate is past the limit of {MAX_DETECTIONS} a scan")
        self._model = model
        self._rng = rng
        self._hidden = rng.random(targets) < parameters.hidden_fraction
        self._hidden_correlation = math.exp(
            -period / parameters.hidden_time / parameters.visible_fraction
        )

    def detect(self, pose: FloatArray, targets: IntArray, positions: FloatArray) -> FloatArray:
        """Return the detections (count, 2) of one scan from `pose` (3,), sorted by bearing.

        `targets` (n,) are the indices in the run of the targets at `positions` (n, 2). Whether a
        target is in view depends on its true position, before noise is added.
        """
        model, parameters, rng = self._model, self._model.parameters, self._rng
        hidden_draw, detection_draw = rng.random((2, len(targets)))
        noise = rng.standard_normal((2, len(targets)))
        clutter = rng.random((2, rng.poisson(parameters.clutter_rate)))

        fraction = parameters.hidden_fraction
        hidden = hidden_draw < fraction + self._hidden_correlation * (
            self._hidden[targets] - fraction
        )
        self._hidden[targets] = hidden
        seen = (detection_draw < model.detection_probability(pose, positions)) & ~hidden
        if radius := parameters.target_radius:
            ones = np.ones(len(positions))
            seen &= unhidden(pose[:2], positions, 0 * ones, ones, radius) > 0.5
        measured = model.with_noise(range_and_bearing(pose, positions), noise)
        ranges, bearings = np.concatenate([measured[seen], model.clutter(clutter)]).T
        # Noise can carry a very near target through the sensor and out on the other side.
        bearings = wrap_angle(bearings + np.pi * (ranges < 0))
        return model.measurement.report(np.c_[np.abs(ranges), bearings][np.argsort(bearings)])
