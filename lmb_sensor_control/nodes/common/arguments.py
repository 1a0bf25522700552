"""Rewriting parameter files and `-p` values into the narrow YAML that rcl accepts.

rcl, the library under rclpy, refuses mixed lists such as `[0.2, 0, 0]`, empty lists, aliases and
most encodings. The `lmb-sensor-control` command reads all of those, and a node should take the same
files.
"""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from lmb_sensor_control.files.parameters.reader import scenario_names
from lmb_sensor_control.files.parameters.sections import (
    OWNED_BY_ROS,
    ROS_KEY,
    Sections,
    read_sections,
)

Files = dict[Path, Sections]

_LAUNCH_FILE_TAG = b"!!python/tuple"
"""A tag that marks a parameter file as written by launch_ros. rcl gets such a file unchanged."""


def lenient_arguments(arguments: Sequence[str], folder: Path, read: Files) -> list[str]:
    """Return command-line `arguments` in a form that rcl accepts, with the same meaning.

    Each parameter file is replaced by a rewritten copy in `folder`. The sections of the original
    are stored in `read`, under its path.
    """
    result = list(arguments)
    for index, flag in enumerate(arguments[:-1], start=1):
        path = Path(result[index])
        if flag == "--params-file" and not (
            path.is_file() and _LAUNCH_FILE_TAG in path.read_bytes()
        ):
            read[path] = read_sections(path)
            content = {
                section: {ROS_KEY: {n: _value(n, s.value, path.parent) for n, s in found.items()}}
                for section, found in read[path].items()
            }
            result[index] = str(folder / f"{index}.yaml")
            # JSON is YAML with all text in quotes, so rcl leaves the reading of it to the schema.
            Path(result[index]).write_text(json.dumps(content, ensure_ascii=False), "utf-8")
        elif flag in ("-p", "--param"):
            name, _, value = result[index].partition(":=")
            if value.startswith("[") and not any(quote in value for quote in "'\""):
                result[index] = f"{name}:='{value}'"
    return result


def _value(name: str, value: Any, folder: Path) -> Any:
    """Return a parameter's value as rcl should get it. `folder` is that of the parameter file.

    ROS's own parameters get their YAML type, a scenario's path becomes absolute, and an empty value
    becomes "".
    """
    if isinstance(value, str) and name.startswith(OWNED_BY_ROS) and value.isalnum():
        return yaml.safe_load(value)
    if isinstance(value, str) and name == "scenario" and value not in scenario_names():
        path = folder / os.path.expanduser(value)
        return os.path.abspath(path) if os.path.isfile(path) else value
    return "" if value in (None, []) else value
