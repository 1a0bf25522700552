"""Track densities as weighted particles, the same number for every track."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from lmb_sensor_control.arrays import TINY, BoolArray, FloatArray, IntArray, blocks
from lmb_sensor_control.densities.gating import Gates
from lmb_sensor_control.densities.mixtures import joined_modes
from lmb_sensor_control.densities.protocol import Likelihoods, Move
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_PAIR_PARTICLES
from lmb_sensor_control.models.geometry import range_and_bearing
from lmb_sensor_control.models.motion import MotionModel, SwitchingModel
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import FilterParameters

_BLOCK = 100_000
"""Particle-detection pairs computed at once, so that temporary arrays stay small."""

_LEAST_SWITCHING = 0.02
"""About this share of a mode's particles, at least, try each other mode in one step."""

_LEAST_MODE_SHARE = 0.15
"""Resampling leaves each mode about this share of the particles, however unlikely it is. A turn
could not be followed by the few particles that its probability would give it."""

_LEAST_LIKELIHOOD = 1e-100
"""A pair whose likelihood is below this counts as impossible, so that nothing divides by it."""


@dataclass(frozen=True, eq=False)
class Particles:
    """`states` is (tracks, particles, d). Each row of `weights` (tracks, particles) sums to 1.

    `modes` (tracks, particles) is each one's mode of motion, or None if the model has only one.
    """

    states: FloatArray
    weights: FloatArray
    modes: IntArray | None = None

    @classmethod
    def even(cls, states: FloatArray, modes: IntArray | None = None) -> "Particles":
        """Particles of equal weight."""
        return cls(states, np.full(states.shape[:2], 1 / states.shape[1]), modes)

    @classmethod
    def empty(cls, settings: FilterParameters, dimension: int) -> "Particles":
        """No tracks."""
        return cls.even(np.zeros((0, settings.particles, dimension)))

    @classmethod
    def draw(
        cls, means: FloatArray, covariances: FloatArray, count: int, rng: np.random.Generator
    ) -> "Particles":
        """`count` samples of each Gaussian, (tracks, d) and (tracks, d, d)."""
        return cls.even(means[:, None, :] + _noise(covariances, count, rng))

    def born(
        self, means: FloatArray, covariances: FloatArray, rng: np.random.Generator
    ) -> "Particles":
        return self.draw(means, covariances, self.weights.shape[1], rng)

    def mixed(self, weights: FloatArray, rng: np.random.Generator) -> "Particles":
        count = self.weights.shape[1]
        picks = systematic_picks(weights.repeat(count) / count, len(weights), count, rng)
        return self.picked(*np.divmod(picks, count))

    def picked(self, tracks: IntArray, particles: IntArray) -> "Particles":
        """Equal particles, each a copy of one of these. Both indices are (new tracks, count)."""
        flat = tracks * self.weights.shape[1] + particles
        modes = None if self.modes is None else self.modes.ravel()[flat]
        return self.even(self.states.reshape(-1, self.states.shape[2]).take(flat, 0), modes)

    def __len__(self) -> int:
        return len(self.weights)

    def take(self, indices: IntArray, weights: FloatArray | None = None) -> "Particles":
        """The chosen tracks, in that order; with other `weights`, if they are given."""
        weights = self.weights[indices] if weights is None else weights
        modes = None if self.modes is None else self.modes[indices]
        return Particles(self.states[indices], weights, modes)

    def concatenate(self, other: "Particles") -> "Particles":
        return Particles(
            np.concatenate([self.states, other.states]),
            np.concatenate([self.weights, other.weights]),
            joined_modes(self.modes, other.modes),
        )

    def moments(self) -> tuple[FloatArray, FloatArray]:
        means = self.weights[:, None, :] @ self.states
        scaled = (self.states - means) * np.sqrt(self.weights)[:, :, None]
        covariances = scaled.swapaxes(1, 2) @ scaled
        # A cloud whose weight is on a few particles is flat; keep it positive definite.
        identity = np.eye(self.states.shape[2])
        return means[:, 0], covariances * (1 + 1e-9 * identity) + 1e-12 * identity

    def predict(self, motion: MotionModel, dt: float, rng: np.random.Generator) -> "Particles":
        noise = _mirrored_normal(self.states.shape, rng) @ motion.noise_factor(dt).T
        return Particles(motion.advance(self.states, dt) + noise, self.weights)

    def in_modes(self, weights: FloatArray, rng: np.random.Generator) -> "Particles":
        """These densities, which have no modes yet, shared among modes with `weights` (modes,)."""
        modes = rng.choice(len(weights), self.weights.shape, p=weights)
        return Particles(self.states, self.weights, modes)

    def by_mode(self, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The weight (tracks, count), mean and covariance of each track in each mode."""
        weights = [self.weights * (self.modes == mode) for mode in range(count)]
        totals = np.stack([share.sum(axis=1) for share in weights], axis=1)
        moments = [
            Particles(self.states, share / (total[:, None] + TINY)).moments()
            for share, total in zip(weights, totals.T, strict=True)
        ]
        means, covariances = (np.stack(parts, axis=1) for parts in zip(*moments, strict=True))
        return totals, means, covariances

    def weighed_by_mode(self, factors: FloatArray) -> "Particles":
        """The densities with each mode's weight times its factor (tracks, modes), normalised."""
        weights = self.weights * factors[np.arange(len(self))[:, None], self.modes]
        return Particles(self.states, weights / weights.sum(axis=1, keepdims=True), self.modes)

    def switched(
        self, motion: SwitchingModel, dt: float, rng: np.random.Generator
    ) -> tuple["Particles", FloatArray]:
        """The densities after a short step `dt`, and the probability that each track survives it.

        Each particle draws its next mode, and then moves by that mode's model. Rare switches are
        drawn more often than they happen, and weigh less for it.
        """
        assert self.modes is not None
        chances = motion.switching(self.modes, self.states, np.zeros(self.states.shape[2]), dt)
        bounds = np.maximum(chances, _LEAST_SWITCHING * (chances > 0)).cumsum(axis=-1)
        draws = rng.random((*self.modes.shape, 1)) * bounds[..., -1:]
        modes = (draws >= bounds[..., :-1]).sum(axis=-1)
        chance = np.take_along_axis(chances, modes[..., None], -1)[..., 0]
        weights = self.weights * bounds[..., -1] * np.minimum(chance / _LEAST_SWITCHING, 1.0)
        weights /= weights.sum(axis=1, keepdims=True)
        states, normals = np.empty_like(self.states), _mirrored_normal(self.states.shape, rng)
        for index, mode in enumerate(motion.modes):
            chosen = modes == index
            noise = normals[chosen] @ mode.noise_factor(dt).T
            states[chosen] = mode.advance(self.states[chosen], dt) + noise
        weights *= motion.survivals(dt)[modes]
        surviving = weights.sum(axis=1)
        return Particles(states, weights / surviving[:, None], modes), surviving

    def moved(self, move: Move, tracks: BoolArray) -> "Particles":
        states = np.where(tracks[:, None, None], move(self.states)[0], self.states)
        return Particles(states, self.weights, self.modes)

    def observe(
        self, scan: SensorScan, visible: FloatArray, settings: FilterParameters
    ) -> "ParticleLikelihoods":
        sensor, count = scan.sensor, self.weights.shape[1]
        positions = np.ascontiguousarray(self.states[:, :, :2])
        moments = Particles(positions, self.weights).moments()
        gates = Gates.around(*moments, sensor, scan.pose, settings.gate)
        track, chosen = gates.pairs_in(scan, *moments, settings.gate)
        if len(track) * count > MAX_PAIR_PARTICLES:
            raise InputError(
                f"a scan has {len(track)} track-detection pairs of {count} particles; the limit of "
                f"their product is {MAX_PAIR_PARTICLES}. Lower filter.particles, "
                "or use lmb-gaussian"
            )
        chance = sensor.detection_probability(scan.pose, positions) * visible[:, None]
        seen, missed = self.weights * chance, 1 + 1e-12 - chance
        missed = self.weights * (missed**scan.evidence if scan.evidence < 1 else missed)
        missed /= missed.sum(axis=1, keepdims=True)
        ideal, detected = range_and_bearing(scan.pose, positions), np.empty((len(track), count))
        for block in blocks(len(track), count, _BLOCK):
            rows = track[block]
            detected[block] = seen[rows] * scan.likelihood(chosen[block], self.states, rows, ideal)
        detection, likelihood = np.minimum(seen.sum(axis=1), 1.0), detected.sum(axis=1)
        likelihood *= likelihood > _LEAST_LIKELIHOOD
        if scan.evidence < 1:
            detected = self.weights[track] ** (1 - scan.evidence) * detected**scan.evidence
            detected *= (likelihood / (detected.sum(axis=1) + TINY))[:, None]
        return ParticleLikelihoods(detection, track, chosen, likelihood, self, missed, detected)

    def resample(self, rng: np.random.Generator) -> "Particles":
        """Resample the tracks that have lost half of their effective particles."""
        count = self.weights.shape[1]
        thin = np.flatnonzero(np.einsum("ij,ij->i", self.weights, self.weights) * count > 2)
        if not len(thin):
            return self
        drawn = self.take(thin)._drawn(rng).spread(rng)
        resampled = self.take(np.arange(len(self)))
        resampled.states[thin], resampled.weights[thin] = drawn.states, drawn.weights
        if resampled.modes is not None and drawn.modes is not None:
            resampled.modes[thin] = drawn.modes
        return resampled

    def _drawn(self, rng: np.random.Generator) -> "Particles":
        """As many particles again, drawn by weight. Those of an unlikely mode are favoured."""
        count, weights = self.weights.shape[1], self.weights
        if self.modes is not None:
            slots = self.modes + (self.modes.max() + 1) * np.arange(len(self))[:, None]
            totals = np.bincount(slots.ravel(), weights.ravel())[slots]
            weights = weights / np.clip(totals / _LEAST_MODE_SHARE, _LEAST_LIKELIHOOD, 1.0)
            weights /= weights.sum(axis=1, keepdims=True)
        picks = systematic_picks(weights.ravel(), len(self), count, rng)
        drawn = self.picked(*np.divmod(picks, count))
        if self.modes is None:
            return drawn
        weights = (self.weights / (weights + TINY)).ravel()[picks]
        return Particles(drawn.states, weights / weights.sum(axis=1, keepdims=True), drawn.modes)

    def spread(self, rng: np.random.Generator) -> "Particles":
        """Move copies apart by a kernel that keeps the mean and covariance (Liu and West, 2001).

        Without it, a cloud with little process noise collapses to a point. Each mode has a kernel
        of its own, so that a wide mode does not blur a sharp one.
        """
        count, dimension = self.states.shape[1:]
        width = (4 / (count * (dimension + 2))) ** (1 / (dimension + 4))

        def jittered(means: FloatArray, covariances: FloatArray) -> FloatArray:
            offsets = (1 - width**2) ** 0.5 * (self.states - means[:, None, :])
            return means[:, None, :] + offsets + _noise(width**2 * covariances, count, rng)

        if self.modes is None:
            return Particles(jittered(*self.moments()), self.weights)
        _, means, covariances = self.by_mode(int(self.modes.max(initial=0)) + 1)
        each = [jittered(means[:, mode], covariances[:, mode]) for mode in range(means.shape[1])]
        return Particles(np.choose(self.modes[..., None], each), self.weights, self.modes)


@dataclass(frozen=True, eq=False)
class ParticleLikelihoods(Likelihoods):
    """`missed` (tracks, particles) are the weights given a miss, and sum to 1 for each track.
    `detected` (pairs, particles) are the weights times pD·g, and sum to `likelihood`."""

    prior: Particles
    missed: FloatArray
    detected: FloatArray

    def posterior(
        self, kept: IntArray, missed: FloatArray, pairs: FloatArray, rng: np.random.Generator
    ) -> Particles:
        starts = np.searchsorted(self.track, np.arange(len(missed) + 1))
        shares = pairs / np.maximum(self.likelihood, _LEAST_LIKELIHOOD)
        mixing = csr_matrix((shares, np.arange(len(pairs)), starts), (len(missed), len(pairs)))
        weights = (mixing @ self.detected)[kept] + missed[kept, None] * self.missed[kept]
        weights /= weights.sum(axis=1, keepdims=True)
        return self.prior.take(kept, weights).resample(rng)


def systematic_picks(
    weights: FloatArray, runs: int, count: int, rng: np.random.Generator
) -> IntArray:
    """`count` indices from each consecutive run of `weights` that sums to 1, (runs, count)."""
    steps = (np.arange(count) + rng.uniform(1e-3, 1 - 1e-3, (runs, 1))) / count
    marks = np.arange(runs)[:, None] + steps
    return np.minimum(np.searchsorted(np.cumsum(weights), marks), len(weights) - 1)


def _mirrored_normal(shape: tuple[int, ...], rng: np.random.Generator) -> FloatArray:
    """Standard normal noise in opposite pairs: half the draws, and no error in the mean."""
    tracks, count, dimension = shape
    half = rng.standard_normal((tracks, (count + 1) // 2, dimension))
    return np.concatenate([half, -half[:, ::-1]], axis=1)[:, :count]


def _noise(covariances: FloatArray, count: int, rng: np.random.Generator) -> FloatArray:
    """`count` zero-mean samples for each covariance, (tracks, count, d)."""
    tracks, dimension, _ = covariances.shape
    factor = np.linalg.cholesky(covariances * (1 + 1e-9 * np.eye(dimension)))
    upper = np.ascontiguousarray(factor.swapaxes(1, 2))
    return _mirrored_normal((tracks, count, dimension), rng) @ upper
