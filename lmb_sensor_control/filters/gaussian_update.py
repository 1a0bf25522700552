"""The range-bearing update of Gaussian mixtures."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, group_sum, transposed
from lmb_sensor_control.filters.gating import Gates, along_and_across
from lmb_sensor_control.filters.gaussians import GaussianMixtures
from lmb_sensor_control.filters.observation import Look, Observation
from lmb_sensor_control.filters.quadrature import (
    UNIT_POINTS,
    WEIGHTS,
    planar_factor,
    position_points,
)
from lmb_sensor_control.models.geometry import wrap_angle
from lmb_sensor_control.parameters.tracking import FilterParameters

_LEAST_SHARE = 1e-4
"""Hypotheses below this share of their track's density are dropped."""

_SHADOW_DOUBT = 0.02
"""Weight of a detection behind a mapped obstacle. A vague track leaves it as clutter, and a sharp
one still takes it, as where the map is wrong."""

_UNIT_SQUARES = (UNIT_POINTS[:, :, None] * UNIT_POINTS[:, None, :]).reshape(-1, 4)


@dataclass(frozen=True, eq=False)
class Innovations:
    """Linearised pairs of a component and a detection, in metres along and across `direction`.

    `residual` and `noise` (variances) are (pairs, 2), and `precision` is (pairs, 2, 2).
    `likelihood` (pairs,) is pD·g per metre and radian, and zero outside the gate.
    """

    direction: FloatArray
    residual: FloatArray
    noise: FloatArray
    precision: FloatArray
    likelihood: FloatArray

    @classmethod
    def of(
        cls, means: FloatArray, covariances: FloatArray, look: Look, chosen: IntArray, gate: float
    ) -> "Innovations":
        """Linearise Gaussians (pairs, 2) and (pairs, 2, 2) against the detections `chosen`.

        The linearisation point lies between prediction and detection, nearer the more certain of
        the two. An EKF's point, the prediction, fails once a track is as wide as it is far away.
        """
        ranges, bearings = look.detections[chosen].T
        predicted = means - look.pose[:2]
        range_variance, bearing_variance = look.sensor.noise_variance(ranges)
        spread = covariances[:, 0, 0] + covariances[:, 1, 1]
        pull = spread / (spread + range_variance + ranges**2 * bearing_variance)
        x, y = (predicted + pull[:, None] * (look.positions[chosen] - means)).T
        distance, direction = np.sqrt(x * x + y * y), np.arctan2(y, x)
        cos, sin = np.cos(direction), np.sin(direction)
        # At a range within the range noise, a bearing still means that much sideways.
        lever = np.sqrt(distance**2 + range_variance)

        residual = np.empty((len(chosen), 2))
        residual[:, 0] = along = ranges - (cos * predicted[:, 0] + sin * predicted[:, 1])
        residual[:, 1] = across = lever * wrap_angle(bearings + look.pose[2] - direction) - (
            cos * predicted[:, 1] - sin * predicted[:, 0]
        )
        prior_along, shared, prior_across = along_and_across(covariances, direction)
        noise = np.empty((len(chosen), 2))
        noise[:, 1] = lever**2 * bearing_variance
        # Second order: the arc of equal range bends away from its tangent.
        noise[:, 0] = range_variance + (np.minimum(prior_across, noise[:, 1]) / lever) ** 2 / 2

        total_along, total_across = prior_along + noise[:, 0], prior_across + noise[:, 1]
        determinant = np.maximum(total_along * total_across - shared**2, noise[:, 0] * noise[:, 1])
        precision = np.empty((len(chosen), 2, 2))
        precision[:, 0, 0], precision[:, 1, 1] = total_across, total_along
        precision[:, 0, 1] = precision[:, 1, 0] = -shared
        precision /= determinant[:, None, None]
        squared = (
            np.abs(total_across * along**2 - 2 * shared * along * across + total_along * across**2)
            / determinant
        )
        density = np.exp(-squared / 2) * lever / (2 * np.pi * np.sqrt(determinant))
        likelihood = (squared <= gate**2) * density * look.sensor.detection_at_range(distance)
        if look.sensor.occluder is not None:
            likelihood *= np.where(look.in_sight[chosen], 1.0, _SHADOW_DOUBT)
        return cls(direction, residual, noise, precision, likelihood)

    def correct(
        self, rows: IntArray, means: FloatArray, covariances: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """The Kalman update of Gaussians by the pairs `rows`, in Joseph's stable form."""
        dimension = means.shape[1]
        projection = np.zeros((len(rows), 2, dimension))
        projection[:, 0, 0] = projection[:, 1, 1] = np.cos(self.direction[rows])
        projection[:, 0, 1] = np.sin(self.direction[rows])
        projection[:, 1, 0] = -projection[:, 0, 1]
        gain_transposed = self.precision[rows] @ (projection @ covariances)
        gain = transposed(gain_transposed)
        remainder = np.eye(dimension) - gain @ projection
        updated = remainder @ covariances @ transposed(remainder)
        updated += (gain * self.noise[rows, None, :]) @ gain_transposed
        shift = np.einsum("pij,pj->pi", gain, self.residual[rows])
        return means + shift, (updated + updated.swapaxes(1, 2)) / 2


@dataclass(frozen=True, eq=False)
class Links:
    """Components of `prior` joined to detections; the other arrays are (links,).

    A link is a `row` of `innovations`, and makes up a `share` of a track-detection `pair`.
    """

    prior: GaussianMixtures
    innovations: Innovations
    row: IntArray
    component: IntArray
    pair: IntArray
    share: FloatArray

    def updated(self, chosen: IntArray) -> tuple[FloatArray, FloatArray]:
        """The means and covariances that the chosen links lead to."""
        components = self.component[chosen]
        return self.innovations.correct(
            self.row[chosen], self.prior.means[components], self.prior.covariances[components]
        )


@dataclass(frozen=True, eq=False)
class GaussianObservation(Observation[GaussianMixtures]):
    """An observation of mixtures: the densities given a miss, and the links if there are any."""

    missed: GaussianMixtures
    links: Links | None

    def posterior(
        self,
        kept: IntArray,
        missed_share: FloatArray,
        pair_share: FloatArray,
        settings: FilterParameters,
        rng: np.random.Generator,
    ) -> GaussianMixtures:
        new_index = np.full(len(missed_share), -1)
        new_index[kept] = np.arange(len(kept))
        renumbered = new_index[self.missed.owner]
        widest = np.bincount(self.missed.owner).max(initial=1)
        # However many hypotheses share a track, its heaviest is above this bound.
        least = min(_LEAST_SHARE, 0.5 / (widest * (len(pair_share) + 1)))
        weights = missed_share[self.missed.owner] * self.missed.weights
        rows = np.flatnonzero((weights > least) & (renumbered >= 0))
        parts = [
            renumbered[rows],
            weights[rows],
            self.missed.means[rows],
            self.missed.covariances[rows],
        ]
        if self.links is not None:
            owner = renumbered[self.links.component]
            weights = pair_share[self.links.pair] * self.links.share
            rows = np.flatnonzero((weights > least) & (owner >= 0))
            detected = [owner[rows], weights[rows], *self.links.updated(rows)]
            order = np.argsort(np.concatenate([parts[0], detected[0]]), kind="stable")
            parts = [np.concatenate(both)[order] for both in zip(parts, detected, strict=True)]
        owner, weights, means, covariances = parts
        weights = weights / group_sum(owner, weights, len(kept))[owner]
        mixtures = GaussianMixtures(owner, weights, means, covariances)
        return mixtures.reduce(settings.components)


def observe_gaussians(
    prior: GaussianMixtures, look: Look, visible: FloatArray, gate: float
) -> GaussianObservation:
    """Observe mixtures whose targets are out of hiding with probability `visible` (tracks,)."""
    gates = Gates.around(prior.means, prior.covariances, look.sensor, look.pose, gate)
    detection, missed = _miss(prior, gates, look, visible[prior.owner])
    component, measurement = gates.pairs(look.detections)
    if not len(component):
        return GaussianObservation(detection, component, measurement, np.zeros(0), missed, None)
    innovations = Innovations.of(
        prior.means[component, :2], prior.covariances[component, :2, :2], look, measurement, gate
    )
    weighted = innovations.likelihood * (prior.weights * visible[prior.owner])[component]
    rows = np.flatnonzero(weighted > TINY)
    component, width = component[rows], max(len(look.detections), 1)
    pairs, pair = np.unique(prior.owner[component] * width + measurement[rows], return_inverse=True)
    likelihood = group_sum(pair, weighted[rows], len(pairs))
    share = weighted[rows] / likelihood[pair]
    links = Links(prior, innovations, rows, component, pair, share)
    return GaussianObservation(detection, pairs // width, pairs % width, likelihood, missed, links)


def _miss(
    prior: GaussianMixtures, gates: Gates, look: Look, visible: FloatArray
) -> tuple[FloatArray, GaussianMixtures]:
    """Each track's ⟨p, pD⟩, and its density given a miss; `visible` is per component.

    Where pD varies over a component, a miss moves it towards the places that are hard to see.
    """
    model = look.sensor.parameters
    inside, outside = gates.against_view(look.sensor)
    if look.sensor.occluder is not None or model.falloff_rate > 0:
        inside = np.zeros_like(inside)
    detection = inside * visible * model.detection_probability
    means, covariances = prior.means, prior.covariances
    uneven = np.flatnonzero(~(inside | outside))
    if len(uneven):
        points = position_points(means[uneven, :2], covariances[uneven, :2, :2])
        chance = look.sensor.detection_probability(look.pose, points) * visible[uneven, None]
        detection[uneven] = chance @ WEIGHTS
        means, covariances = means.copy(), covariances.copy()
        means[uneven], covariances[uneven] = _reweigh(
            means[uneven], covariances[uneven], (1 + 1e-9 - chance) * WEIGHTS
        )
    tracks = len(prior)
    weights = prior.weights * (1 + 1e-9 - detection)
    weights /= group_sum(prior.owner, weights, tracks)[prior.owner]
    total = np.minimum(group_sum(prior.owner, prior.weights * detection, tracks), 1.0)
    return total, GaussianMixtures(prior.owner, weights, means, covariances)


def _reweigh(
    means: FloatArray, covariances: FloatArray, weights: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Moments of Gaussians once their position points have the new `weights` (n, Q)."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    shift = weights @ UNIT_POINTS
    spread = (weights @ _UNIT_SQUARES).reshape(-1, 2, 2) - shift[:, :, None] * shift[:, None, :]
    # How the whole state follows a unit step of the position points.
    factor = planar_factor(covariances[:, :2, :2])
    response = np.empty((*means.shape, 2))
    response[..., 0] = covariances[..., 0] / factor[:, None, 0, 0]
    response[..., 1] = covariances[..., 1] - response[..., 0] * factor[:, None, 1, 0]
    response[..., 1] /= factor[:, None, 1, 1]
    # Each point stands for a patch, so the spread stays positive even if one point has all weight.
    change = response @ (0.9 * (spread - np.eye(2))) @ transposed(response)
    return means + np.einsum("pij,pj->pi", response, shift), covariances + change
