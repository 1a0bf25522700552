"""One scan on its way through the tracker, and the points at which an extension can act on it."""

from collections.abc import Callable, Collection
from functools import cached_property
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.densities.protocol import Likelihoods
from lmb_sensor_control.filters.attributes import TrackAttributes
from lmb_sensor_control.filters.tracks import Posterior, Tracks
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.tracking.factors import Factors, NamedFactors
from lmb_sensor_control.tracking.sensor_record import SensorRecord

_FIRST_STEP = 1.0
"""The first scan is taken to come this many seconds after the start, for the fixed birth terms."""


class Step:
    """The results that the stages of `Tracker.update` hand on, in the order in which they arise.

    `raw` is the scan as it came, `scan` its usable detections under the sensor's model, and
    `record` what is known of that sensor. `ahead` is the scan's time less the tracker's, or None
    for the first scan.
    """

    motion: MotionModel
    """The motion model, with the stay time that has been learned."""
    predicted: Tracks
    """The tracks at the time of the scan, before the update."""
    factors: Factors
    """What the extensions say of the detection probability, the births and the clutter."""
    sensor_detection: FloatArray
    """⟨p, pD⟩ of each predicted track by the sensor's model alone, without the `factors`."""
    clutter: FloatArray
    """False detections per metre and radian, at each detection."""
    births: FloatArray
    """The same for first detections of new targets, from each place: (detections, places)."""
    terms: Likelihoods
    """How well each detection fits each track."""
    wrong_range: FloatArray | float = 0.0
    """For each pair in `terms`, the probability that the range is an outlier, given that pair."""
    posterior: Posterior
    """The filter's result."""
    false: FloatArray
    """The probability that each detection is clutter."""
    fed: IntArray
    """The detection that updated or started each track, after the births, or -1."""
    detected: BoolArray
    """Which tracks, after the births, this scan has detected."""
    updated: Tracks
    """The posterior's tracks and the births, confirmed but not yet pruned or labelled."""
    given_up: FloatArray | float = 0.0
    """The existence that each of those has lost with the modes that `filter.lost_std` ends."""

    def __init__(
        self,
        raw: Scan,
        record: SensorRecord,
        scan: SensorScan,
        tracks: Tracks,
        ahead: float | None,
        interval: float,
    ) -> None:
        self.raw, self.record, self.scan = raw, record, scan
        self.before = self.tracks = tracks
        """The tracks before the prediction, and as they are at the present stage."""
        self.first, ahead = ahead is None, _FIRST_STEP if ahead is None else ahead
        self.dt, self.lag = max(ahead, 0.0), max(-ahead, 0.0)
        """Seconds by which the scan is newer than any before it, or older than the newest."""
        self.interval = interval
        """Seconds since this sensor's last scan."""

    @property
    def attributes(self) -> TrackAttributes:
        """The attributes of the present `tracks`."""
        return self.tracks.attributes

    @attributes.setter
    def attributes(self, attributes: TrackAttributes) -> None:
        old = self.tracks
        self.tracks = Tracks(old.labels, old.existence, old.densities, attributes)

    @property
    def starts_period(self) -> bool:
        """Whether this scan is the first of those that share their evidence, or has its own."""
        if self.scan.evidence == 1:
            return True
        period = self.scan.sensor.parameters.correlation_time
        return self.raw.time % period < self.interval

    def with_births(self, values: np.ndarray, new: float) -> np.ndarray:
        """`values` for the posterior's tracks, then `new` for each birth."""
        return np.concatenate([values, np.full(len(self.tracks) - len(values), new)])

    @cached_property
    def in_view(self) -> FloatArray:
        """⟨p, pD⟩ of each of the posterior's tracks, were it neither a ghost nor hidden."""
        detection = self.sensor_detection * self.factors.unoccluded
        return np.minimum(detection, 1.0)[self.posterior.source]


class Extension:
    """A part of the tracker that models one effect of real sensors or places.

    It overrides some of the methods from `screen` to `finish`, which the tracker calls in that
    order for each scan. No extension reads what another gave at the same point, so the order of the
    extensions does not matter.

    It is made anew when the parameters or the map change. All that it has learned is in `state`,
    which the new one takes over. A scan can still be refused after `allow`, so `state` changes only
    from `learn` on.
    """

    state: Any

    def reset(self) -> None:
        """Start with nothing learned."""
        self.state = {}

    def take_over(self, old: "Extension") -> None:
        """Go on from the extension that this one replaces."""
        self.state = old.state

    def screen(self, step: Step) -> BoolArray | None:
        """Which detections of `step.scan` may be of targets, or None for all."""
        return None

    def prepare(self, step: Step) -> None:
        """Act before the prediction.

        This may replace `step.before` with tracks that are moved or less likely, or `step.scan`
        with a copy that says more of each detection, such as its speed over the ground.
        """

    def weigh(self, step: Step) -> NamedFactors:
        """The `Factors` that this extension gives to the update of `step.predicted`."""
        return {}

    def allow(self, step: Step) -> BoolArray | FloatArray | None:
        """Which pairs of a track and a detection in `step.terms` are possible, or None for all.

        In place of a mask, it may give a factor on the likelihood of each pair.
        """
        return None

    def learn(self, step: Step) -> None:
        """After the update and the births, change `state` and its own `step.attributes`."""

    def finish(self, step: Step) -> None:
        """Act after the tracks are pruned and labelled."""

    def warnings(self) -> list[str]:
        """What the user should know, a line for each."""
        return []


def overridden_methods(parts: Collection[Extension]) -> dict[str, list[Callable[[Step], Any]]]:
    """For each point of the update, the methods of those `parts` that act there."""
    return {
        point: [
            getattr(part, point)
            for part in parts
            if getattr(type(part), point) is not getattr(Extension, point)
        ]
        for point in ("screen", "prepare", "weigh", "allow", "learn", "finish")
    }
