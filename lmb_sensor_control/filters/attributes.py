"""What the tracker knows of each track besides its label, existence and density."""

import functools
from typing import NamedTuple

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray


class TrackAttributes(NamedTuple):
    """Arrays with a row for each track. A filter passes them on unread; a new track's are zero.

    Fields may share one array, so change them with `_replace` and never in place. The tables with
    a column for each sensor grow as sensors appear: use `column` and `with_column`.
    """

    unseen_time: FloatArray
    """Seconds since the track was last detected."""
    confirmed: BoolArray
    """Whether the track counts as a target, by the thresholds in the `report` parameters."""
    class_name: np.ndarray
    """The class of its detections, the likeliest if they differ, or "" for none."""
    class_evidence: FloatArray
    """The seconds for which it was detected as each confusable class, (tracks, classes)."""
    class_run: FloatArray
    """The seconds for which it has taken other classes since it was last detected as its own."""
    ghost: FloatArray
    """The probability that it follows a reflection or a stray part of another target."""
    echo_prior: FloatArray
    """The prior odds that it follows a multipath echo of a target that is nearer to the sensor."""
    echo_by_misses: FloatArray
    """What its detections and misses add to the logarithm of those odds."""
    echo_by_counts: FloatArray
    """What its detections' numbers of returns add to it."""
    lookalike: FloatArray
    """The probability that it follows an object which the detector mistakes for a target."""
    score_log_odds: FloatArray
    """The fading sum of the log odds that its detections' scores gave for a target."""
    score_count: FloatArray
    """The fading number of those scores."""
    first_position: FloatArray
    """Where it was first detected, (tracks, 2), if an extension needs it."""
    last_position: FloatArray
    """Where it was last detected, (tracks, 2), if an extension needs it."""
    rest_position: FloatArray
    """Where it was when it was last seen to move, (tracks, 2), if an extension needs it."""
    time_to_settle: FloatArray
    """Seconds for which it may still stand there before it can be taken for a fixed reflector."""
    last_sensor: IntArray
    """One more than the index of the sensor that detected it last, or 0 for none."""
    unhidden_excess: FloatArray
    """By how much it is likelier than the average target not to be hidden, (tracks, sensors)."""
    detection_number: IntArray
    """One more than the row of its detection in the newest scan, or 0, (tracks, sensors)."""
    history_key: IntArray
    """Its key in the newest snapshot that was kept for the smoother, or 0."""

    @classmethod
    def blank(cls, count: int) -> "TrackAttributes":
        """The attributes of `count` new tracks: all 0, False or "", with no sensor columns yet."""
        return _blank(count)

    @property
    def echo(self) -> FloatArray:
        """The probability that each track, if it exists, follows a multipath echo."""
        odds = self.echo_prior * np.exp(self.echo_by_misses + self.echo_by_counts)
        return odds / (1 + odds)

    @property
    def genuine(self) -> FloatArray:
        """The probability that each track, if it exists, is no ghost, echo or lookalike."""
        if self.echo_prior is _blank(len(self.ghost)).echo_prior:
            return (1 - self.ghost) * (1 - self.lookalike)
        return (1 - self.ghost) * (1 - self.lookalike) * (1 - self.echo)

    def take(self, rows: IntArray) -> "TrackAttributes":
        """The attributes of the tracks `rows`, in that order."""
        fields = zip(self, _blank(len(self.ghost)), _blank(len(rows)), strict=True)
        return TrackAttributes._make(
            [new if own is old else own.take(rows, 0) for own, old, new in fields]
        )

    def with_births(self, count: int) -> "TrackAttributes":
        """These attributes, followed by those of `count` new tracks."""
        before, grown = len(self.ghost), []
        for own, old, new in zip(self, _blank(before), _blank(before + count), strict=True):
            if own is old:
                grown.append(new)
            else:
                added = (
                    new[before:] if own.ndim == 1 else np.zeros((count, own.shape[1]), own.dtype)
                )
                grown.append(np.concatenate((own, added)))
        return TrackAttributes._make(grown)


@functools.lru_cache(maxsize=1024)
def _blank(count: int) -> TrackAttributes:
    """The attributes of `count` new tracks, as read-only views that take no memory.

    Most fields are of extensions that are not in use, and so stay these very arrays. They are
    recognised by that, and cost no time when tracks are dropped or added.
    """

    def filled(value: object, kind: type, *columns: int) -> np.ndarray:
        return np.broadcast_to(np.array(value, kind), (count, *columns))

    zeros, whole, places = filled(0, float), filled(0, np.int64), filled(0, float, 2)
    table = filled(0, float, 0)
    return TrackAttributes(
        unseen_time=zeros,
        confirmed=filled(False, bool),
        class_name=filled("", object),
        class_evidence=table,
        class_run=zeros,
        ghost=zeros,
        echo_prior=zeros,
        echo_by_misses=zeros,
        echo_by_counts=zeros,
        lookalike=zeros,
        score_log_odds=zeros,
        score_count=zeros,
        first_position=places,
        last_position=places,
        rest_position=places,
        time_to_settle=zeros,
        last_sensor=whole,
        unhidden_excess=table,
        detection_number=filled(0, np.int64, 0),
        history_key=whole,
    )


def column(table: np.ndarray, index: int) -> np.ndarray:
    """One sensor's column of a `table` (tracks, sensors); zeros if it has none yet."""
    return table[:, index] if index < table.shape[1] else np.zeros(len(table), table.dtype)


def with_column(table: np.ndarray, index: int, values: np.ndarray) -> np.ndarray:
    """A copy of a `table` (tracks, sensors), with `values` in one sensor's column."""
    missing = index + 1 - table.shape[1]
    changed = np.pad(table, ((0, 0), (0, missing))) if missing > 0 else table.copy()
    changed[:, index] = values
    return changed
