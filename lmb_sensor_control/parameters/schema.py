"""How a parameter is defined, and how a value is checked against its definition."""

import contextlib
import dataclasses
import functools
import math
import numbers
import re
import typing
from dataclasses import dataclass
from typing import Any

import numpy as np

from lmb_sensor_control.errors import InputError

_BOOLEANS = {"true": True, "false": False}
_LARGEST = 1e12


@dataclass(frozen=True)
class Definition:
    """The type, unit, default, bounds and meaning of one parameter.

    `kind` is its type or, if `is_list`, the type of each item. A list must have `length` items, or
    a multiple of `multiple_of`. The bounds and `choices` apply to each item. With `or_class`, the
    value may also name a user's class as `module:Class`. A running node can change only a `live`
    parameter. If the parameter is `retired`, its `description` says what replaced it.
    """

    default: Any
    unit: str
    description: str
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    choices: tuple[str, ...] = ()
    length: int | None = None
    multiple_of: int = 1
    live: bool = True
    or_class: bool = False
    retired: bool = False
    kind: type = float
    is_list: bool = False

    def check(self, name: str, value: object) -> Any:
        """Return `value` in the parameter's type, or raise an InputError that names `name`."""
        if not self.is_list:
            return self._check_item(name, value)
        items = _as_list(value)
        if self.length is not None and len(items) != self.length:
            raise InputError(f"{name} needs {self.length} values, not {len(items)}")
        if len(items) % self.multiple_of:
            raise InputError(
                f"{name} needs values in groups of {self.multiple_of}, not {len(items)}"
            )
        return tuple(self._check_item(name, item) for item in items)

    def allowed(self) -> str:
        """The bounds or choices in words; empty if there are none."""
        if self.choices:
            return (
                "one of "
                + ", ".join(filter(None, self.choices))
                + ", or module:Class" * self.or_class
            )
        bounds = (("above", self.above), ("at least", self.at_least), ("at most", self.at_most))
        return " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)

    def _check_item(self, name: str, value: object) -> Any:
        if self.kind is bool:
            return _as_boolean(name, value)
        if self.kind is str:
            item: Any = _as_text(name, value)
            valid = not self.choices or item in self.choices
            valid |= self.or_class and bool(re.fullmatch(r"\w[\w.]*:\w+", item))
        else:
            item = _as_number(name, value, self.kind)
            valid = (
                (self.above is None or item > self.above)
                and (self.at_least is None or item >= self.at_least)
                and (self.at_most is None or item <= self.at_most)
            )
        if not valid:
            raise InputError(f"{name} must be {self.allowed()}, not {_show(value)}")
        return item


def parameter(default: Any, unit: str, description: str, **rules: Any) -> Any:
    """A dataclass field that is a parameter; `rules` are further fields of `Definition`.

    The field's annotation is bool, int, float, str, or a tuple of one of them. The `description`
    says in whole sentences what the parameter is, and what raising it does.
    """
    definition = Definition(default, unit, description, **rules)
    return dataclasses.field(default=default, metadata={"definition": definition})


def retired_parameter(default: Any, unit: str, replacement: str, **rules: Any) -> Any:
    """A dataclass field for a released parameter that no code reads any more.

    To retire a parameter, call this in place of `parameter`, with the same default, unit and
    rules, and with a sentence that says what replaced it. Users can still set and read the value,
    also on a running node, and those who change it from its default are told the `replacement`.
    Two groups that differ only in retired parameters are equal, so that nothing is rebuilt.
    """
    rules.update(live=True, retired=True)
    definition = Definition(default, unit, replacement, **rules)
    return dataclasses.field(default=default, compare=False, metadata={"definition": definition})


@functools.cache
def definitions(group: type) -> dict[str, Definition]:
    """The parameters of a group's dataclass, by field name."""
    hints = typing.get_type_hints(group)
    found = {}
    for field in dataclasses.fields(group):
        items = typing.get_args(hints[field.name])
        kind = items[0] if items else hints[field.name]
        found[field.name] = dataclasses.replace(
            field.metadata["definition"], kind=kind, is_list=bool(items)
        )
    return found


def _show(value: object) -> str:
    return "an empty value" if value is None else repr(value)[:60]


def _as_list(value: object) -> list[object]:
    """The items of a list. Text is split at commas; "" stands for [], which ROS cannot pass."""
    if isinstance(value, str):
        return [item.strip() for item in value.strip("[] ").split(",") if item.strip()]
    if isinstance(value, typing.Sequence | np.ndarray):
        return list(value)
    return [value]


def _as_boolean(name: str, value: object) -> bool:
    word = str(value).strip().lower()
    if word not in _BOOLEANS:
        raise InputError(f"{name} must be true or false, not {_show(value)}")
    return _BOOLEANS[word]


def _as_text(name: str, value: object) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"{name} must be text, not {_show(value)}")
    return str(value)


def _as_number(name: str, value: object, kind: type) -> float:
    number = math.nan
    if isinstance(value, str | numbers.Real) and not isinstance(value, bool):
        with contextlib.suppress(ValueError, OverflowError):
            number = float(value)
    if not abs(number) <= _LARGEST:
        raise InputError(f"{name} must be a number within ±{_LARGEST:g}, not {_show(value)}")
    if kind is int:
        if not number.is_integer():
            raise InputError(f"{name} must be a whole number, not {_show(value)}")
        return int(number)
    return number
