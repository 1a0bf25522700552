"""The number of returns in a grouped detection, as evidence for a target."""

import math
from dataclasses import replace

import numpy as np

from lmb_sensor_control.models.return_counts import ReturnCounts
from lmb_sensor_control.tracking.step import Extension, Step

_MEMORY = 60.0
"""Seconds over which what was learned fades."""


class GroupSizes(Extension):
    """Learns each sensor's `ReturnCounts` from its confirmed tracks and its false detections."""

    def prepare(self, step: Step) -> None:
        scan = step.scan
        if scan.counts is not None and (usual := self.state.get(step.raw.sensor_id)):
            odds = usual.odds(scan.counts, scan.polar[:, 0])
            step.scan = replace(scan, usual_counts=usual, count_odds=odds)

    def finish(self, step: Step) -> None:
        scan, tracks = step.scan, step.updated
        if scan.counts is None:
            return
        real = tracks.real * tracks.attributes.confirmed
        true = np.bincount(step.fed + 1, real, len(scan.counts) + 1)[1:]
        self.state.setdefault(step.raw.sensor_id, ReturnCounts()).add(
            scan.counts,
            scan.polar[:, 0],
            true * scan.evidence,
            step.false * scan.evidence,
            math.exp(-step.interval / _MEMORY),
        )
