"""The LMB prediction, eqs. 18-20."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.filters.gaussians import GaussianMixtures
from lmb_sensor_control.filters.particles import Particles
from lmb_sensor_control.filters.tracks import UNLABELLED, Densities, Tracks
from lmb_sensor_control.models.birth import fixed_births
from lmb_sensor_control.models.motion import motion_model
from lmb_sensor_control.parameters.config import Config


class Predictor:
    """Survival, motion and the fixed birth terms of one configuration."""

    def __init__(self, config: Config) -> None:
        self.motion = motion_model(config.motion)
        self._terms = list(config.birth_terms.values())
        self.birth_sites = np.array([term.mean[:2] for term in self._terms]).reshape(-1, 2)

    def predict(self, tracks: Tracks, dt: float, rng: np.random.Generator) -> Tracks:
        """The tracks `dt` seconds later, followed by one track for each birth term."""
        if dt <= 0:
            return tracks
        densities = tracks.densities.predict(self.motion, dt, rng)
        survivors = Tracks(tracks.labels, tracks.existence * self.motion.survival(dt), densities)
        if not self._terms:
            return survivors
        births = fixed_births(self._terms, dt, self.motion.dimension)
        return survivors.concatenate(newborn(densities, *births, rng))


def newborn(
    like: Densities,
    existence: FloatArray,
    means: FloatArray,
    covariances: FloatArray,
    rng: np.random.Generator,
) -> Tracks:
    """Unlabelled tracks from Gaussians, with densities of the same kind as `like`."""
    labels = np.full(len(existence), UNLABELLED)
    if isinstance(like, GaussianMixtures):
        return Tracks(labels, existence, GaussianMixtures.single(means, covariances))
    return Tracks(labels, existence, Particles.draw(means, covariances, like.weights.shape[1], rng))
