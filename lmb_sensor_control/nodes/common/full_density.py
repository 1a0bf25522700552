"""The FullDensity message: a tracker's whole belief, packed and unpacked with checks."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from std_msgs.msg import Header

from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.modes import modes_of
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.protocol import Densities
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.filters.attributes import TrackAttributes
from lmb_sensor_control.models.motion import MotionModel, SwitchingModel
from lmb_sensor_control.msg import FullDensity, SensorState, TrackAttribute
from lmb_sensor_control.nodes.common.density import (
    belief_of,
    counts_of,
    density_message,
    packed,
    views_message,
    views_of,
)
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.extensions.search.grids import CountGrid, PeopleGrids

_GRIDS = "undetected_standing", "undetected_walking", "usual_standing", "usual_walking"

_ROUNDING = 1e-6
"""By how much a probability may lie outside the range from 0 to 1."""


def full_density_message(
    header: Header, belief: Belief, sensors: Sequence[SensorState]
) -> FullDensity:
    """Return all of `belief`, except that a user's own kind of density goes as its moments."""
    attributes = belief.tracks.attributes._asdict()
    message = FullDensity(
        density=density_message(header, belief, sensors),
        views=views_message(belief.views),
        stay_time=float(belief.stay_time or 0.0),
        attributes=[_attribute_message(name, values) for name, values in attributes.items()],
    )
    if (modes := modes_of(belief.tracks.densities)) is not None:
        message.modes = packed(modes, "B")
    if belief.undetected_people and belief.usual_people:
        message.density.undetected = []
        grids = *belief.undetected_people, *belief.usual_people
        for field, grid in zip(_GRIDS, grids, strict=True):
            setattr(message, field, packed(grid.counts))
    return message


def full_belief_of(message: FullDensity, motion: MotionModel) -> Belief:
    """Return the belief in `message`, for a planner that predicts with `motion`.

    Raises an InputError if its parts do not fit together, or its modes are not those of `motion`.
    """
    belief = belief_of(message.density)
    if not 0 <= message.stay_time < math.inf:
        raise InputError("a density's stay_time must be finite, and not negative")
    tracks = replace(
        belief.tracks,
        densities=_with_modes(belief.tracks.densities, message, motion),
        attributes=_attributes_of(message.attributes, len(belief.tracks)),
    )
    views, stay_time = views_of(message.views), message.stay_time or None
    belief = replace(belief, tracks=tracks, views=views, stay_time=stay_time)
    if not any(len(getattr(message, field)) for field in _GRIDS):
        return belief
    grids = _grids_of(message, belief.undetected)
    unseen, usual = PeopleGrids(*grids[:2]), PeopleGrids(*grids[2:])
    return replace(belief, undetected=unseen.total, undetected_people=unseen, usual_people=usual)


def _with_modes(densities: Densities, message: FullDensity, motion: MotionModel) -> Densities:
    if not len(message.modes):
        return densities
    assert isinstance(densities, GaussianMixtures | Particles)
    modes = np.array(message.modes, dtype=np.int64)
    if modes.size != densities.weights.size:
        raise InputError("a density's modes must be one for each component, or none")
    if not isinstance(motion, SwitchingModel) or modes.max() >= len(motion.modes):
        raise InputError(
            f"a density has modes that motion.model {motion.parameters.model!r} lacks; "
            "give the tracker and the planner the same model"
        )
    return replace(densities, modes=modes.reshape(densities.weights.shape))


def _grids_of(message: FullDensity, cells: CountGrid | None) -> list[CountGrid]:
    """Return the grids of people, with the resolution and the origin of the density's `cells`."""
    if cells is None:
        raise InputError("a density with grids of people needs a grid_resolution above 0")
    columns = message.density.grid_columns
    rows = len(message.undetected_standing) // max(columns, 1)
    return [replace(cells, counts=counts_of(message, field, rows, columns)) for field in _GRIDS]


def _attribute_message(name: str, values: np.ndarray) -> TrackAttribute:
    if values.dtype == object:
        return TrackAttribute(name=name, texts=[str(text) for text in values])
    return TrackAttribute(name=name, values=packed(values))


def _attributes_of(messages: Sequence[TrackAttribute], count: int) -> TrackAttributes:
    """Return the attributes of `count` tracks. Those that are not given are as for a new track."""
    fields = TrackAttributes.blank(count)._asdict()
    for message in messages:
        if count and message.name in fields:
            fields[message.name] = _values_of(message, fields[message.name])
    attributes = TrackAttributes(**fields)
    if (np.abs(np.array([attributes.ghost, attributes.lookalike]) - 0.5) > 0.5 + _ROUNDING).any():
        raise InputError("a density's attributes ghost and lookalike must be from 0 to 1")
    return attributes


def _values_of(message: TrackAttribute, blank: np.ndarray) -> np.ndarray:
    """Return an attribute in the type and shape of `blank`. An empty table may gain columns."""
    text, count = blank.dtype == object, len(blank)
    values = np.array(message.texts, object) if text else np.array(message.values, float)
    shape = blank.shape if blank.size else (count, values.size // count)
    if values.size != math.prod(shape) or not (text or np.isfinite(values).all()):
        kind = "texts" if text else "finite values"
        raise InputError(f"a density's attribute {message.name} must be {math.prod(shape)} {kind}")
    return values.astype(blank.dtype).reshape(shape)
