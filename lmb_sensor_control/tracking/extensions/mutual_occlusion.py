"""A target behind another is not expected to be detected."""

import numpy as np

from lmb_sensor_control.models.shadows import unhidden
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_LEAST_SHARE = 0.05
"""The share of pD that is left behind another target, as a part of a person often shows."""


class MutualOcclusion(Extension):
    """Lowers each track's pD by the probability that another target stands in front of it."""

    def weigh(self, step: Step) -> NamedFactors:
        radius, tracks = step.scan.sensor.parameters.target_radius, step.tracks
        if not radius or len(tracks) < 2:
            return {}
        means, covariances = tracks.densities.moments()
        variances = (covariances[:, 0, 0] + covariances[:, 1, 1]) / 2
        clear = unhidden(step.scan.pose[:2], means[:, :2], variances, tracks.existence, radius)
        return {"unoccluded": np.maximum(clear, _LEAST_SHARE)}
