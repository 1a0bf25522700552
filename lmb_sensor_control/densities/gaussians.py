"""Track densities as Gaussian mixtures: their prediction and their update."""

from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import (
    TINY,
    BoolArray,
    FloatArray,
    IntArray,
    group_sum,
    outer,
    transposed,
    where_true,
)
from lmb_sensor_control.densities.gating import Gates
from lmb_sensor_control.densities.kalman import kalman_update
from lmb_sensor_control.densities.mixtures import Mixtures, joined_modes
from lmb_sensor_control.densities.protocol import Likelihoods, Move
from lmb_sensor_control.densities.quadrature import (
    UNIT_POINTS,
    WEIGHTS,
    planar_factor,
    position_points,
)
from lmb_sensor_control.models.motion import MotionModel, SwitchingModel
from lmb_sensor_control.models.sensor_scan import SensorScan
from lmb_sensor_control.parameters.tracking import FilterParameters

_LEAST_SHARE = 1e-4
"""Hypotheses below this share of their track's density are dropped."""

_LEAST_MODE = 1e-12
"""With several modes that share is of the mode's weight, and this one of the track's."""

_SHADOW_DOUBT = 0.02
"""The factor on the likelihood of a detection behind a mapped obstacle. An uncertain track then
leaves it to be clutter, but a precise one is still updated by it, in case the map is wrong."""

_MISS_DAMPING = 0.9
"""A miss changes a covariance by this share of what the quadrature points give. With 1, the
covariance would collapse whenever only one point lies out of view."""

_UNIT_SQUARES = outer(UNIT_POINTS).reshape(-1, 4)


