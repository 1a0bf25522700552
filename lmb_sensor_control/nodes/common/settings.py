"""A node's ROS parameters, declared from the one schema and checked by it."""

import dataclasses
import sys
from collections.abc import Callable, Collection
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.node import Node
from rclpy.parameter import Parameter

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.reader import definition_of, read_values
from lmb_sensor_control.files.parameters.sections import OWNED_BY_ROS
from lmb_sensor_control.parameters.config import (
    COLLECTIONS,
    GROUPS,
    Config,
    find_definition,
    is_retired,
    retirement_notices,
)
from lmb_sensor_control.parameters.schema import Definition


class Settings:
    """Keeps `config` equal to the parameters of `node`.

    The node declares the parameters in `groups`. It accepts the valid names of other groups at
    start-up, because one file serves all nodes. `apply` gets each live change before it takes
    effect, and may refuse it with an InputError. A change of retired parameters alone does not
    reach `apply`; the node logs once for each of them what replaced it.
    """

    def __init__(self, node: Node, groups: Collection[str], apply: Callable[[Config], None]):
        self._node = node
        self._groups = groups
        self._apply = apply
        self.unknown: list[str] = []
        """A message for each name that was given and is no parameter."""
        self._told_retired: set[str] = set()
        given = self._take_overrides()
        scenario = definition_of("scenario").check("scenario", given.pop("scenario", ""))
        base = read_values(scenario, node.get_fully_qualified_name()) if scenario else {}
        self.config = Config({**base, **given})
        for name, value in {"scenario": scenario, **self._own_values()}.items():
            self._declare(name, definition_of(name), value)
        self._log_retired()
        node.add_on_set_parameters_callback(self._on_set)

    def _take_overrides(self) -> dict[str, Any]:
        """The values from files and the command line, which rclpy declared without descriptions."""
        given = {}
        for name in self._node.get_parameters_by_prefix(""):
            if not name.startswith(OWNED_BY_ROS):
                value = _plain(self._node.get_parameter(name).value)
                self._node.undeclare_parameter(name)
                try:
                    definition_of(name)
                    given[name] = value
                except InputError as error:
                    self.unknown.append(str(error))
        return given

    def _own_values(self) -> dict[str, Any]:
        """The parameters that this node declares, with their values.

        Of a group such as `sensors.NAME`, only those that were set are declared, so that the others
        go on following `sensor` when that changes.
        """
        values = {
            f"{group}.{field}": value
            for group in self._groups
            if group in GROUPS
            for field, value in dataclasses.asdict(getattr(self.config, group)).items()
        }
        members = tuple(f"{group}." for group in self._groups if group in COLLECTIONS)
        return values | {n: v for n, v in self.config.values.items() if n.startswith(members)}

    def _declare(self, name: str, definition: Definition, value: Any) -> None:
        if definition.is_list:
            value = list(value) or ""
        self._node.declare_parameter(name, value, _describe(definition), ignore_override=True)

    def _on_set(self, parameters: list[Parameter]) -> SetParametersResult:
        changes = {
            parameter.name: _plain(parameter.value)
            for parameter in parameters
            if not parameter.name.startswith(OWNED_BY_ROS)
        }
        try:
            for name in changes:
                self._check_live(name)
            if changes:
                config = self.config.with_values(changes)
                if not all(map(is_retired, changes)):
                    self._apply(config)
                self.config = config
                self._log_retired()
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _log_retired(self) -> None:
        """One file serves all nodes, so each node speaks only of the groups that it declares."""
        for name, notice in retirement_notices(self.config.values).items():
            if name.partition(".")[0] in self._groups and name not in self._told_retired:
                self._told_retired.add(name)
                self._node.get_logger().info(notice)

    def _check_live(self, name: str) -> None:
        live = find_definition(name).live
        if name.partition(".")[0] not in self._groups:
            raise InputError(f"the node {self._node.get_name()} does not read {name}")
        if not live:
            raise InputError(f"{name} is read at start-up only; restart the node to change it")


def _plain(value: Any) -> Any:
    """The value with a list in place of the `array.array` in which rclpy holds numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def _describe(definition: Definition) -> ParameterDescriptor:
    """The ROS descriptor. It leaves the type to the schema's check, so that 5 passes for 5.0."""
    unit = f" [{definition.unit}]" if definition.unit else ""
    descriptor = ParameterDescriptor(
        description="Retired, and without effect. " * definition.retired
        + definition.description
        + unit,
        additional_constraints=definition.allowed(),
        read_only=not definition.live,
        dynamic_typing=True,
    )
    low = definition.at_least if definition.above is None else definition.above
    high = definition.at_most
    if definition.is_list or (low is None and high is None):
        return descriptor
    if definition.kind is int:
        low, high = -sys.maxsize if low is None else low, sys.maxsize if high is None else high
        descriptor.integer_range = [IntegerRange(from_value=int(low), to_value=int(high))]
    else:
        largest = sys.float_info.max
        low, high = -largest if low is None else low, largest if high is None else high
        descriptor.floating_point_range = [
            FloatingPointRange(from_value=float(low), to_value=float(high))
        ]
    return descriptor
