"""Warns of sensors that share one pose only because nothing says where they are."""

from lmb_sensor_control.limits import MAX_SENSORS
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.placement import Placement


class UnknownMounts:
    """Remembers which sensors were last placed by `sensor.mount` and not by a measured pose.

    Several sensors that are left at the default mount all seem to look the same way from the same
    place, so each would count the targets of the others as missed.
    """

    def __init__(self) -> None:
        self._assumed: dict[str, tuple[object, ...]] = {}

    def note(self, sensor_id: str, sensor: Placement, robot: str = "") -> None:
        """Record how the newest scan of a sensor on `robot` was placed."""
        if sensor.assumed_mount is None:
            self._assumed.pop(sensor_id, None)
        elif sensor_id in self._assumed or len(self._assumed) < MAX_SENSORS:
            self._assumed[sensor_id] = (robot, *sensor.assumed_mount.tolist())

    def warnings(self, config: Config) -> list[str]:
        """Return a warning for each shared pose, unless all its sensors have their own `mount`."""
        stacks: dict[tuple[object, ...], list[str]] = {}
        for sensor_id, place in sorted(self._assumed.items()):
            stacks.setdefault(place, []).append(sensor_id)
        texts = []
        for sensor_ids in stacks.values():
            names = [f"sensors.{sensor_id}.mount" for sensor_id in sensor_ids]
            if len(names) > 1 and not all(name in config.values for name in names):
                texts.append(
                    f"the sensors {' and '.join(map(repr, sensor_ids))} have no known mounts, and "
                    f"are stacked at one pose; place them by tf, or set {' and '.join(names)}"
                )
        return texts
