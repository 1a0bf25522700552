"""A user's classes, written against release 56e0a7b. They must keep working as they are.

The first four are the examples of that release's CONTRIBUTING.md. The others implement a protocol
from scratch, with only the members that it had then, so they fail if a later one demands more.
"""

import dataclasses

import numpy as np

import lmb_sensor_control as lmb


class MastRadar(lmb.RangeBearing):
    height = 4.0

    def locate(self, detections):
        ground = np.sqrt(np.maximum(detections[:, 0] ** 2 - self.height**2, 1e-6))
        return np.column_stack([ground, detections[:, 1]])

    def report(self, polar):
        return np.column_stack([np.hypot(polar[:, 0], self.height), polar[:, 1]])

    def variances(self, ranges):
        """Near the mast, a small error of slant range is a large one on the ground."""
        slant, bearing = super().variances(ranges)
        return slant * (1 + self.height**2 / np.maximum(ranges, 0.5) ** 2), bearing


class Standing(lmb.MotionModel):
    """Targets that only wander: the velocity moves nothing."""

    dimension = 4

    def advance(self, states, dt):
        return states

    def jacobian(self, states, dt):
        return np.eye(4)


class BestDetection(lmb.LmbFilter):
    def associate(self, existence, terms, ratios):
        missed, pairs = super().associate(existence, terms, ratios)
        best = np.zeros(len(existence))
        np.maximum.at(best, terms.track, pairs)
        total = np.bincount(terms.track, pairs, len(existence))
        return missed, total[terms.track] * (pairs == best[terms.track])


class WorstTrack:
    def cost(self, update):
        tracks = update.posterior
        return (tracks.existence * tracks.variance).max(axis=-1) / update.scale**2


def few_particles(settings, dimension):
    """A `filter.density` that starts from the package's particles, as CONTRIBUTING.md advised."""
    from lmb_sensor_control.densities.particles import Particles

    return Particles.even(np.zeros((0, 200, dimension)))


class WrappedRadar:
    """A `MeasurementModel` without a base class."""

    ranged = True

    def __init__(self, parameters):
        self._radar = MastRadar(parameters)

    def locate(self, detections):
        return self._radar.locate(detections)

    def report(self, polar):
        return self._radar.report(polar)

    def variances(self, ranges):
        return self._radar.variances(ranges)

    def likelihood(self, measured, ideal):
        return self._radar.likelihood(measured, ideal)

    def tangent(self, east, north):
        model = self._radar.tangent(east, north)
        return type(model)(model.jacobian, model.noise, model.scale, model.ranges)

    def innovate(self, pose, means, covariances, polar):
        return self._radar.innovate(pose, means, covariances, polar)

    def first_sight(self, pose, polar):
        return self._radar.first_sight(pose, polar)


class Accelerating(lmb.MotionModel):
    """The state is x, y, vx, vy, ax, ay. The last two get the noise of the turn rate."""

    dimension = 6

    def advance(self, states, dt):
        return states @ self.jacobian(states, dt).T

    def jacobian(self, states, dt):
        return np.eye(6) + dt * np.eye(6, k=2) + dt**2 / 2 * np.eye(6, k=4)


class Restless(lmb.MotionModel):
    """Constant velocity, with process noise and survival of its own."""

    dimension = 4

    def advance(self, states, dt):
        return states @ self.jacobian(states, dt).T

    def jacobian(self, states, dt):
        return np.eye(4) + dt * np.eye(4, k=2)

    def noise_factor(self, dt):
        return 2 * super().noise_factor(dt)

    def survival(self, dt):
        return self.parameters.survival_probability ** (2 * dt)


class IndependentTracks:
    """A `Filter` without a base class. A track yields a detection to others by their odds alone."""

    def __init__(self, settings):
        self._least_existence = settings.prune_existence

    def update(self, prior, terms, background, rng):
        count, track, measurement = len(prior), terms.track, terms.measurement
        undetected = np.maximum(1 - prior.existence * terms.detection, 1e-12)
        claims = (prior.existence / undetected)[track] * terms.likelihood
        rivals = np.bincount(measurement, claims, len(background))[measurement] - claims
        odds = claims / (np.maximum(background[measurement], 1e-20) + np.maximum(rivals, 0))
        total = 1 + np.bincount(track, odds, count)
        pairs = odds / total[track]
        missed = prior.existence * (1 - terms.detection) / undetected / total
        detected = np.bincount(track, pairs, count)
        existence = np.clip(missed + detected, 1e-300, 1)
        kept = np.flatnonzero((existence >= self._least_existence) | (existence > prior.existence))
        densities = terms.posterior(kept, missed / existence, pairs / existence[track], rng)
        tracks = self.with_existence(prior, existence).take(kept, densities)
        unexplained = np.maximum(1 - np.bincount(measurement, pairs, len(background)), 0)
        return lmb.Posterior(tracks, kept, (detected / existence)[kept], unexplained)

    def with_existence(self, prior, existence):
        return dataclasses.replace(prior, existence=existence)


