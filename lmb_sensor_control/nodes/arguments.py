"""Parameter files and `-p` values, rewritten into the narrow YAML that rcl accepts.

rcl refuses `[0.2, 0, 0]`, `[]`, aliases and most encodings, all of which the command line reads.
"""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.config import scenario_names
from lmb_sensor_control.files.yaml_file import read_yaml
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS

_ROS_KEY = "ros__parameters"
_WRITTEN_BY_LAUNCH = b"!!python/tuple"


def lenient_arguments(arguments: Sequence[str], folder: Path) -> list[str]:
    """`arguments` with the same meaning. Rewritten files go into `folder`."""
    result = list(arguments)
    for index, flag in enumerate(arguments[:-1], start=1):
        if flag == "--params-file":
            result[index] = str(_rewrite(Path(result[index]), folder / f"{index}.yaml"))
        elif flag in ("-p", "--param"):
            name, _, value = result[index].partition(":=")
            if value.startswith("[") and not any(quote in value for quote in "'\""):
                result[index] = f"{name}:='{value}'"
    return result


def _rewrite(source: Path, copy: Path) -> Path:
    if source.is_file() and _WRITTEN_BY_LAUNCH in source.read_bytes():
        return source
    content = read_yaml(source) or {}
    if not isinstance(content, dict):
        raise InputError(f"{source}: a parameter file must hold `name: value` lines")
    sections: dict[str, dict[str, Any]] = {}
    for keys, value in _leaves(content, ()):
        node = "/**"
        if _ROS_KEY in keys:
            split = keys.index(_ROS_KEY)
            node = "/" + "/".join(key.strip("/") for key in keys[:split] or ["**"])
            keys = keys[split + 1 :]
        elif value is not None and any(key.startswith(("/", "ros_")) for key in keys):
            raise InputError(f"{source}: the key under a node's name must be {_ROS_KEY!r}")
        name = ".".join(keys)
        if value is not None or name not in ("", *GROUPS, *COLLECTIONS):
            sections.setdefault(node, {})[name] = _value(name, value, source.parent)
    plain = {node: {_ROS_KEY: values} for node, values in sections.items()}
    copy.write_text(yaml.safe_dump(plain, sort_keys=False) if plain else "", encoding="utf-8")
    return copy


def _leaves(mapping: dict, parents: tuple[str, ...]) -> list[tuple[tuple[str, ...], Any]]:
    leaves = []
    for key, value in mapping.items():
        keys = (*parents, str(key))
        leaves += _leaves(value, keys) if isinstance(value, dict) else [(keys, value)]
    return leaves


def _value(name: str, value: Any, folder: Path) -> Any:
    """A list becomes text items, which the schema converts. A path is relative to its file."""
    if isinstance(value, list):
        return [str(item) for item in value] or ""
    if name in ("scenario", "map.file") and value and value not in scenario_names():
        path = folder / os.path.expanduser(str(value))
        if name == "map.file" or path.is_file():
            return os.path.abspath(path)
    return "" if value is None else value
