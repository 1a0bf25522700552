"""Loads the classes that a user names in the configuration, such as a sensor model of their own."""

import importlib
from collections.abc import Mapping
from typing import Any

from lmb_sensor_control.errors import InputError


def build(parameter: str, name: str, built_in: Mapping[str, Any], *arguments: object) -> Any:
    """Return an instance of the class called `name`, made from `arguments`.

    `name` is a key of `built_in`, or else `module:Class`. If the user's class cannot be imported or
    made, the InputError names the `parameter` that asked for it.
    """
    if name in built_in:
        return built_in[name](*arguments)
    module, _, attribute = name.partition(":")
    try:
        return getattr(importlib.import_module(module), attribute)(*arguments)
    except Exception as error:
        raise InputError(
            f"{parameter}: cannot load {name} (is it on PYTHONPATH?): {error!r}"
        ) from error
