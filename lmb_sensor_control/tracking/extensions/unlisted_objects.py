"""Objects whose class is not among `sensor.classes`, for a detector that may confuse classes."""

from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.tracking.step import Extension, Step

_NOISE_REACH = 1.0
"""The metres by which two detections of an object at rest may differ. A wider reach does little
harm, as each object claims only its nearest detection."""

_FASTEST = 15.0
"""The speed in m/s up to which an object is followed from scan to scan."""

_MOST_OBJECTS = 200
"""The objects that are remembered for a sensor, the newest first. It keeps the time linear."""


class _Objects(NamedTuple):
    """The class, the position as x + iy, and the time of each object's last detection."""

    classes: np.ndarray
    places: np.ndarray
    times: FloatArray

    def take(self, chosen: np.ndarray | slice) -> "_Objects":
        return _Objects(*(values[chosen] for values in self))


_NO_OBJECTS = _Objects(np.zeros(0, object), np.zeros(0, complex), np.zeros(0))


class UnlistedObjects(Extension):
    """Drops the detections of objects that are not tracked, so that no track takes them.

    A detection of an unlisted class may be of a target that the detector has given the wrong class,
    and then stays in the scan. But if no track takes it, it is remembered as an object of its own,
    which claims the nearest detection of its class in each later scan. A car thus keeps its
    detections when it passes the place of a hidden person, although it has no track.

    `state` holds the `_Objects` of each sensor.
    """

    def screen(self, step: Step) -> BoolArray | None:
        scan, model = step.scan, step.scan.sensor.parameters
        self._objects: list[_Objects] | None = None
        if scan.classes is None or not (model.classes and model.class_confusion_probability):
            return None
        old = self.state.get(step.raw.sensor_id, _NO_OBJECTS)
        old = old.take(old.times >= step.raw.time - step.interval - model.class_confusion_time)
        new, kept = _detections(step), np.ones(len(scan.polar), dtype=bool)
        if len(old.times) and len(new.times):
            gaps = np.abs(old.places[:, None] - new.places)
            gaps[old.classes[:, None] != new.classes] = np.inf
            found = gaps.min(axis=1) <= _NOISE_REACH + _FASTEST * step.interval
            kept[gaps.argmin(axis=1)[found]] = False
            old = old.take(~found)
        self._objects = [new.take(~kept), old]
        return kept

    def learn(self, step: Step) -> None:
        if self._objects is None:
            return
        new = _detections(step)
        free = ~np.isin(new.classes, ["", *step.scan.sensor.parameters.classes])
        free[step.fed[step.fed >= 0]] = False
        parts = zip(new.take(free), *self._objects, strict=True)
        objects = _Objects(*map(np.concatenate, parts))
        self.state[step.raw.sensor_id] = objects.take(slice(_MOST_OBJECTS))


def _detections(step: Step) -> _Objects:
    """Each detection of the scan as an object."""
    scan = step.scan
    assert scan.classes is not None
    places = to_positions(scan.pose, scan.polar) @ np.array([1, 1j])
    return _Objects(scan.classes, places, np.full(len(places), step.raw.time))
