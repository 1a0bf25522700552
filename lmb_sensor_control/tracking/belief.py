"""What a tracker hands to a planner."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.records import View
from lmb_sensor_control.tracking.extensions.search_grid import UndetectedGrid


@dataclass(frozen=True, eq=False)
class Belief:
    """All that is known of the targets at `time`.

    `tracks` has the tentative tracks too, and `reported` (tracks,) marks those that the user gets.
    `undetected` is the search grid, if there is one. `views` holds the field of view that each
    sensor last stated, by sensor id. `stay_time` is what the tracker has learned in place of
    `motion.stay_time`, if its motion model has a use for it.
    """

    time: float
    tracks: Tracks
    reported: BoolArray
    undetected: UndetectedGrid | None = None
    views: Mapping[str, View] = field(default_factory=dict)
    stay_time: float | None = None
