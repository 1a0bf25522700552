"""A complete, checked set of parameters."""

import copy
import difflib
import logging
from collections.abc import Mapping
from typing import Any, get_args, get_type_hints

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters import inputs, nodes, planning, robot, tracking
from lmb_sensor_control.parameters import world as site
from lmb_sensor_control.parameters.schema import Definition, definitions

logger = logging.getLogger(__name__)


class Config:
    """All parameters: the defaults, overridden by `values` with dotted names.

    >>> Config({"sensor.range_std": 2}).sensor.range_std
    2.0

    Each group of parameters is an attribute, and `values` holds only those that were set. An
    unknown name or a bad value raises an InputError. Setting a retired parameter to other than its
    default logs one line at the level INFO, which copies made by `with_values` do not repeat.
    """

    sensor: tracking.SensorParameters
    motion: tracking.MotionParameters
    birth: tracking.BirthParameters
    clutter: tracking.ClutterParameters
    exclude: tracking.ExcludeParameters
    filter: tracking.FilterParameters
    report: tracking.ReportParameters
    map: site.MapParameters
    search: site.SearchParameters
    walking: site.WalkingParameters
    planner: planning.PlannerParameters
    platform: planning.PlatformParameters
    world: site.WorldParameters
    score: site.ScoreParameters
    detector: robot.DetectorParameters
    drive: robot.DriveParameters
    bag: robot.BagParameters
    input: inputs.InputParameters
    goal: nodes.GoalParameters
    node: nodes.NodeParameters
    sensors: dict[str, tracking.SensorParameters]
    true_sensors: dict[str, tracking.SensorParameters]
    birth_terms: dict[str, tracking.BirthTermParameters]
    zones: dict[str, tracking.ZoneParameters]
    targets: dict[str, site.TargetParameters]
    robots: dict[str, site.RobotParameters]

    def __init__(self, values: Mapping[str, object] | None = None) -> None:
        self.values: Mapping[str, Any] = {}
        self._set(values or {})

    def _set(self, values: Mapping[str, object]) -> None:
        """Put `values` on top of those already set, and build every group anew."""
        told = retirement_notices(self.values)
        checked = {name: find_definition(name).check(name, value) for name, value in values.items()}
        self.values = {**self.values, **checked}
        for prefix, group in GROUPS.items():
            setattr(self, prefix, self._group(group, prefix))
        for prefix, group in COLLECTIONS.items():
            members = sorted({_split(name)[1] for name in self.values if _split(name)[0] == prefix})
            setattr(
                self,
                prefix,
                {n: self._group(group, *_bases(prefix, n), f"{prefix}.{n}") for n in members},
            )
        for name, notice in retirement_notices(checked).items():
            if name not in told:
                logger.info("%s", notice)

    def with_values(self, values: Mapping[str, object]) -> "Config":
        """A copy with `values` set on top."""
        changed = copy.copy(self)
        changed._set(values)
        return changed

    def sensor_for(self, sensor_id: str) -> tracking.SensorParameters:
        """The `sensor` group, with `sensors.<sensor_id>` on top."""
        return self.sensors.get(sensor_id, self.sensor)

    def _group(self, group: type, *prefixes: str) -> Any:
        """Build a group from the values under each prefix in turn.

        A group checks how its fields go together in `__post_init__`, and starts its message with
        the name of a field.
        """
        fields = {
            field: self.values[f"{prefix}.{field}"]
            for prefix in prefixes
            for field in definitions(group)
            if f"{prefix}.{field}" in self.values
        }
        try:
            return group(**fields)
        except InputError as error:
            raise InputError(f"{prefixes[-1]}.{error}") from None


_HINTS = get_type_hints(Config)

GROUPS: dict[str, type] = {name: hint for name, hint in _HINTS.items() if not get_args(hint)}
"""Groups whose parameters are named `group.field`."""

COLLECTIONS: dict[str, type] = {
    n: get_args(hint)[1] for n, hint in _HINTS.items() if n not in GROUPS
}
"""Groups that a user may have many of, named `collection.NAME.field`."""


def all_definitions(member: str = "NAME") -> dict[str, Definition]:
    """Every parameter by its dotted name, with `member` for the user's name in a collection."""
    prefixes = {**GROUPS, **{f"{name}.{member}": group for name, group in COLLECTIONS.items()}}
    return {
        f"{prefix}.{field}": definition
        for prefix, group in prefixes.items()
        for field, definition in definitions(group).items()
    }


def find_definition(name: str) -> Definition:
    """The definition of a dotted name. An unknown name raises, with the nearest valid one."""
    if definition := _look_up(name):
        return definition
    _, member, field = _split(name)
    known = [other for other, one in all_definitions(member or "NAME").items() if not one.retired]
    same_field = [other for other in known if other.endswith(f".{field}")]
    nearest = (
        difflib.get_close_matches(name[:200], known, n=1, cutoff=0.85)
        or difflib.get_close_matches(name[:200], same_field or known, n=1, cutoff=0)
    )[0]
    raise InputError(f"unknown parameter {name[:200]!r}; the nearest is {nearest!r}")


def is_retired(name: str) -> bool:
    """Whether a dotted name is that of a retired parameter. An unknown name is not."""
    definition = _look_up(name)
    return definition is not None and definition.retired


def retirement_notices(values: Mapping[str, Any]) -> dict[str, str]:
    """A line for each retired parameter that the checked `values` change from its default."""
    return {
        name: f"{name} is retired and has no effect. {definition.description}"
        for name, value in values.items()
        if (definition := find_definition(name)).retired and value != definition.default
    }


def _look_up(name: str) -> Definition | None:
    prefix, member, field = _split(name)
    group = (COLLECTIONS if member else GROUPS).get(prefix)
    return None if group is None else definitions(group).get(field)


def _bases(collection: str, member: str) -> list[str]:
    """The groups whose values a member of a collection starts from."""
    bases = {"sensors": ["sensor"], "true_sensors": ["sensor", f"sensors.{member}"]}
    return bases.get(collection, [])


def _split(name: str) -> tuple[str, str, str]:
    """A dotted name's group, its member of a collection (or an empty string), and its field."""
    prefix, _, rest = name.partition(".")
    member, _, field = rest.rpartition(".")
    return prefix, member, field
