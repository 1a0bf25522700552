"""Gaussian mixtures in flat arrays: selection, moments and reduction."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from lmb_sensor_control.arrays import (
    TINY,
    BoolArray,
    FloatArray,
    IntArray,
    expand_ranges,
    group_argmax,
    group_sum,
    outer,
)

Self = TypeVar("Self", bound="Mixtures")

_MERGE_DISTANCE = 2.0
"""Components within this many standard deviations of a heavier one are merged into it."""

_MOST_BLUR = 2.0
"""But not if the merged position variance would be over this many times that of the sharper one."""


@dataclass(frozen=True, eq=False)
class Mixtures:
    """One mixture per track.

    `owner` (components,) is each component's track: ascending, and at least one for each track.
    A track's `weights` sum to 1. `means` is (components, d) and `covariances` (components, d, d).
    `modes` (components,) is each one's mode of motion, or None if the motion model has only one.
    """

    owner: IntArray
    weights: FloatArray
    means: FloatArray
    covariances: FloatArray
    modes: IntArray | None = None

    @classmethod
    def single(cls: type[Self], means: FloatArray, covariances: FloatArray) -> Self:
        """One Gaussian per track."""
        return cls(np.arange(len(means)), np.ones(len(means)), means, covariances)

    def __len__(self) -> int:
        return int(self.owner[-1]) + 1 if len(self.owner) else 0

    def components(self, indices: IntArray) -> tuple[IntArray, IntArray]:
        """For each component of the chosen tracks: its track's place in `indices`, and its row."""
        counts = np.bincount(self.owner)
        return expand_ranges((counts.cumsum() - counts)[indices], counts[indices])

    def take(self: Self, indices: IntArray) -> Self:
        """The mixtures of the chosen tracks, in that order."""
        if len(self.owner) == len(self):
            owner, rows = np.arange(len(indices)), indices
        else:
            owner, rows = self.components(indices)
        return self.chosen(rows, owner, self.weights[rows])

    def chosen(self: Self, rows: IntArray, owner: IntArray, weights: FloatArray) -> Self:
        """The components `rows`, each with a new `owner` and weight."""
        modes = None if self.modes is None else self.modes[rows]
        return type(self)(
            owner, weights, self.means.take(rows, 0), self.covariances.take(rows, 0), modes
        )

    def concatenate(self: Self, other: Self) -> Self:
        """These tracks, then the other's."""
        return type(self)(
            np.concatenate([self.owner, other.owner + len(self)]),
            np.concatenate([self.weights, other.weights]),
            np.concatenate([self.means, other.means]),
            np.concatenate([self.covariances, other.covariances]),
            joined_modes(self.modes, other.modes),
        )

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """Each track's mean (tracks, d) and covariance (tracks, d, d)."""
        if len(self.owner) == len(self):
            return self.means, self.covariances
        return self._moments

    @cached_property
    def _moments(self) -> tuple[FloatArray, FloatArray]:
        return self.merged(self.owner, len(self))[1:]

    @cached_property
    def positions(self) -> FloatArray:
        """Each track's mean position (tracks, 2), in a third of the time that `moments` takes."""
        if len(self.owner) == len(self):
            return self.means[:, :2]
        return group_sum(self.owner, self.weights[:, None] * self.means[:, :2], len(self))

    def reduce(self: Self, most: int) -> Self:
        """At most `most` components per track and mode, with the mean and covariance of each kept.

        In each round a track's heaviest free component takes in those that are like it. The last
        takes in all that remain.
        """
        tracks = len(self)
        if len(self.owner) == tracks:
            return self
        if self.modes is not None:
            count = int(self.modes.max()) + 1
            slots, group = np.unique(self.owner * count + self.modes, return_inverse=True)
            order = group.argsort(kind="stable")
            grouped = replace(self.chosen(order, group[order], self.weights[order]), modes=None)
            reduced = grouped.reduce(most)
            owner, modes = np.divmod(slots[reduced.owner], count)
            return replace(reduced, owner=owner, modes=modes)
        if most == 1:
            return type(self)(np.arange(tracks), *self.merged(self.owner, tracks))
        cluster = np.zeros(len(self.owner), dtype=np.int64)
        free = np.arange(len(self.owner))
        for _ in range(most - 1):
            owner = self.owner[free]
            leader = free[group_argmax(owner, self.weights[free], tracks)[owner]]
            free = free[~self._alike(free, leader)]
            if not len(free):
                break
            cluster[free] += 1
        counts = np.maximum.reduceat(cluster, np.searchsorted(self.owner, np.arange(tracks))) + 1
        ends = counts.cumsum()
        merged = self.merged((ends - counts)[self.owner] + cluster, int(ends[-1]))
        return type(self)(np.repeat(np.arange(tracks), counts), *merged)

    def _alike(self, rows: IntArray, leaders: IntArray) -> BoolArray:
        """Which of the components `rows` may be merged into their `leaders`.

        The distance is the Mahalanobis distance of the whole state by the leader's covariance, with
        position, velocity and each further entry taken as independent. Distance alone would let
        the wide component of a miss swallow the sharp one of a detection in the same place.
        """
        gaps = self.means.take(rows, 0) - self.means.take(leaders, 0)
        variances = self.covariances.diagonal(axis1=1, axis2=2)
        own, dx, dy = variances.take(leaders, 0), gaps[:, 0:4:2], gaps[:, 1:4:2]
        xx, yy = own[:, 0:4:2], own[:, 1:4:2]
        xy = self.covariances.diagonal(1, 1, 2)[leaders, 0:3:2]
        planar = (yy * dx * dx - 2 * xy * dx * dy + xx * dy * dy) / (xx * yy - xy * xy + 1e-60)
        squared = planar[:, 0] + planar[:, 1]
        if gaps.shape[1] > 4:
            squared += (gaps[:, 4:] ** 2 / (own[:, 4:] + 1e-60)).sum(axis=1)
        spread = variances[:, 0] + variances[:, 1]
        first, second = spread[rows], spread[leaders]
        share = self.weights[rows] / (self.weights[rows] + self.weights[leaders])
        sharp = second + share * (first - second) <= _MOST_BLUR * np.minimum(first, second)
        return sharp & (squared <= _MERGE_DISTANCE**2)

    def merged(self, group: IntArray, size: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The weight, mean and covariance of each `group` (components,); 0 for an empty one."""
        weights = group_sum(group, self.weights, size)
        share = (self.weights / (weights[group] + TINY))[:, None]
        means = group_sum(group, share * self.means, size)
        spread = self.covariances + outer(self.means - means.take(group, 0))
        return weights, means, group_sum(group, share[:, :, None] * spread, size)


def joined_modes(first: IntArray | None, second: IntArray | None) -> IntArray | None:
    """The modes of two sets of tracks in a row. A set without tracks need not have any."""
    if first is None or second is None:
        return second if first is None else first
    return np.concatenate([first, second])