class RebuiltTracks(IndependentTracks):
    """The same filter, which builds its `Tracks` by position as the release's `LmbFilter` did."""

    def with_existence(self, prior, existence):
        return type(prior)(prior.labels, existence, prior.densities, prior.notes)


class Samples:
    """`Densities` without a base class: samples (tracks, 500, d) of equal weight."""

    count = 500

    def __init__(self, settings, dimension, states=None):
        self.states = np.zeros((0, self.count, dimension)) if states is None else states

    def holding(self, states):
        return Samples(None, states.shape[2], states)

    def __len__(self):
        return len(self.states)

    def born(self, means, covariances, rng):
        normals = rng.standard_normal((len(means), self.count, means.shape[1]))
        factors = np.linalg.cholesky(covariances)
        return self.holding(means[:, None] + normals @ factors.swapaxes(1, 2))

    def mixed(self, weights, rng):
        runs = self.states.reshape(len(weights), weights.shape[1] * self.count, -1)
        return self.drawn(runs, weights.repeat(self.count, axis=1), rng)

    def drawn(self, states, weights, rng):
        picked = np.empty((len(states), self.count, states.shape[2]))
        for row, (choices, shares) in enumerate(zip(states, weights, strict=True)):
            picked[row] = rng.choice(choices, self.count, p=shares / shares.sum())
        return self.holding(picked)

    def take(self, indices):
        return self.holding(self.states[indices])

    def concatenate(self, other):
        return self.holding(np.concatenate([self.states, other.states]))

    def moments(self):
        means = self.states.mean(axis=1)
        offsets = self.states - means[:, None]
        floor = 1e-9 * np.eye(self.states.shape[2])
        return means, offsets.swapaxes(1, 2) @ offsets / self.count + floor

    def predict(self, motion, dt, rng):
        noise = rng.standard_normal(self.states.shape) @ motion.noise_factor(dt).T
        return self.holding(motion.advance(self.states, dt) + noise)

    def moved(self, move, tracks):
        return self.holding(np.where(tracks[:, None, None], move(self.states)[0], self.states))

    def observe(self, scan, visible, settings):
        positions = self.states[..., :2]
        chance = scan.sensor.detection_probability(scan.pose, positions) * visible[:, None]
        track, measurement = np.indices((len(self), len(scan.polar))).reshape(2, -1)
        east, north = np.moveaxis(positions[track] - scan.pose[:2], 2, 0)
        ideal = [np.hypot(east, north), np.arctan2(north, east) - scan.pose[2]]
        measured = list(scan.polar[measurement].T[..., None])
        detected = chance[track] * scan.sensor.measurement.likelihood(measured, ideal)
        return SampleLikelihoods(
            chance.mean(axis=1), track, measurement, detected.mean(axis=1), self, chance, detected
        )


@dataclasses.dataclass(frozen=True, eq=False)
class SampleLikelihoods(lmb.Likelihoods):
    prior: Samples
    chance: np.ndarray
    detected: np.ndarray

    def posterior(self, kept, missed, pairs, rng):
        weights = (missed / (1 - self.detection))[:, None] * (1 - self.chance)
        shares = pairs / np.maximum(self.likelihood, 1e-200)
        np.add.at(weights, self.track, shares[:, None] * self.detected)
        return self.prior.drawn(self.prior.states[kept], weights[kept] + 1e-300, rng)


STANDING = {"targets.walker.state": [3, 0, 0, 0, 0]}
TWO_TARGETS = {"targets.other.state": [4.5, 0.8, 0, 0.4, 0]}
PARTICLES = {"filter.type": "lmb"}

CASES = [
    ("sensor.model", "MastRadar", {}),
    ("sensor.model", "MastRadar", PARTICLES),
    ("sensor.model", "WrappedRadar", {}),
    ("sensor.model", "WrappedRadar", PARTICLES),
    ("motion.model", "Standing", STANDING),
    ("motion.model", "Standing", STANDING | PARTICLES),
    ("motion.model", "Accelerating", {}),
    ("motion.model", "Accelerating", PARTICLES),
    ("motion.model", "Accelerating", {"platform.drive": "differential"}),
    ("motion.model", "Restless", {}),
    ("motion.model", "Restless", {"planner.horizon": 2}),
    ("filter.type", "BestDetection", {}),
    ("filter.type", "IndependentTracks", {}),
    ("filter.type", "IndependentTracks", {"filter.density": "particles"}),
    ("filter.type", "RebuiltTracks", {"sensor.hidden_fraction": 0.05}),
    ("filter.density", "few_particles", {}),
    ("filter.density", "Samples", {}),
    ("planner.objective", "WorstTrack", TWO_TARGETS),
]
"""The parameter that names each class, the class, and what else to set in the test's scene."""
