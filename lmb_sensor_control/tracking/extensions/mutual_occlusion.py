"""A target behind another is not expected to be detected."""

import numpy as np

from lmb_sensor_control.densities.modes import forecast_of, modes_of
from lmb_sensor_control.filters.tracks import missed_existence
from lmb_sensor_control.models.shadows import unhidden
from lmb_sensor_control.tracking.factors import NamedFactors
from lmb_sensor_control.tracking.step import Extension, Step

_LEAST_SHARE = 0.05
"""The share of pD that is left behind another target, as a part of a person often shows."""

_SOLID_TIME = 1.0
"""With modes, a track casts a shadow for this many seconds after its last detection. Otherwise the
tracks of two people who have left could each explain why the other is not seen, for good."""


class MutualOcclusion(Extension):
    """Lowers each track's pD by the probability that another target stands in front of it.

    Each track is taken in its likeliest mode. People who stand hide each other for a long time, so
    with modes the doubt about a shadow is not drawn anew in each scan: a track that has been missed
    is that much likelier to be in it, by Bayes' rule for one miss.
    """

    def weigh(self, step: Step) -> NamedFactors:
        radius, tracks = step.scan.sensor.parameters.target_radius, step.tracks
        if not radius or len(tracks) < 2:
            return {}
        now = forecast_of(tracks.densities, tracks.existence, step.motion)
        likeliest = np.arange(len(tracks)), now.weights.argmax(axis=1)
        means, covariances = now.means[likeliest], now.covariances[likeliest]
        variances = (covariances[:, 0, 0] + covariances[:, 1, 1]) / 2
        has_modes, solid = modes_of(tracks.densities) is not None, tracks.existence
        if has_modes:
            solid = solid * (tracks.attributes.unseen_time < _SOLID_TIME)
        clear = unhidden(step.scan.pose[:2], means[:, :2], variances, solid, radius)
        if has_modes:
            detection = np.array(step.scan.sensor.parameters.detection_probability)
            if_missed = missed_existence(clear, detection)
            clear = np.where(tracks.attributes.unseen_time > 0, if_missed, clear)
        return {"unoccluded": np.maximum(clear, _LEAST_SHARE)}
