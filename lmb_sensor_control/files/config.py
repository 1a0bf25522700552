"""Parameter files: ROS 2 parameter files or bare mappings, each with an optional base scenario."""

import logging
import os
import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.files.yaml_file import is_null, place, read_yaml_tree
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS, Config, find_definition

MAX_BASES = 10
"""Files in a chain of `scenario` bases."""

# Not resolved: with `colcon build --symlink-install` either end of the link has the folder.
_SCENARIOS = Path(__file__).parents[1] / "scenarios"
_NODES = ("tracker", "planner", "simulator", "detector", "go_to_goal")
_ROS_KEY = "ros__parameters"
_ROS_OWN = ("use_sim_time", "qos_overrides", "start_type_description_service")
_ROS_BOOLEANS = {"yes": True, "y": True, "on": True, "no": False, "n": False, "off": False}

logger = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Setting:
    value: Any
    place: str


def scenario_names() -> list[str]:
    """The built-in scenarios."""
    return sorted(path.stem for path in _SCENARIOS.glob("*.yaml"))


def read_values(source: PathLike, node: str | None = None) -> dict[str, Any]:
    """The checked values in a file or built-in scenario, on top of those of its base.

    With `node`, a name or a full `/namespace/name`, only the sections that ROS would give that
    node count. Without it all do, and two nodes must not disagree.
    """
    settings, _ = _read(source, lambda section: node is None or _addresses(section, node))
    return {name: setting.value for name, setting in settings.items()}


def load_config(
    source: PathLike | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    without: Collection[str] = (),
) -> Config:
    """The parameters of a file or built-in scenario, with `overrides` on top.

    The sections of the nodes named in `without` are checked, but not used.
    """
    settings: dict[str, _Setting] = {}
    if source is not None:
        settings, _ = _read(source, lambda section: _node_name(section) not in without)
    overrides = overrides or {}
    try:
        return Config({**{name: setting.value for name, setting in settings.items()}, **overrides})
    except InputError as error:
        name = str(error).split()[0]
        if name in settings and name not in overrides:
            raise InputError(f"{settings[name].place}: {error}") from None
        raise


def config_files(source: PathLike) -> list[Path]:
    """The file of `source`, and those of its bases."""
    return _read(source, lambda section: False)[1]


def _read(
    source: PathLike, wanted: Callable[[str], bool], chain: tuple[Path, ...] = ()
) -> tuple[dict[str, _Setting], list[Path]]:
    """The settings of the wanted sections, and the files read. `chain` led to this file."""
    path = _locate(source, chain[-1].parent if chain else Path())
    if any(path.samefile(earlier) for earlier in chain) or len(chain) >= MAX_BASES:
        raise InputError(f"the bases go round in a circle, or through more than {MAX_BASES} files")
    sections = _sections(path)
    settings = _merge({name: found for name, found in sections.items() if wanted(name)})
    files, inherited = [path], {}
    used = settings.pop("scenario", None)
    for base in (found["scenario"] for found in sections.values() if "scenario" in found):
        if not base.value:
            continue
        try:
            base_settings, base_files = _read(base.value, wanted, (*chain, path))
        except InputError as error:
            raise InputError(f"{base.place}: scenario: {error}") from None
        files += base_files
        if base is used:
            inherited = base_settings
    return inherited | settings, files


def _locate(source: PathLike, folder: Path) -> Path:
    if isinstance(source, str) and source in scenario_names():
        return _SCENARIOS / f"{source}.yaml"
    path = folder / os.path.expanduser(source)
    if os.path.exists(path) and not path.is_dir():
        return path
    if path.suffix:
        raise InputError(f"{path}: no such file")
    raise InputError(
        f"{os.fspath(source)!r} is neither a file nor a scenario ({', '.join(scenario_names())})"
    )


