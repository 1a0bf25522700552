"""Builds the filter, the kind of density and the extensions that the parameters ask for."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.filters.cbmember import CbMemberFilter
from lmb_sensor_control.filters.lmb import LmbFilter
from lmb_sensor_control.filters.tracks import Filter, Tracks
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.motion import MotionModel
from lmb_sensor_control.models.motion.base import vector_starts
from lmb_sensor_control.models.motion.pedestrian import Pedestrian
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.tracking import FilterParameters
from lmb_sensor_control.plugins import build
from lmb_sensor_control.tracking.extensions.alignment_check import AlignmentCheck
from lmb_sensor_control.tracking.extensions.births_in_view import BirthsInView
from lmb_sensor_control.tracking.extensions.class_confusion import ClassConfusion
from lmb_sensor_control.tracking.extensions.classes import Classes
from lmb_sensor_control.tracking.extensions.doppler import Doppler
from lmb_sensor_control.tracking.extensions.echoes import Echoes
from lmb_sensor_control.tracking.extensions.entry_exit_map import EntryExitMap
from lmb_sensor_control.tracking.extensions.exclusions import Exclusions
from lmb_sensor_control.tracking.extensions.fixed_reflectors import FixedReflectors
from lmb_sensor_control.tracking.extensions.ghosts import Ghosts
from lmb_sensor_control.tracking.extensions.group_sizes import GroupSizes
from lmb_sensor_control.tracking.extensions.label_passing import LabelPassing
from lmb_sensor_control.tracking.extensions.last_positions import LastPositions
from lmb_sensor_control.tracking.extensions.learned_clutter import LearnedClutter
from lmb_sensor_control.tracking.extensions.lookalikes import Lookalikes
from lmb_sensor_control.tracking.extensions.model_check import ModelCheck
from lmb_sensor_control.tracking.extensions.mutual_occlusion import MutualOcclusion
from lmb_sensor_control.tracking.extensions.pose_corrections import PoseCorrections
from lmb_sensor_control.tracking.extensions.range_outliers import RangeOutliers
from lmb_sensor_control.tracking.extensions.route_prior.prior import RoutePrior
from lmb_sensor_control.tracking.extensions.runs_of_misses import RunsOfMisses
from lmb_sensor_control.tracking.extensions.search.area import SearchArea
from lmb_sensor_control.tracking.extensions.search.people import UndetectedPeople
from lmb_sensor_control.tracking.extensions.search.targets import UndetectedTargets
from lmb_sensor_control.tracking.extensions.sources import Sources
from lmb_sensor_control.tracking.extensions.stay_times import StayTimes
from lmb_sensor_control.tracking.extensions.track_limit import TrackLimit
from lmb_sensor_control.tracking.extensions.unlisted_objects import UnlistedObjects
from lmb_sensor_control.tracking.extensions.weak_detections import WeakDetections
from lmb_sensor_control.tracking.step import Extension

_FILTERS = {"lmb": LmbFilter, "lmb-gaussian": LmbFilter, "cbmember": CbMemberFilter}
_DENSITIES = {"gaussians": GaussianMixtures.empty, "particles": Particles.empty}


def filter_of(settings: FilterParameters) -> Filter:
    """The filter that `filter.type` names."""
    return build("filter.type", settings.type, _FILTERS, settings)


def _density_of(settings: FilterParameters) -> str:
    usual = "particles" if settings.type in ("lmb", "cbmember") else "gaussians"
    return settings.density or usual


def no_tracks(settings: FilterParameters, dimension: int) -> Tracks:
    """No tracks, with the filter's kind of density."""
    densities = build("filter.density", _density_of(settings), _DENSITIES, settings, dimension)
    return Tracks(np.zeros(0, dtype=np.int64), np.zeros(0), densities)


def extensions_of(
    config: Config, occupancy: OccupancyMap | None, motion: MotionModel, old: Mapping[type, Any]
) -> dict[type, Any]:
    """The extensions by their class. Each takes over what the one of its class in `old` learned."""
    workspace = np.reshape(config.map.workspace, (-1, 2))
    parts: list[Extension] = [
        Exclusions(config.exclude, list(config.zones.values()), config.platform.radius, occupancy),
        PoseCorrections(vector_starts(motion)),
        Doppler(config.birth.speed_std),
        RunsOfMisses(),
        MutualOcclusion(),
        Ghosts(),
        Lookalikes(),
        Classes(),
        WeakDetections(),
        Sources(),
        TrackLimit(config.filter, _density_of(config.filter) == "particles"),
    ]
    sensors = config.sensor, *config.sensors.values()
    if any(sensor.group_distance for sensor in sensors):
        parts.append(GroupSizes())
    if any(sensor.echo_share for sensor in sensors) or Echoes in old:
        parts.append(Echoes())
    people = isinstance(motion, Pedestrian)
    if people:
        parts += [StayTimes(config.motion.stay_time), LabelPassing()]
    if people or config.birth.learn:
        parts.append(LastPositions())
    if any(sensor.class_confusion_probability for sensor in sensors):
        parts += [ClassConfusion(), UnlistedObjects()]
    if any(sensor.range_outlier_probability for sensor in sensors):
        parts.append(RangeOutliers(config.filter))
    if config.clutter.learn:
        parts += [LearnedClutter(config.clutter), FixedReflectors(config.clutter)]
    if config.birth.learn:
        parts.append(EntryExitMap(config.birth))
    parts.append(BirthsInView(config.birth))
    if config.search.enabled:
        area = SearchArea(config.search, workspace, occupancy)
        if isinstance(motion, Pedestrian):
            parts.append(UndetectedPeople(config.search, motion, area))
        else:
            parts.append(UndetectedTargets(config.search, motion.survival(1.0), area))
    if config.walking.enabled and occupancy is not None:
        ground = occupancy.within(workspace, config.walking.clearance)
        parts.append(RoutePrior(config.walking, ground, motion, old.get(RoutePrior)))
    parts.append(ModelCheck(set(config.sensors), config.clutter.learn, config.birth.speed_std))
    parts.append(AlignmentCheck())
    for part in parts:
        part.reset()
        if type(part) in old:
            part.take_over(old[type(part)])
    return {type(part): part for part in parts}
