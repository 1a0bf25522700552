"""The Density message: a tracker's belief, packed into flat arrays and unpacked with checks."""

import array
from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
from std_msgs.msg import Header

from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.records import View
from lmb_sensor_control.msg import Density, SensorState, SensorViews
from lmb_sensor_control.perception.messages import stamp_seconds
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid

VIEWS_SUFFIX = "/views"
"""Added to the topic of the density, it gives that of the belief's views."""

_WEIGHT_TOLERANCE = 1e-3
"""By how much a track's weights may miss 1. Rounding to single precision stays well within it."""


def goes_as_moments(densities: Densities) -> bool:
    """Return whether a message has only the mean and covariance of each of these densities."""
    return not isinstance(densities, Particles | GaussianMixtures)


def density_message(header: Header, belief: Belief, sensors: Sequence[SensorState]) -> Density:
    """Return the part of `belief` that a Density holds. See `goes_as_moments` too."""
    tracks, densities = belief.tracks, belief.tracks.densities
    if not isinstance(densities, Particles | GaussianMixtures):
        densities = GaussianMixtures.single(*densities.moments())
    message = Density(
        header=header,
        sensors=list(sensors),
        labels=packed(tracks.labels, "q"),
        existence=packed(tracks.existence),
        reported=belief.reported.tolist(),
        weights=packed(densities.weights),
    )
    if isinstance(densities, Particles):
        message.kind, states = Density.PARTICLES, densities.states
        message.sizes = packed(np.full(len(tracks), states.shape[1]), "q")
    else:
        message.kind, states = Density.GAUSSIANS, densities.means
        message.sizes = packed(np.bincount(densities.owner, minlength=len(tracks)), "q")
        message.covariances = packed(densities.covariances)
    message.dimension, message.states = states.shape[-1], packed(states)
    if belief.undetected is not None:
        message.undetected = packed(belief.undetected.counts)
        message.grid_columns = belief.undetected.counts.shape[1]
        message.grid_resolution = float(belief.undetected.resolution)
        message.grid_origin = np.array(belief.undetected.origin, dtype=float)
    return message


def belief_of(message: Density) -> Belief:
    """The belief in `message`. Raises an InputError if its parts do not fit together."""
    labels = np.array(message.labels, dtype=np.int64)
    existence = unpacked(message, "existence", len(labels))
    if ((existence < 0) | (existence > 1)).any():
        raise InputError("a density's existence must be from 0 to 1")
    tracks = Tracks(labels, existence, _densities(message))
    reported = unpacked(message, "reported", len(labels)).astype(bool)
    return Belief(stamp_seconds(message.header.stamp), tracks, reported, _grid(message))


def views_message(views: Mapping[str, View]) -> SensorViews:
    """The views of a belief."""
    rows = np.reshape([astuple(view) for view in views.values()], (-1, 4))
    message = SensorViews(sensor_ids=list(views))
    message.starts, message.widths, message.min_ranges, message.max_ranges = map(packed, rows.T)
    return message


def views_of(message: SensorViews) -> dict[str, View]:
    """The views in `message`. Raises an InputError if its parts do not fit together."""
    parts = message.starts, message.widths, message.min_ranges, message.max_ranges
    if any(len(part) != len(message.sensor_ids) for part in parts):
        raise InputError("the sensors' views need one value in each array for each sensor")
    return {name: View(*row) for name, *row in zip(message.sensor_ids, *parts, strict=True)}


def _densities(message: Density) -> Densities:
    sizes = unpacked(message, "sizes", len(message.labels)).astype(np.int64)
    dimension = message.dimension
    if dimension < 4 or ((sizes < 1) | (sizes > len(message.weights))).any():
        raise InputError("a density needs a dimension of 4 or more, and components for each track")
    components = int(sizes.sum())
    weights = unpacked(message, "weights", components)
    states = unpacked(message, "states", components, dimension)
    owner = np.repeat(np.arange(len(sizes)), sizes)
    if (weights < 0).any() or (np.abs(np.bincount(owner, weights) - 1) > _WEIGHT_TOLERANCE).any():
        raise InputError("a density's weights must not be negative, and sum to 1 for each track")
    if message.kind == Density.GAUSSIANS:
        covariances = unpacked(message, "covariances", components, dimension, dimension)
        return GaussianMixtures(owner, weights, states, covariances)
    shape = (len(sizes), int(sizes.max(initial=1)))
    if message.kind != Density.PARTICLES or (sizes != shape[1]).any():
        raise InputError("a density must hold Gaussians, or equally many particles for each track")
    return Particles(states.reshape(*shape, dimension), weights.reshape(shape))


def _grid(message: Density) -> CountGrid | None:
    if not message.grid_resolution > 0:
        return None
    if message.grid_resolution == np.inf:
        raise InputError("a density's grid_resolution must be finite")
    rows = len(message.undetected) // max(message.grid_columns, 1)
    counts = counts_of(message, "undetected", rows, message.grid_columns)
    return CountGrid(counts, message.grid_resolution, unpacked(message, "grid_origin", 2))


def counts_of(message: Any, field: str, rows: int, columns: int) -> np.ndarray:
    """Return the expected counts in a message's `field`. Raises an InputError unless they fit."""
    counts = unpacked(message, field, rows, columns)
    if (counts < 0).any():
        raise InputError(f"a density's {field} must not be negative")
    return counts


def packed(values: np.ndarray, code: str = "d") -> array.array:
    """Return `values` as a flat array of the type `code`, which rclpy copies in one go."""
    return array.array(code, np.asarray(values, dtype=code).tobytes())


def unpacked(message: Any, field: str, *shape: int) -> np.ndarray:
    """Return a message's `field` in this `shape`. Raises an InputError unless it fits."""
    values = np.array(getattr(message, field), dtype=float)
    if values.size != np.prod(shape) or not np.isfinite(values).all():
        raise InputError(f"a density's {field} must be {np.prod(shape)} finite values")
    return values.reshape(shape)