def _sections(path: Path) -> dict[str, dict[str, _Setting]]:
    """The checked settings of each node pattern. Keys outside any section belong to `/**`."""
    root = read_yaml_tree(path)
    if root is None:
        logger.warning("%s is empty, so it sets no parameter", path)
        return {}
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{place(path, root)}: a parameter file must hold `name: value` lines")
    entries: dict[str, list[tuple[str, yaml.Node, str]]] = {}
    for keys, node, where in _leaves(path, root, ()):
        section = "/**"
        if _ROS_KEY in keys:
            split = keys.index(_ROS_KEY)
            section = "/" + "/".join(key.strip("/") for key in keys[:split] or ["**"])
            keys = keys[split + 1 :]
        elif keys[0].startswith("/") or any(re.match("ros_*param", key) for key in keys):
            if is_null(node):
                continue
            raise InputError(f"{where}: the key under a node's name must be {_ROS_KEY!r}")
        name = ".".join(keys)
        is_empty_group = is_null(node) and (not name or name in GROUPS or name in COLLECTIONS)
        if not is_empty_group and name.partition(".")[0] not in _ROS_OWN:
            entries.setdefault(section, []).append((name, node, where))
    sections = {}
    for section, found in entries.items():
        if _node_name(section) in ("*", "**", *_NODES) or any(_is_ours(e[0]) for e in found):
            sections[section] = _check(path, found)
        else:
            logger.warning("%s: %s is another package's node, and is ignored", found[0][2], section)
    return sections


def _leaves(
    path: Path, mapping: yaml.Node, parents: tuple[str, ...]
) -> Iterator[tuple[tuple[str, ...], yaml.Node, str]]:
    for key, value in mapping.value:
        keys = (*parents, key.value.strip())
        if isinstance(value, yaml.MappingNode):
            yield from _leaves(path, value, keys)
        else:
            yield keys, value, place(path, key)


def _is_ours(name: str) -> bool:
    group, dot, _ = name.partition(".")
    return name == "scenario" or (bool(dot) and (group in GROUPS or group in COLLECTIONS))


def _check(path: Path, entries: list[tuple[str, yaml.Node, str]]) -> dict[str, _Setting]:
    settings: dict[str, _Setting] = {}
    for name, node, where in entries:
        if name in settings:
            raise InputError(f"{where}: {name} is already set at {settings[name].place}")
        try:
            settings[name] = _Setting(_value(path, name, node), where)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    return settings


def _value(path: Path, name: str, node: yaml.Node) -> Any:
    """The definition reads the text as it was typed, so `010` is not octal nor `1:30` ninety."""
    value: Any = None if is_null(node) else node.value
    if isinstance(node, yaml.SequenceNode):
        if not all(isinstance(item, yaml.ScalarNode) for item in node.value):
            raise InputError(f"{name} must be a flat list; ROS allows no lists or mappings in one")
        value = [item.value for item in node.value]
    if name == "scenario":
        if not isinstance(value, str):
            raise InputError("scenario must be the name of a scenario or a file")
        return value
    definition = find_definition(name)
    if definition.kind is bool and isinstance(value, str):
        value = _ROS_BOOLEANS.get(value.lower(), value)
    value = definition.check(name, value)
    if name == "map.file" and value:
        return os.path.abspath(path.parent / os.path.expanduser(value))
    return value


def _merge(sections: dict[str, dict[str, _Setting]]) -> dict[str, _Setting]:
    """A node's own section overrides the wildcards."""
    shared: dict[str, _Setting] = {}
    own: dict[str, _Setting] = {}
    for section, settings in sections.items():
        layer = shared if "*" in _node_name(section) else own
        for name, setting in settings.items():
            other = layer.setdefault(name, setting)
            if other.value != setting.value:
                raise InputError(
                    f"{setting.place}: {name} differs from its value for another node at "
                    f"{other.place}, and only one can be used"
                )
    return shared | own


def _node_name(section: str) -> str:
    return section.rpartition("/")[2]


def _addresses(section: str, node: str) -> bool:
    """Whether a section is for `node`. A name without a namespace stands for any namespace."""
    if not node.startswith("/"):
        return _node_name(section) in ("*", "**", node)
    wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
    parts = section.strip("/").split("/")
    pattern = "".join(wildcards.get(part, "/" + re.escape(part)) for part in parts)
    return re.fullmatch(pattern, node) is not None
