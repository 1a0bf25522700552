"""Giving up a track, or a part of one, that no longer says where its target is."""

from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import TINY, BoolArray
from lmb_sensor_control.densities.modes import in_modes_only, mode_spreads
from lmb_sensor_control.filters.tracks import Tracks

_LEAST_PEAK = 0.5
"""The existence of the likely track by which `without_lost_modes` judges the unlikely ones."""


def without_lost_modes(tracks: Tracks, std: float, detected: BoolArray) -> Tracks:
    """The tracks less the modes in which σx² + σy² exceeds `std`², and less their existence.

    Someone who was seen standing may since have walked off to anywhere. That share of the track is
    given up, and the rest stays sharp. An unlikely track with modes is given up sooner: once its
    density r·p is nowhere higher than that of a likely one at the limit. A track with no mode left
    gets the existence 0. The tracks that are `detected` lose nothing.
    """
    weights, spreads = mode_spreads(tracks.densities)
    kept = (spreads <= std**2) | detected[:, None]
    if weights.shape[1] > 1:
        peaks = tracks.existence * (weights / (spreads + TINY)).sum(axis=1)
        kept &= (detected | (peaks * std**2 > _LEAST_PEAK))[:, None]
    if kept.all():
        return tracks
    left = np.minimum((weights * kept).sum(axis=1), 1.0)
    densities = in_modes_only(tracks.densities, kept | (left == 0)[:, None])
    return replace(tracks, existence=tracks.existence * left, densities=densities)
