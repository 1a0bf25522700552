"""What a tracker remembers of each track besides its density."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray


@dataclass(frozen=True, eq=False)
class History:
    """One row per track.

    `confirmed` holds while the track's existence is within the reporting hysteresis. `surplus`
    (tracks, sensors) is how far its chance of being out of hiding is above the sensor's mean.
    `first_seen` and `last_seen` are positions, (tracks, 2).
    """

    confirmed: BoolArray
    surplus: FloatArray
    first_seen: FloatArray
    last_seen: FloatArray

    @classmethod
    def empty(cls) -> "History":
        """No tracks and no sensors."""
        return cls(np.zeros(0, dtype=bool), np.zeros((0, 0)), np.zeros((0, 2)), np.zeros((0, 2)))

    def take(self, indices: IntArray) -> "History":
        """Copies of the chosen rows."""
        return History(
            self.confirmed[indices],
            self.surplus[indices],
            self.first_seen[indices],
            self.last_seen[indices],
        )

    def extended(self, positions: FloatArray, sensors: int) -> "History":
        """A copy with rows for new tracks at `positions` (n, 2), and `sensors` columns."""
        rows, columns = self.surplus.shape
        surplus = np.zeros((rows + len(positions), sensors))
        surplus[:rows, :columns] = self.surplus
        return History(
            np.concatenate([self.confirmed, np.zeros(len(positions), dtype=bool)]),
            surplus,
            np.concatenate([self.first_seen, positions]),
            np.concatenate([self.last_seen, positions]),
        )
