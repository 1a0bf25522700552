"""A bank of laser detectors, one for each laser, for bags and the detector node alike."""

from dataclasses import replace
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_SENSORS
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.perception.laser.detector import LaserDetector
from lmb_sensor_control.perception.messages import frame_name
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.projection import placed_sweep

_NOTABLE_OFFSET = 0.03
"""Seconds of time offset from which the user is warned. The estimate itself may be about as far
off, so a smaller one says little."""


class LaserBank:
    """Passes each LaserScan to the detector of its laser, which is made on first use.

    Lasers are told apart by sensor id, topic and frame, because each needs its own background.
    """

    def __init__(self, config: Config, occupancy: OccupancyMap | None) -> None:
        self._config = config
        self._occupancy = occupancy
        self._detectors: dict[tuple[str, str, str], LaserDetector] = {}

    def detect(self, message: Any, laser: Placement, sensor_id: str, topic: str = "") -> Scan:
        """Return the detections in a LaserScan `message`. `laser` says where the laser was."""
        sweep, key = (
            placed_sweep(message, laser),
            (sensor_id, topic, frame_name(message.header.frame_id)),
        )
        if key not in self._detectors:
            if len(self._detectors) == MAX_SENSORS:
                raise InputError(f"more than {MAX_SENSORS} lasers")
            self._detectors[key] = LaserDetector(self._config.detector, self._occupancy)
        scan = self._detectors[key].detect(sweep, laser.pose, sensor_id, laser.odometry)
        return replace(scan, mount=laser.mount, odometry=laser.odometry)

    def reset(self) -> None:
        """Drop all detectors, with all that they have learned."""
        self._detectors.clear()

    def set_map(self, occupancy: OccupancyMap) -> None:
        """Use another map."""
        self._occupancy = occupancy
        for detector in self._detectors.values():
            detector.occupancy = occupancy

    def reconfigure(self, config: Config) -> None:
        """Use new parameters. A laser whose `time_offset` changes gets a new detector."""
        before, self._config = self._config, config
        for key, detector in list(self._detectors.items()):
            if config.sensor_for(key[0]).time_offset == before.sensor_for(key[0]).time_offset:
                detector.reconfigure(config.detector)
            else:
                del self._detectors[key]

    def warnings(self) -> list[str]:
        """Return a warning for each laser whose stamps are offset from those of its poses."""
        texts = []
        for (sensor_id, *_), detector in self._detectors.items():
            if detector.time_offset is not None and abs(detector.time_offset) >= _NOTABLE_OFFSET:
                shared = len(self._detectors) == 1 and sensor_id not in self._config.sensors
                group = "sensor" if shared else f"sensors.{sensor_id}"
                value = self._config.sensor_for(sensor_id).time_offset + detector.time_offset
                texts.append(
                    f"the stamps of {sensor_id!r} are {abs(detector.time_offset):.2f} s off those "
                    f"of its poses; set {group}.time_offset to {value:.2f}"
                )
        return texts
