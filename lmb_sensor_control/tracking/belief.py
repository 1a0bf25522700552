"""What a tracker hands to a planner."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.densities.modes import forecast_of
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.motion import Forecast, motion_model
from lmb_sensor_control.models.records import View
from lmb_sensor_control.parameters.tracking import MotionParameters
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid, PeopleGrids


@dataclass(frozen=True, eq=False)
class Belief:
    """All that is known of the targets at `time`. Later scans do not change it."""

    time: float
    tracks: Tracks
    """All tracks, the tentative ones too."""
    reported: BoolArray
    """Which of them the user gets, (tracks,)."""
    undetected: CountGrid | None = None
    """The targets that no track stands for, if `search.enabled` is set."""
    views: Mapping[str, View] = field(default_factory=dict)
    """The field of view that each sensor last stated, by sensor id."""
    stay_time: float | None = None
    """What the tracker has learned in place of `motion.stay_time`, with the pedestrian model."""
    undetected_people: PeopleGrids | None = None
    """With that model and search, `undetected` split into those who stand and those who walk."""
    usual_people: PeopleGrids | None = None
    """The mean number of people on the same cells, tracked or not. The undetected tend to it where
    no sensor looks. It is learned if `search.learn` is set, and else follows from `search`."""

    @property
    def real(self) -> FloatArray:
        """The probability (tracks,) that each track exists and is neither ghost nor lookalike."""
        return self.tracks.real

    def forecast(self, motion: MotionParameters) -> Forecast:
        """Return the tracks mode by mode, to be predicted with the learned stay time."""
        if self.stay_time is not None:
            motion = replace(motion, stay_time=self.stay_time)
        return forecast_of(self.tracks.densities, self.tracks.existence, motion_model(motion))
