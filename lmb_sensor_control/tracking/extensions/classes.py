"""Classes: a track takes the class of its first detection that has one, and no other after that.

For a sensor that may confuse classes, `class_confusion` replaces that rule.
"""

from dataclasses import dataclass, field

import numpy as np

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_MOST_NAMED = 8
"""A warning lists this many classes at most."""

_UNWANTED = 1e-9
"""The share of pD for a track whose class the sensor does not report. It must not be quite 0."""


@dataclass
class _Sent:
    """Whether any detection has had a class, and the classes that each sensor has sent.

    A sensor's entry becomes None once it has sent one of `sensor.classes`.
    """

    any_class: bool = False
    unwanted: dict[str, list[str] | None] = field(default_factory=dict)


class Classes(Extension):
    """Keeps tracks to detections of their own class, and warns of classes that are never sent."""

    state: _Sent

    def reset(self) -> None:
        self.state = _Sent()

    def weigh(self, step: Step) -> NamedFactors:
        """A scan is no evidence on a track whose class is not among `sensor.classes`."""
        chosen = step.scan.sensor.parameters.classes
        if not (chosen and self.state.any_class):
            return {}
        wanted = np.isin(step.attributes.class_name, ["", *chosen])
        return {"wanted": np.where(wanted, 1.0, _UNWANTED)}

    def allow(self, step: Step) -> BoolArray | None:
        if step.scan.classes is None or step.scan.sensor.parameters.class_confusion_probability:
            return None
        own = step.attributes.class_name[step.terms.track]
        sent = step.scan.classes[step.terms.measurement]
        return (own == sent) | (own == "") | (sent == "")

    def learn(self, step: Step) -> None:
        name, chosen = step.raw.sensor_id, step.scan.sensor.parameters.classes
        before = self.state.unwanted.get(name, [])
        if chosen and step.raw.classes and before is not None:
            sent = {*before, *step.raw.classes} - {""}
            listed = sorted(sent)[:_MOST_NAMED]
            self.state.unwanted[name] = listed if sent.isdisjoint(chosen) else None
        if step.scan.classes is None:
            return
        self.state.any_class = True
        if not step.scan.sensor.parameters.class_confusion_probability:
            own, fed = step.attributes.class_name, np.append(step.scan.classes, "")[step.fed]
            step.attributes = step.attributes._replace(class_name=np.where(own != "", own, fed))

    def warnings(self) -> list[str]:
        return [
            f"{name} has sent none of sensor.classes, only {', '.join(sent)}"
            for name, sent in self.state.unwanted.items()
            if sent
        ]

    def of(self, tracks: Tracks) -> np.ndarray | None:
        """Each track's class, or "" for none. None until a detection has had a class."""
        return tracks.attributes.class_name if self.state.any_class else None