class GaussianMixtures(Mixtures):
    """Up to `filter.components` Gaussians for each track."""

    @classmethod
    def empty(cls, settings: FilterParameters, dimension: int) -> "GaussianMixtures":
        """No tracks."""
        return cls.single(np.zeros((0, dimension)), np.zeros((0, dimension, dimension)))

    def born(
        self, means: FloatArray, covariances: FloatArray, rng: np.random.Generator
    ) -> "GaussianMixtures":
        return self.single(means, covariances)

    def mixed(self, weights: FloatArray, rng: np.random.Generator) -> "GaussianMixtures":
        return replace(self, owner=self.owner // weights.shape[1], weights=weights.ravel())

    def predict(
        self, motion: MotionModel, dt: float, rng: np.random.Generator
    ) -> "GaussianMixtures":
        moved = motion.propagate(self.means, self.covariances, dt)
        return type(self)(self.owner, self.weights, *moved)

    def in_modes(self, weights: FloatArray, rng: np.random.Generator) -> "GaussianMixtures":
        """These densities, which have no modes yet, shared among modes with `weights` (modes,)."""
        rows, modes = np.divmod(np.arange(len(self.owner) * len(weights)), len(weights))
        shared = self.chosen(rows, self.owner[rows], self.weights[rows] * weights[modes])
        return replace(shared, modes=modes)

    def by_mode(self, count: int) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The weight (tracks, count), mean and covariance of each track in each mode."""
        assert self.modes is not None
        merged = self.merged(self.owner * count + self.modes, len(self) * count)
        weights, means, spreads = (v.reshape(len(self), count, *v.shape[1:]) for v in merged)
        return weights, means, spreads

    def weighed_by_mode(self, factors: FloatArray) -> "GaussianMixtures":
        """The densities with each mode's weight times its factor (tracks, modes), normalised."""
        weights = self.weights * factors[self.owner, self.modes]
        weights /= group_sum(self.owner, weights, len(self))[self.owner]
        rows = where_true(weights > 0)
        return self.chosen(rows, self.owner[rows], weights[rows])

    def switched(
        self, motion: SwitchingModel, dt: float, rng: np.random.Generator
    ) -> tuple["GaussianMixtures", FloatArray]:
        """The densities after a short step `dt`, and the probability that each track survives it.

        Each component keeps the weight that stays in its mode. All that enters one mode of a track
        from the others becomes one new component, so a sharp component is never blurred by it.
        """
        assert self.modes is not None
        count, tracks = len(motion.modes), len(self)
        variances = self.covariances.diagonal(axis1=1, axis2=2)
        flow = self.weights[:, None] * motion.switching(self.modes, self.means, variances, dt)
        flow *= motion.survivals(dt)
        rows, modes = flow.nonzero()
        # The groups are the old components, and then one for each track and mode.
        owner = self.owner[rows]
        group = np.where(modes == self.modes[rows], rows, len(flow) + owner * count + modes)
        _, first, group = np.unique(group, return_index=True, return_inverse=True)
        merged = self.chosen(rows, owner, flow[rows, modes]).merged(group, len(first))
        order = owner[first].argsort(kind="stable")
        weights, means, covariances = (values[order] for values in merged)
        owner, modes = owner[first[order]], modes[first[order]]
        for index, mode in enumerate(motion.modes):
            rows = where_true(modes == index)
            means[rows], covariances[rows] = mode.propagate(means[rows], covariances[rows], dt)
        surviving = group_sum(owner, weights, tracks)
        return type(self)(owner, weights / surviving[owner], means, covariances, modes), surviving

    def moved(self, move: Move, tracks: BoolArray) -> "GaussianMixtures":
        rows, (means, jacobian) = tracks[self.owner, None], move(self.means)
        spread = jacobian @ self.covariances @ transposed(jacobian)
        covariances = np.where(rows[..., None], spread, self.covariances)
        return replace(self, means=np.where(rows, means, self.means), covariances=covariances)

    def observe(
        self, scan: SensorScan, visible: FloatArray, settings: FilterParameters
    ) -> "GaussianLikelihoods":
        sensor, visible = scan.sensor, visible[self.owner]
        gates = Gates.around(self.means, self.covariances, sensor, scan.pose, settings.gate)
        detection, missed = self._miss(gates, scan, visible)
        component, chosen = gates.pairs_in(scan, self.means, self.covariances, settings.gate)
        if not len(component):
            nothing = component, chosen, np.zeros(0)
            return GaussianLikelihoods(
                detection, *nothing, missed, None, chosen, settings.components
            )
        means, covariances = self.means.take(component, 0), self.covariances.take(component, 0)
        model, residuals = scan.innovate(chosen, means, covariances)
        fit = kalman_update(covariances, model.jacobian, model.noise, residuals)
        prior = (fit.squared <= settings.gate**2) * model.scale
        prior *= sensor.detection_at_range(model.ranges) * (self.weights * visible)[component]
        if sensor.occluder is not None:
            ranged = sensor.measurement.ranged
            clear = scan.in_sight[chosen] if ranged else sensor.in_sight(scan.pose, means[:, :2])
            prior *= np.where(clear, 1.0, _SHADOW_DOUBT)
        weights = prior * fit.density
        rows, width = where_true(weights > TINY), len(scan.polar)
        owner = self.owner[component[rows]]
        pairs, pair = owner * width + chosen[rows], np.arange(len(rows))
        if len(self.owner) > len(self):
            pairs, pair = np.unique(pairs, return_inverse=True)
        likelihood = group_sum(pair, weights[rows], len(pairs))
        shares = weights[rows] / likelihood[pair]
        if scan.evidence < 1:
            # A Gaussian likelihood to the power β is one with the noise R/β.
            fit = kalman_update(covariances, model.jacobian, model.noise / scan.evidence, residuals)
            shares = (prior * fit.density)[rows] + TINY
            shares /= group_sum(pair, shares, len(pairs))[pair]
        detected = Mixtures(
            owner,
            shares,
            (means + fit.shifts).take(rows, 0),
            fit.covariances.take(rows, 0),
            None if self.modes is None else self.modes[component[rows]],
        )
        found = *np.divmod(pairs, width), likelihood
        return GaussianLikelihoods(detection, *found, missed, detected, pair, settings.components)

    def _miss(
        self, gates: Gates, scan: SensorScan, visible: FloatArray
    ) -> tuple[FloatArray, "GaussianMixtures"]:
        """Each track's ⟨p, pD⟩, and its density given a miss; `visible` is per component.

        Where pD varies over a component, a miss moves it towards the places that are hard to see.

        With modes, what must be in view is the detection, so the sensor's noise is added to the
        spread. Someone who stands is placed more sharply than that noise. Just outside the view,
        their track would otherwise take the detections of passers-by, and never be missed.
        """
        model = scan.sensor.parameters
        inside, outside = gates.against_view(scan.sensor.view)
        if scan.sensor.occluder is not None or model.falloff_rate > 0:
            inside = np.zeros_like(inside)
        detection = inside * visible * model.detection_probability
        means, covariances = self.means, self.covariances
        uneven = where_true(~(inside | outside))
        if len(uneven):
            places, spreads = means[uneven, :2], covariances[uneven, :2, :2]
            if self.modes is not None and scan.sensor.measurement.ranged:
                noise = scan.sensor.measurement.tangent(*(places - scan.pose[:2]).T)
                spreads = spreads + noise.covariance()
            points = position_points(places, spreads)
            chance = scan.sensor.detection_probability(scan.pose, points) * visible[uneven, None]
            detection[uneven] = chance @ WEIGHTS
            means, covariances = means.copy(), covariances.copy()
            means[uneven], covariances[uneven] = _reweigh(
                means[uneven],
                covariances[uneven],
                spreads,
                (1 + 1e-9 - chance) ** scan.evidence * WEIGHTS,
            )
        weights = self.weights * (1 + 1e-9 - detection) ** scan.evidence
        weights /= group_sum(self.owner, weights, len(self))[self.owner]
        total = np.minimum(group_sum(self.owner, self.weights * detection, len(self)), 1.0)
        return total, type(self)(self.owner, weights, means, covariances, self.modes)


@dataclass(frozen=True, eq=False)
class GaussianLikelihoods(Likelihoods):
    """The mixtures given a miss, and the updated components, each with a share of one `pair`."""

    missed: GaussianMixtures
    detected: Mixtures | None
    pair: IntArray
    most_components: int

    def posterior(
        self, kept: IntArray, missed: FloatArray, pairs: FloatArray, rng: np.random.Generator
    ) -> GaussianMixtures:
        new_index = np.full(len(missed), -1)
        new_index[kept] = np.arange(len(kept))
        # However many hypotheses share a track, its heaviest is above this bound.
        widest = np.bincount(self.missed.owner).max(initial=1)
        least: FloatArray | float = min(_LEAST_SHARE, 0.5 / (widest * (len(pairs) + 1)))
        cases = [(self.missed, missed[self.missed.owner]), (self.detected, pairs[self.pair])]
        parts = [
            (new_index[case.owner], shares * case.weights, case.means, case.covariances)
            for case, shares in cases
            if case is not None
        ]
        owner, weights, means, covariances = map(np.concatenate, zip(*parts, strict=True))
        modes = joined_modes(
            self.missed.modes, None if self.detected is None else self.detected.modes
        )
        if modes is not None:
            # A mode keeps its components however unlikely it is, or it could never take over.
            group = (owner + 1) * (modes.max(initial=0) + 1) + modes
            least = np.maximum(least * np.bincount(group, weights)[group], _LEAST_MODE)
        rows = where_true((weights > least) & (owner >= 0))
        rows = rows[owner[rows].argsort(kind="stable")]
        owner, weights = owner[rows], weights[rows]
        weights /= group_sum(owner, weights, len(kept))[owner]
        chosen = (
            means.take(rows, 0),
            covariances.take(rows, 0),
            modes if modes is None else modes[rows],
        )
        return type(self.missed)(owner, weights, *chosen).reduce(self.most_components)


def _reweigh(
    means: FloatArray, covariances: FloatArray, spreads: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Moments of Gaussians once the points of their `spreads` (n, 2, 2) have `weights` (n, Q)."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    shift = weights @ UNIT_POINTS
    spread = (weights @ _UNIT_SQUARES).reshape(-1, 2, 2) - outer(shift)
    # How the whole state follows a unit step of the position points.
    factor = planar_factor(spreads)
    response = np.empty((*means.shape, 2))
    response[..., 0] = covariances[..., 0] / factor[:, None, 0, 0]
    response[..., 1] = covariances[..., 1] - response[..., 0] * factor[:, None, 1, 0]
    response[..., 1] /= factor[:, None, 1, 1]
    change = response @ (_MISS_DAMPING * (spread - np.eye(2))) @ transposed(response)
    return means + np.einsum("pij,pj->pi", response, shift), covariances + change
