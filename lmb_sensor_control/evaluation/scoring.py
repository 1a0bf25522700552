"""All metrics of a run, at each time that the truth lists."""

import logging
import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import astuple, dataclass, field
from functools import cached_property, partial

import numpy as np

from lmb_sensor_control.arrays import FloatArray, IntArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.identity import Frame, label_switches, ospa2
from lmb_sensor_control.evaluation.matching import best_matching, nearby_pairs
from lmb_sensor_control.evaluation.metrics import Gospa, Ospa, check_cutoff
from lmb_sensor_control.evaluation.mot import Mot, mot_metrics
from lmb_sensor_control.models.records import Estimates, Truth

TIME_TOLERANCE = 6e-4
"""Seconds by which a time may differ from itself once rounded to a millisecond."""

_CURVE_POINTS = 600
"""The most points in a curve over time. More would barely show at the width of a chart."""

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Scores:
    """The metrics of a run, all of order 2.

    The arrays are (times,), with one value for each time of the truth. OSPA, its parts and GOSPA
    are in m, and the parts of GOSPA in m². `ospa2` and `label_switches` cover the whole run, and
    show how well labels follow targets.
    """

    times: FloatArray
    ospa: FloatArray
    ospa_localisation: FloatArray
    ospa_cardinality: FloatArray
    gospa: FloatArray
    gospa_localisation: FloatArray
    gospa_missed: FloatArray
    gospa_false: FloatArray
    track_counts: IntArray
    target_counts: IntArray
    ospa2: float
    label_switches: int
    _mot: Callable[[], Mot] = field(repr=False)

    @cached_property
    def mot(self) -> Mot:
        """MOTA, IDF1 and HOTA. They are worked out on first use, which spares a study the time."""
        return self._mot()

    @property
    def mean_ospa(self) -> float:
        """OSPA, averaged over the times."""
        return float(self.ospa.mean())

    @property
    def mean_squared_gospa(self) -> float:
        """The square of GOSPA, averaged over the times: the sum of its parts' means."""
        return float(np.mean(self.gospa**2))

    def mot_text(self) -> dict[str, str]:
        """Return MOTA, IDF1 and HOTA as text in percent, by title.

        A scene that is too crowded to compute them gives a warning and an empty result.
        """
        try:
            return {name.upper(): f"{100 * value:.2f} %" for name, value in vars(self.mot).items()}
        except InputError as error:
            logger.warning("MOTA, IDF1 and HOTA, which reach to twice the cutoff: %s", error)
            return {}

    def summary(self) -> dict[str, float]:
        """Return the mean over the times of each metric in `SUMMARY`, by name."""
        return {name: float(np.mean(getattr(self, name))) for name in SUMMARY}

    def summary_text(self) -> dict[str, str]:
        """Return the figures of `summary` as text with their units, by title."""
        return {
            SUMMARY[name][0]: f"{figure_text(value)} {SUMMARY[name][1]}".strip()
            for name, value in self.summary().items()
        }


SUMMARY = {
    "mean_ospa": ("mean OSPA", "m"),
    "ospa_localisation": ("OSPA localisation", "m"),
    "ospa_cardinality": ("OSPA cardinality", "m"),
    "gospa": ("mean GOSPA", "m"),
    "mean_squared_gospa": ("mean squared GOSPA", "m²"),
    "gospa_localisation": ("GOSPA localisation", "m²"),
    "gospa_missed": ("GOSPA missed", "m²"),
    "gospa_false": ("GOSPA false", "m²"),
    "ospa2": ("OSPA(2)", "m"),
    "label_switches": ("label switches", ""),
}
"""The figures that sum up a run, with the title and unit of each."""


