"""The limit on the number of tracks, and a warning when it costs targets."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.limits import MAX_TOTAL_PARTICLES
from lmb_sensor_control.parameters.tracking import FilterParameters
from lmb_sensor_control.tracking.step import Extension, Step

_LIKELY = 0.5
"""The existence above which a dropped track counts as a lost target."""

_KEPT = 0.9
"""The share of the dropped existence that still counts a scan later."""


@dataclass
class TrackLimit(Extension):
    """Chooses the tracks to keep when there are too many, and warns if that has cost a target.

    `state` is the fading sum of the dropped tracks' existence, and whether to warn. The sum is
    needed because a target that is dropped at each birth never has a likely track.
    """

    settings: FilterParameters
    has_particles: bool

    @property
    def most(self) -> int:
        """The most tracks that `filter.max_tracks` and the limit on particles allow."""
        room = MAX_TOTAL_PARTICLES // self.settings.particles if self.has_particles else np.inf
        return int(min(self.settings.max_tracks, room))

    def reset(self) -> None:
        self.state = 0.0, False

    def take_over(self, old: Extension) -> None:
        if isinstance(old, TrackLimit) and old.most == self.most:
            self.state = old.state

    def likeliest(self, rows: IntArray, existence: FloatArray) -> IntArray:
        """As many of `rows` as there is room for, in their order."""
        if len(rows) <= self.most:
            return rows
        order = rows[np.argsort(-existence[rows], kind="stable")]
        dropped = self.state[0] + float(existence[order[self.most :]].sum())
        full = existence[order[self.most - 1]] > _LIKELY
        self.state = dropped, self.state[1] or full or dropped > _LIKELY
        return np.sort(order[: self.most])

    def finish(self, step: Step) -> None:
        self.state = _KEPT * self.state[0], self.state[1]

    def warnings(self) -> list[str]:
        if not self.state[1]:
            return []
        if self.most == self.settings.max_tracks:
            return [f"likely targets were dropped, as filter.max_tracks is {self.most}; raise it"]
        return [
            f"likely targets were dropped, as the limit of {MAX_TOTAL_PARTICLES} particles allows "
            f"{self.most} tracks; lower filter.particles, or use lmb-gaussian"
        ]
