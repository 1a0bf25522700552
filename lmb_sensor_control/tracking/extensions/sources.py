"""Which detection updated each track."""

import numpy as np

from lmb_sensor_control.arrays import IntArray
from lmb_sensor_control.filters.attributes import column, with_column
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.records import Source
from lmb_sensor_control.tracking.step import Extension, Step

_NONE = np.zeros(1, np.int64)


class Sources(Extension):
    """Records the detection that updated each track, for `Estimates.sources`.

    `state` holds the index of each sensor and the time of its newest scan, for the scans that came
    since the tracker's time last moved on.
    """

    def learn(self, step: Step) -> None:
        name, index, time = step.raw.sensor_id, step.record.index, step.raw.time
        if step.dt:
            self.state = {}
        if name not in self.state or time >= self.state[name][1]:
            self.state[name] = index, time
            numbers = np.concatenate([step.scan.rows + 1, _NONE])[step.fed]
            table = with_column(step.attributes.detection_number, index, numbers)
            step.attributes = step.attributes._replace(detection_number=table)

    def of(self, tracks: Tracks, rows: IntArray) -> tuple[Source, ...]:
        """The sources of the tracks `rows`."""
        return tuple(
            Source(name, time, column(tracks.attributes.detection_number, index)[rows] - 1)
            for name, (index, time) in self.state.items()
        )