def score(estimates: Iterable[Estimates], truth: Iterable[Truth], cutoff: float) -> Scores:
    """Score the estimates at each time of `truth`, with a `cutoff` in metres.

    A time without estimates counts as having no tracks, and estimates at other times are ignored.
    If there are estimates but none is at a time of the truth, an InputError is raised.
    """
    check_cutoff(cutoff)
    truth = sorted(truth, key=lambda frame: frame.time)
    if not truth:
        raise InputError("there is no truth to score against")
    track_numbers: dict[Hashable, int] = {}
    target_numbers: dict[Hashable, int] = {}
    frames, rows, places = [], [], []
    for found, true in zip(_align(list(estimates), truth), truth, strict=True):
        labels = found.labels.tolist() if found else []
        places.append((found.positions if found else np.zeros((0, 2)), true.positions))
        pairs = nearby_pairs(*places[-1], cutoff)
        matching = (best_matching(pairs, cutoff, 2).distances, (len(labels), len(true.ids)))
        metrics = (Ospa.of_matching(*matching, cutoff, 2), Gospa.of_matching(*matching, cutoff, 2))
        rows.append((true.time, *astuple(metrics[0]), *astuple(metrics[1])))
        frames.append(
            Frame(_number(labels, track_numbers), _number(true.ids, target_numbers), pairs)
        )
    times, total, localisation, cardinality, gospa, matched, missed, false = np.array(rows).T
    return Scores(
        times=times,
        ospa=total,
        ospa_localisation=localisation,
        ospa_cardinality=cardinality,
        gospa=gospa,
        gospa_localisation=matched,
        gospa_missed=missed,
        gospa_false=false,
        track_counts=np.array([len(frame.tracks) for frame in frames]),
        target_counts=np.array([len(frame.targets) for frame in frames]),
        ospa2=ospa2(frames, cutoff),
        label_switches=label_switches(frames, cutoff),
        _mot=partial(_mot, [(frame.tracks, frame.targets) for frame in frames], places, cutoff),
    )


def figure_text(value: float, digits: int = 5) -> str:
    """Return `value` as text with so many significant digits, and never with an exponent."""
    digits = max(digits, len(f"{abs(value):.0f}"))
    return np.format_float_positional(round(value, 9), digits, fractional=False, trim="-")


def nearest_times(times: FloatArray, wanted: FloatArray) -> IntArray:
    """Return the index of the nearest of the sorted `times` (n > 0,) to each of `wanted`."""
    return np.searchsorted((times[1:] + times[:-1]) / 2, wanted)


def thinned(*series: FloatArray | IntArray) -> list[FloatArray]:
    """Return each series (times,), shortened to means of neighbouring values if it is too long."""
    count = len(series[0])
    starts = np.arange(0, count, math.ceil(count / _CURVE_POINTS))
    return [np.add.reduceat(each, starts) / np.diff(starts, append=count) for each in series]


def _align(estimates: list[Estimates], truth: list[Truth]) -> list[Estimates | None]:
    """Return the estimates at each time of the truth, or None where there are none."""
    if not estimates:
        return [None] * len(truth)
    estimates.sort(key=lambda frame: frame.time)
    times = np.array([frame.time for frame in estimates])
    wanted = np.array([frame.time for frame in truth])
    nearest = nearest_times(times, wanted)
    matches = np.abs(times[nearest] - wanted) <= TIME_TOLERANCE
    if not matches.any():
        raise InputError(
            f"no time of the tracks ({times[0]:.3f} to {times[-1]:.3f} s) matches a time of the "
            f"truth ({wanted[0]:.3f} to {wanted[-1]:.3f} s); list the truth at the times of scans"
        )
    return [estimates[i] if match else None for i, match in zip(nearest, matches, strict=True)]


def _mot(
    numbers: list[tuple[IntArray, IntArray]],
    places: list[tuple[FloatArray, FloatArray]],
    cutoff: float,
) -> Mot:
    pairs = (nearby_pairs(*both, 2 * cutoff) for both in places)
    return mot_metrics([Frame(*n, near) for n, near in zip(numbers, pairs, strict=True)], cutoff)


def _number(names: Sequence[Hashable], numbers: dict[Hashable, int]) -> IntArray:
    """Return the number of each name (n,). A new name is added to `numbers` with the next one."""
    return np.array([numbers.setdefault(name, len(numbers)) for name in names], dtype=np.int64)
