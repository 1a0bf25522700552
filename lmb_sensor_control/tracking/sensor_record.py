"""What the tracker has found out about a sensor from its scans."""

from dataclasses import dataclass, replace

from lmb_sensor_control.models.records import Scan, View
from lmb_sensor_control.models.scores import off_scale
from lmb_sensor_control.parameters.tracking import SensorParameters


@dataclass(frozen=True)
class SensorRecord:
    """One sensor, as of its newest scan at `time`.

    Sensors get their `index` in the order in which they first send a scan. `view` is the field of
    view that its last scan stated. `ranged` is None until it sends a detection, and False while no
    detection has had a range. `on_scale` is whether all of its scores were from 0 to 1.
    """

    time: float
    index: int = 0
    view: View | None = None
    ranged: bool | None = None
    on_scale: bool = True

    def after(self, scan: Scan) -> "SensorRecord":
        """The record once the sensor has also sent `scan`."""
        ranged = self.ranged
        if not ranged and scan.usable().any():
            ranged = True
        elif ranged is None and scan.bearing_only().any():
            ranged = False
        on_scale = self.on_scale and not off_scale(scan.scores)
        return SensorRecord(max(self.time, scan.time), self.index, scan.view, ranged, on_scale)

    def model(self, configured: SensorParameters) -> SensorParameters:
        """The sensor's parameters, with the `bearing` model if it has sent nothing but bearings."""
        if self.ranged is False and configured.model == "range-bearing":
            return replace(configured, model="bearing")
        return configured
