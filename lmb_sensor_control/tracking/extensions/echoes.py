"""Multipath echoes: a target that a radar also sees by way of a wall, as if it were elsewhere.

An echo moves like a target, and can be metres from its source. Three things tell them apart. Its
path is longer, so it needs a target at a shorter range. It is detected only now and then, while the
angles suit. And it has fewer returns than a target at its range.
"""

import math
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.tracking.step import Extension, Step

_DETECTION = 0.5
"""An echo is detected this many times as often as a target. With less, the second or so for which
an echo can be steady is enough to report it. With more, only steadier targets are reported."""

_MOST_DETECTION = 0.7
"""A target's detection probability counts as at most this, so that one which is missed now and then
is no echo, whatever `sensor.detection_probability` says."""

_SUREST = -12.0
"""The log odds that detections and misses give are kept between this and 0, since a track can slip
from a target to an echo, or back. A track that was reported with no target before it starts here.
Nearer to 0, a few runs of misses turn a target into an echo."""

_LONGEST_RUN = 1.0
"""Seconds for which a run of misses speaks for an echo. After that the target may be hidden."""

_LIFETIME = 2.0
"""The mean seconds that an echo lasts. With more, its track lingers and takes other returns."""

_STRENGTH = 0.4
"""An echo has this share of the returns of a target at its range."""

_COUNTS_KEPT = 3.0
"""The numbers of returns count as much as this many independent scans, however many there were."""

_MOST_PER_COUNT = 1.5
"""The limit of the log odds that one number of returns gives. With `_COUNTS_KEPT`, it bounds what
counts against a weak target, so that steady detections get it reported in the end."""


class Echoes(Extension):
    """Estimates the odds that each track follows an echo, for sensors with an `echo_share`.

    It delays the report of a target that appears beyond another, most of all that of a weak one.
    An echo that is as steady as a target, as off a metal wall, is reported too.
    """

    def prepare(self, step: Step) -> None:
        """An echo ends much sooner than a target leaves."""
        tracks = step.before
        ended = tracks.attributes.echo * -math.expm1(-step.dt / _LIFETIME)
        step.before = replace(tracks, existence=tracks.existence * (1 - ended))

    def allow(self, step: Step) -> BoolArray | None:
        """A likely echo may not take the best detection of a track that is likelier to be its
        target. Otherwise the track of an echo could take over someone who walks through it."""
        terms, tracks = step.terms, step.predicted
        suspect = (tracks.attributes.echo > 0.5)[terms.track]
        if not suspect.any():
            return None
        fit = terms.likelihood * (tracks.real)[terms.track]
        best, claim = np.zeros(len(tracks)), np.zeros(len(step.scan.polar))
        np.maximum.at(best, terms.track, fit)
        np.maximum.at(claim, terms.measurement, fit * (~suspect & (fit == best[terms.track])))
        return ~suspect | (fit >= claim[terms.measurement])

    def learn(self, step: Step) -> None:
        model, old = step.scan.sensor.parameters, step.attributes
        if not (model.echo_share and step.scan.sensor.measurement.ranged):
            # What a sensor without echoes detects is not one.
            by_misses = np.where(step.detected, _SUREST, old.echo_by_misses)
            step.attributes = old._replace(echo_by_misses=by_misses)
            return
        prior = model.echo_share / (1 - model.echo_share) * _nearer_target(step)
        by_misses = old.echo_by_misses + step.with_births(_by_misses(step), 0.0)
        by_misses[(step.tracks.labels > 0) & (old.echo_prior < 1)] = _SUREST
        step.attributes = old._replace(
            echo_prior=np.maximum(old.echo_prior, prior),
            echo_by_misses=by_misses.clip(_SUREST, 0.0),
            echo_by_counts=_by_counts(step),
        )


def _nearer_target(step: Step) -> FloatArray:
    """The probability, for each track, that the sensor sees a target at a shorter range.

    Each track's probability is squared, so that stray returns hardly delay the nearest target.
    """
    tracks, genuine = step.tracks, step.posterior.tracks.attributes.genuine
    real = (
        tracks.existence * step.with_births(genuine, 1.0) * step.with_births(step.in_view > 0.1, 1)
    )
    order = range_and_bearing(step.scan.pose, tracks.positions)[0].argsort()
    none = np.ones(len(tracks))
    none[order[1:]] = np.cumprod(1 - real[order[:-1]] ** 2)
    return 1 - none


def _by_misses(step: Step) -> FloatArray:
    """This scan's share of log p(detected or missed | echo) / p(the same | target), by track."""
    seen = step.posterior.seen
    target = np.minimum(
        step.scan.sensor.parameters.visible_fraction * step.in_view, _MOST_DETECTION
    )
    if_missed = np.log((1 - _DETECTION * target) / (1 - target))
    if_missed *= step.posterior.tracks.attributes.unseen_time < _LONGEST_RUN
    return step.scan.evidence * (seen * math.log(_DETECTION) + (1 - seen) * if_missed)


def _by_counts(step: Step) -> FloatArray:
    """The fading sum of the log odds that each track's numbers of returns give for an echo."""
    scan, before = step.scan, step.attributes.echo_by_counts
    if scan.counts is None or scan.usual_counts is None:
        return before
    each = scan.usual_counts.log_odds_of_weaker(scan.counts, scan.polar[:, 0], _STRENGTH)
    newest = _COUNTS_KEPT * np.append(each.clip(-_MOST_PER_COUNT, _MOST_PER_COUNT), 0)[step.fed]
    return before + (step.fed >= 0) * -math.expm1(-scan.evidence / _COUNTS_KEPT) * (newest - before)
