"""The true targets of a whole run, worked out before it starts: scripted ones and recorded ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.motion import coordinated_turn
from lmb_sensor_control.models.records import Truth
from lmb_sensor_control.parameters.world import TargetParameters

MAX_POSITIONS = 5_000_000
"""The most true positions in a run, which is its scans times the mean number of targets. All are
held in memory.
"""

_TIME_TOLERANCE = 1e-6
"""Seconds by which rounding may put a scan outside a target's life."""

_ABSENCE_STEPS = 5.0
"""A recorded target was away during a gap of more than this many of its median time steps. Shorter
gaps are interpolated. With a smaller factor, a few missing rows would make it vanish.
"""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One target's `positions` (k, 2) at the scans numbered `steps` (k,)."""

    name: str
    steps: IntArray
    positions: FloatArray


class Timeline:
    """The trajectories of all targets, arranged so that the targets of one scan can be looked up.

    `names` has each target's name, and `positions` (n, 2) all positions of the run.
    """

    def __init__(self, trajectories: Iterable[Trajectory], scans: int) -> None:
        self.names: list[str] = []
        steps, positions, total = [np.empty(0, dtype=np.int64)], [np.empty((0, 2))], 0
        for trajectory in trajectories:
            total += len(trajectory.steps)
            if total > MAX_POSITIONS:
                raise InputError(
                    f"the run has over {MAX_POSITIONS} true positions; shorten it, "
                    "or raise world.scan_period"
                )
            self.names.append(trajectory.name)
            steps.append(trajectory.steps)
            positions.append(trajectory.positions)
        owners = np.repeat(np.arange(len(self.names)), [len(part) for part in steps[1:]])
        step = np.concatenate(steps)
        order = np.argsort(step, kind="stable")
        self._owners, self.positions = owners[order], np.concatenate(positions)[order]
        self._starts = np.searchsorted(step[order], np.arange(scans + 1))

    def at(self, step: int) -> tuple[IntArray, FloatArray]:
        """Return the targets of one scan, as indices into `names` (n,) and positions (n, 2)."""
        rows = slice(self._starts[step], self._starts[step + 1])
        return self._owners[rows], self.positions[rows]


def steps_between(times: FloatArray, first: float, last: float) -> IntArray:
    """Return the indices of the sorted `times` from `first` to `last`, both included."""
    return np.arange(*np.searchsorted(times, [first - _TIME_TOLERANCE, last + _TIME_TOLERANCE]))


def interpolate(at: FloatArray, knots: FloatArray, positions: FloatArray) -> FloatArray:
    """Return the positions (n, 2) at the times `at` (n,), by linear interpolation.

    The path passes through `positions` (k, 2) at the rising times `knots` (k,).
    """
    return np.column_stack([np.interp(at, knots, axis) for axis in positions.T])


def scripted(targets: Mapping[str, TargetParameters], times: FloatArray) -> Iterator[Trajectory]:
    """Yield the scenario's `targets` at the scan `times`, on coordinated turns without noise."""
    for name, target in targets.items():
        steps = steps_between(times, target.birth_time, target.death_time)
        start = np.array(target.state)
        states = [coordinated_turn(start, time - target.birth_time) for time in times[steps]]
        yield Trajectory(name, steps, np.reshape(states, (-1, 5))[:, :2])


def recorded(frames: Sequence[Truth], times: FloatArray) -> Iterator[Trajectory]:
    """Yield the targets of the recorded `frames`, interpolated at the scan `times`."""
    rows: dict[str, list[tuple[float, float, float]]] = defaultdict(list)
    for frame in sorted(frames, key=lambda frame: frame.time):
        for name, (x, y) in zip(frame.ids, frame.positions.tolist(), strict=True):
            rows[name].append((frame.time, x, y))
    for name, samples in rows.items():
        path = np.array(samples)
        gaps = np.diff(path[:, 0])
        usual = np.sort(gaps)[(len(gaps) - 1) // 2] if len(gaps) else 0.0
        visits = np.split(path[:, 0], np.flatnonzero(gaps > _ABSENCE_STEPS * usual) + 1)
        steps = np.concatenate([steps_between(times, visit[0], visit[-1]) for visit in visits])
        yield Trajectory(name, steps, interpolate(times[steps], path[:, 0], path[:, 1:]))
