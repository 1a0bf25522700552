"""The ranges of one laser scan, in a form that is the same for every driver."""

from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_COORDINATE
from lmb_sensor_control.models.geometry import to_positions
from lmb_sensor_control.models.records import View

MAX_BEAMS = 20_000
"""The most beams in one sweep. It is far above real use, and bounds time and memory."""
LONGEST_SWEEP = 0.5
"""The most seconds from the first beam to the last. A longer time is taken for a driver's mistake,
since de-skewing by it would distort the sweep."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Evenly spaced beams, counter-clockwise as seen from above, over one turn at most.

    The beams begin at `first_bearing` and are `step` radians apart. `ranges` (beams,) is in metres,
    with inf for a beam with no usable return and 0 for one that is blocked at the scanner.
    `beam_times` says how many seconds after `time` the first and the last beam were measured.
    """

    time: float
    first_bearing: float
    step: float
    ranges: FloatArray
    max_range: float = np.inf
    min_range: float = 0.0
    beam_times: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def from_driver(
        cls,
        time: float,
        first_bearing: float,
        step: float,
        ranges: FloatArray,
        limits: tuple[float, float],
        time_increment: float = 0.0,
    ) -> "Sweep":
        """Normalise a driver's output. `step` may be negative; `limits` bound a valid range.

        Drivers mark a beam that met nothing with inf, NaN, zero, an error code below the least
        range, or the greatest range and more. Only -inf says that something is too close (REP 117).
        A `time_increment` that no scanner has is taken as unknown, like 0.
        """
        if not 2 <= len(ranges) <= MAX_BEAMS:
            raise InputError(f"a laser scan needs 2 to {MAX_BEAMS} beams, not {len(ranges)}")
        if not (
            abs(first_bearing) < 4 * np.pi and 1e-6 < abs(step) * (len(ranges) - 1) < 4 * np.pi
        ):
            raise InputError(
                f"a laser scan's angle_min ({first_bearing:g}) and angle_increment ({step:g}) "
                "must be radians, and the increment not 0"
            )
        least, greatest = limits
        if not greatest > max(least, 0):
            raise InputError(
                f"a laser scan's range_max ({greatest:g}) must be above its range_min ({least:g})"
            )
        valid = (ranges > 0) & (ranges >= least) & (ranges < min(greatest, MAX_COORDINATE))
        clean = np.where(valid, ranges, np.where(np.isneginf(ranges), 0.0, np.inf))
        clean = clean[: max(round(2 * np.pi / abs(step)), 2)]
        duration = float(time_increment) * (len(clean) - 1)
        times = (0.0, duration if abs(duration) <= LONGEST_SWEEP else 0.0)
        if step < 0:
            first_bearing += step * (len(clean) - 1)
            step, clean, times = -step, clean[::-1], (times[1], times[0])
        return cls(time, first_bearing, step, clean, greatest, max(0.0, least), times)

    @property
    def bearings(self) -> FloatArray:
        """The bearing of each beam in radians, (beams,), ascending and not wrapped."""
        return self.first_bearing + self.step * np.arange(len(self.ranges), dtype=float)

    def mirrored(self) -> "Sweep":
        """Return the sweep as seen from above, if the scanner is mounted upside down."""
        return replace(
            self,
            first_bearing=-float(self.bearings[-1]),
            ranges=self.ranges[::-1],
            beam_times=(self.beam_times[1], self.beam_times[0]),
        )

    def view(self) -> View:
        """Return the sector and the span of ranges that the beams cover."""
        width = min(self.step * len(self.ranges), 2 * np.pi)
        return View(self.first_bearing - self.step / 2, width, self.min_range, self.max_range)

    def returns(self) -> tuple[IntArray, FloatArray]:
        """Return the indices of the beams that hit something, and their points (returns, 2).

        The points are in the laser's frame.
        """
        beams = np.flatnonzero((self.ranges > 0) & np.isfinite(self.ranges))
        polar = np.column_stack([self.ranges[beams], self.bearings[beams]])
        return beams, to_positions(np.zeros(3), polar)
