"""Classes that the detector may confuse: each track keeps a belief over them."""

import math

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, where_true
from lmb_sensor_control.filters.attributes import TrackAttributes
from lmb_sensor_control.parameters.tracking import SensorParameters
from lmb_sensor_control.tracking.step import Extension, Step

_MEAN_RUN = 0.5
"""The mean length of a run of one wrong class, as a share of the longest. Detections that are so
far apart count as independent evidence."""

_MOST_EVIDENCE = 4.0
"""The most evidence that a track keeps for a class, in lengths of the longest run. Older evidence
is forgotten, so that many brief mistakes never add up."""

_LEAST_EVIDENCE = 0.01
"""The seconds of evidence in a scan that comes no later than its sensor's last one."""

_LONGEST_GAP = 0.5
"""A run of a wrong class begins only on a track that was detected within so many seconds. After a
longer gap, something else has had the time to take the target's place."""

_MOST_CLASSES = 256
"""The classes that get a column of evidence. Any further ones are never confused."""


class ClassConfusion(Extension):
    """Weighs each pair by the class of its detection, and gives each track its likeliest class.

    A track's evidence s(c) is the time for which it was detected as the class c. Its belief is
    b(c) ∝ exp(k·s(c)), where k is ln((1 − ε)/ε) for each mean run, and ε is
    `sensor.class_confusion_probability`. Compared with the likeliest class, another one has the
    likelihood

        min(1, b(c)/b(likeliest) + P(the detector confuses them now))

    That probability is ε at the start of a run of mistakes, and 1 within it.

    A person who is called a car looks just like a car that has taken their place. Only time tells
    them apart, so a run ends after `sensor.class_confusion_time`, and its evidence is withdrawn. A
    track with less evidence than that for its own class changes its class first.

    `state` holds the column of each class in `TrackAttributes.class_evidence`.
    """

    def allow(self, step: Step) -> FloatArray | None:
        if not _confusable(step):
            return None
        assert step.scan.classes is not None
        model, terms, tracks = step.scan.sensor.parameters, step.terms, step.attributes
        own, sent = tracks.class_name[terms.track], step.scan.classes[terms.measurement]
        pairs = where_true((own != sent) & (own != "") & (sent != ""))
        if not len(pairs):
            return None
        track, own, sent = terms.track[pairs], own[pairs], sent[pairs]
        columns = _with_columns(self.state, step.scan.classes, tracks.class_name)
        evidence = _evidence(tracks, columns, model)
        first, second = _looked_up(columns, own), _looked_up(columns, sent)
        known, listed = evidence[track, second] > 0, _listed(sent, model)
        chance, longest = model.class_confusion_probability, model.class_confusion_time
        rate = math.log((1 - chance) / chance) / (_MEAN_RUN * longest)
        lead = np.maximum(evidence[track, first] - evidence[track, second], 0.0)
        odds = np.exp(-rate * lead) * listed

        run, unseen = tracks.class_run[track], tracks.unseen_time[track]
        goes_on = known & (run > 0) & (run + unseen <= longest)
        # A wrong class that begins together with a wrong range is rather another target.
        right_range = np.broadcast_to(step.wrong_range, len(terms.track))[pairs] <= 0.5
        begins = (unseen <= _LONGEST_GAP) & (run + unseen <= longest) & right_range
        likelihood = np.where(goes_on, 1.0, odds * (known | begins) + chance * begins)
        possible = (first >= 0) & (second >= 0) & (listed | (step.tracks.labels[track] > 0))
        factors = np.ones(len(terms.track))
        factors[pairs] = np.minimum(likelihood, 1.0) * possible
        return factors

    def learn(self, step: Step) -> None:
        if not _confusable(step):
            return
        assert step.scan.classes is not None
        model, tracks = step.scan.sensor.parameters, step.attributes
        self.state = columns = _with_columns(self.state, step.scan.classes, tracks.class_name)
        sent = np.append(step.scan.classes, "")[step.fed]
        rows = where_true(sent != "")
        sent, own, longest = sent[rows], tracks.class_name[rows], model.class_confusion_time
        first, second = _looked_up(columns, own), _looked_up(columns, sent)
        seconds = min(max(step.interval, _LEAST_EVIDENCE), _MEAN_RUN * longest)

        evidence = _evidence(tracks, columns, model)
        evidence[rows, second] += seconds
        overtakes = (evidence[rows, second] > evidence[rows, first]) & _listed(sent, model)
        agrees = (own == "") | (own == sent) | overtakes
        names, run = tracks.class_name.copy(), tracks.class_run.copy()
        names[rows] = np.where(agrees, sent, own)
        run[rows] = np.where(agrees, 0.0, run[rows] + seconds)
        ended = run[rows] > longest
        evidence[rows[ended], second[ended]] = 0.0

        excess = evidence[rows, np.where(agrees, second, first)] - _MOST_EVIDENCE * longest
        evidence[rows] = np.clip(
            evidence[rows] - np.maximum(excess, 0.0)[:, None], 0.0, _MOST_EVIDENCE * longest
        )
        step.attributes = tracks._replace(
            class_name=names, class_evidence=evidence[:, :-1], class_run=run
        )


def _confusable(step: Step) -> bool:
    scan = step.scan
    return scan.classes is not None and bool(scan.sensor.parameters.class_confusion_probability)


def _listed(names: np.ndarray, model: SensorParameters) -> BoolArray:
    """Which of the classes a track may take on."""
    return np.array([not model.classes or name in model.classes for name in names], dtype=bool)


def _with_columns(columns: dict[str, int], *classes: np.ndarray) -> dict[str, int]:
    """The `columns`, or a copy of them with one more for each class that is new."""
    new = sorted(set().union(*classes) - columns.keys() - {""})[: _MOST_CLASSES - len(columns)]
    return columns | {name: len(columns) + k for k, name in enumerate(new)} if new else columns


def _looked_up(columns: dict[str, int], names: np.ndarray) -> IntArray:
    """The column of each class, or -1 if it has none."""
    return np.array([columns.get(name, -1) for name in names], dtype=np.int64)


def _evidence(
    tracks: TrackAttributes, columns: dict[str, int], model: SensorParameters
) -> FloatArray:
    """A copy of the tracks' evidence for all `columns`, and a last one of zeros for no class.

    A class that came from a sensor which confuses none has the most evidence.
    """
    table = np.zeros((len(tracks.class_name), len(columns) + 1))
    table[:, : tracks.class_evidence.shape[1]] = tracks.class_evidence
    given = where_true(table.sum(axis=1) == 0)
    own = _looked_up(columns, tracks.class_name[given])
    table[given, own] = (own >= 0) * _MOST_EVIDENCE * model.class_confusion_time
    return table
