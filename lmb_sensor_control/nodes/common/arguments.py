"""Parameter files and `-p` values, rewritten into the narrow YAML that rcl accepts.

rcl refuses `[0.2, 0, 0]`, `[]`, aliases and most encodings, all of which the command line reads.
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
_BY_LAUNCH = b"!!python/tuple"


def lenient_arguments(arguments: Sequence[str], folder: Path, read: Files) -> list[str]:
    """`arguments` with the same meaning. Files are entered in `read`, and rewritten in `folder`."""
    result = list(arguments)
    for index, flag in enumerate(arguments[:-1], start=1):
        path = Path(result[index])
        if flag == "--params-file" and not (path.is_file() and _BY_LAUNCH in path.read_bytes()):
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
    if isinstance(value, str) and name.startswith(OWNED_BY_ROS) and value.isalnum():
        return yaml.safe_load(value)
    if isinstance(value, str) and name == "scenario" and value not in scenario_names():
        path = folder / os.path.expanduser(value)
        return os.path.abspath(path) if os.path.isfile(path) else value
    return "" if value in (None, []) else value
