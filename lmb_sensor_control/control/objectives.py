"""Costs of an update. Each reduces the last axis, which runs over tracks; lower is better."""

import importlib
from collections.abc import Callable
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray
from lmb_sensor_control.control.bernoullis import Bernoullis, determinant, normal_density
from lmb_sensor_control.control.update import Update
from lmb_sensor_control.errors import InputError

Cost = Callable[[Update], FloatArray]

_CARDINALITY_TERMS = 65


class Objective(Protocol):
    """A user's objective: a class that takes no arguments, named in `planner.objective`."""

    def cost(self, update: Update) -> FloatArray:
        """The cost of each command, (positions, headings)."""


def peecs(update: Update) -> FloatArray:
    """PEECS (eqs. 28 and 30-32) on whole tracks, with the state error min(1, (σx² + σy²) / c²)."""
    tracks = update.posterior
    errors = np.minimum(tracks.variance / update.scale**2, 1.0)
    return _weighted_errors(update, tracks.existence, errors, tracks.existence.shape[-1])


def peecs_paper(update: Update) -> FloatArray:
    """PEECS as Gostar, Hoseinnezhad and Bab-Hadiashar print it (eqs. 28-36)."""
    forecast = update.forecast
    if forecast.particles is None:  # The limit of eq. 35 for many particles.
        squares = forecast.positions**2 + np.diagonal(update.predicted.covariance, 0, -2, -1)
        particles = np.inf
    else:
        squares = (forecast.points**2).mean(axis=-2)
        particles = forecast.points.shape[-2]
    tracks = len(forecast.means)

    def errors(components: Bernoullis, squares: FloatArray, particles: float) -> FloatArray:
        largest = ((1 - 1 / particles) * squares).prod(axis=-1)
        product = components.covariance[..., 0, 0] * components.covariance[..., 1, 1]
        return np.broadcast_to(product / (largest + TINY), components.existence.shape)

    legacy = errors(update.missed, squares, particles)
    # A measured component holds the particles of all tracks.
    measured = errors(update.measured, squares.mean(axis=-2, keepdims=True), particles * tracks)
    components = tracks + update.measurements.present.sum(axis=-1)
    both = np.concatenate([legacy, measured], axis=-1)
    return _weighted_errors(update, _all_existence(update), both, components)


def renyi(update: Update) -> FloatArray:
    """Minus the Rényi divergence of order ½ between the updated and the predicted tracks."""
    before, after = update.predicted, update.posterior
    first, second = _widened(before, update), _widened(after, update)
    size = (determinant(first) * determinant(second)) ** 0.25
    overlap = 8 * np.pi * size * normal_density(after.offset, 2 * (first + second))
    neither = np.sqrt((1 - before.existence) * (1 - after.existence))
    both = np.sqrt(before.existence * after.existence)
    return 2 * np.log(neither + both * overlap + TINY).sum(axis=-1)


def cauchy_schwarz(update: Update) -> FloatArray:
    """Minus the Cauchy-Schwarz divergence of the labelled tracks, with c² as the unit of area."""

    def inner(first: Bernoullis, second: Bernoullis) -> FloatArray:
        spread = _widened(first, update) + _widened(second, update)
        overlap = update.scale**2 * normal_density(first.offset - second.offset, spread)
        neither = (1 - first.existence) * (1 - second.existence)
        return np.log(neither + first.existence * second.existence * overlap + TINY)

    before, after = update.predicted, update.posterior
    return (inner(before, after) - (inner(before, before) + inner(after, after)) / 2).sum(axis=-1)


def pent(update: Update) -> FloatArray:
    """Minus Mahler's posterior expected number of targets, from the PHD update.

    An ideal measurement counts with the chance that it is made.
    """
    missed = update.predicted.existence * (1 - update.detection)
    intensity = update.target_intensity
    measured = intensity / (intensity + update.views.sensor.clutter_intensity + TINY)
    if update.ideal:
        measured = measured * update.views.detection(update.measurements.positions)
    return -missed.sum(axis=-1) - measured.sum(axis=-1)


def cardinality_variance(update: Update) -> FloatArray:
    """Hoang and Vo's variance of the number of targets about its most probable value."""
    existence = _all_existence(update)
    mean = existence.sum(axis=-1)
    # The mode is next to the mean, so the distribution is needed only modulo a fixed number.
    terms = min(existence.shape[-1] + 2, _CARDINALITY_TERMS)
    angles = 2j * np.pi * np.arange(terms) / terms
    transform = (1 + existence[..., None] * (np.exp(angles) - 1)).prod(axis=-2)
    lower = np.floor(mean)
    rise = (transform * np.exp(-angles * lower[..., None]) * (np.exp(-angles) - 1)).sum(axis=-1)
    mode = lower + (rise.real > 0)
    return (existence * (1 - existence)).sum(axis=-1) + (mode - mean) ** 2


def gospa(update: Update) -> FloatArray:
    """Expected squared GOSPA (α = 2) over each track's detection and miss, in missed targets.

    A track is reported if that costs less than to leave it out. One that is reported and exists
    costs E[min(d², c²)], which for a round Gaussian with σx² + σy² = v is v·(1 - exp(-c²/v)).
    """

    def error(tracks: Bernoullis) -> FloatArray:
        relative = np.maximum(tracks.variance / update.scale**2, 1e-12)
        placed = -2 * relative * np.expm1(-1 / relative)
        return np.minimum(tracks.existence, 1 - tracks.existence * (1 - placed))

    seen = update.predicted.existence * update.detection
    return (seen * error(update.detected) + (1 - seen) * error(update.missed)).sum(axis=-1)


COSTS: dict[str, Cost] = {
    "peecs": peecs,
    "peecs-paper": peecs_paper,
    "renyi": renyi,
    "cauchy-schwarz": cauchy_schwarz,
    "pent": pent,
    "cardinality-variance": cardinality_variance,
    "gospa": gospa,
}


def load_cost(name: str) -> Cost:
    """A built-in cost, or that of the `Objective` class named as `module:Class`."""
    if name in COSTS:
        return COSTS[name]
    module, _, attribute = name.partition(":")
    try:
        user_cost = getattr(importlib.import_module(module), attribute)().cost
    except Exception as error:
        raise InputError(
            f"planner.objective: cannot load {name} (is it on PYTHONPATH?): {error!r}"
        ) from error

    def checked(update: Update) -> FloatArray:
        try:
            costs = np.broadcast_to(np.asarray(user_cost(update), float), update.views.shape)
        except Exception as error:
            raise InputError(
                f"planner.objective: {name} gave no cost of shape {update.views.shape}: {error!r}"
            ) from error
        if not np.isfinite(costs).all():
            raise InputError(f"planner.objective: {name} gave a cost that is not finite")
        return costs

    return checked


def _weighted_errors(
    update: Update, existence: FloatArray, errors: FloatArray, components: IntArray | int
) -> FloatArray:
    cardinality = 4 * (existence * (1 - existence)).sum(axis=-1) / components
    state = (existence * errors).sum(axis=-1) / (existence.sum(axis=-1) + TINY)
    return update.cardinality_weight * cardinality + (1 - update.cardinality_weight) * state


def _all_existence(update: Update) -> FloatArray:
    """Existence of the legacy components, then of the measured ones."""
    return np.concatenate([update.missed.existence, update.measured.existence], axis=-1)


def _widened(tracks: Bernoullis, update: Update) -> FloatArray:
    """The covariance, kept regular where all weight has gone to one particle."""
    return tracks.covariance + 1e-10 * update.scale**2 * np.eye(2)
