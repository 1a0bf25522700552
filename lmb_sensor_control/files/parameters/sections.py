"""The sections of a ROS 2 parameter file, and which node gets which, by the rules of rclpy."""

import difflib
import logging
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.yaml_file import is_null, place, read_yaml_tree
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS, all_definitions

ROS_KEY = "ros__parameters"
OWNED_BY_ROS = ("use_sim_time", "qos_overrides", "start_type_description_service")

_NODES = ("tracker", "planner", "simulator", "detector", "go_to_goal")
_WILDCARDS = {"*": "/[^/]+", "**": "(/[^/]+)*"}
_USUAL = (*_NODES, *_WILDCARDS)
_BOOLEANS = {"yes": True, "y": True, "on": True, "no": False, "n": False, "off": False}
_KINDS = {"scenario": str} | {name: one.kind for name, one in all_definitions().items()}

logger = logging.getLogger(__name__)


class Setting(NamedTuple):
    """One parameter as a file sets it.

    `place` is its `file:line`. `section` is the node name or pattern that it stands under, such as
    `/**/tracker`, and `node` is the last part of that.
    """

    name: str
    value: Any
    place: str
    section: str
    node: str


Sections = dict[str, dict[str, Setting]]


def read_sections(path: Path) -> Sections:
    """Each section's settings, in the file's order. Keys outside any section belong to `/**`."""
    root = read_yaml_tree(path)
    if root is not None and not isinstance(root, yaml.MappingNode):
        raise InputError(f"{place(path, root)}: a parameter file must hold `name: value` lines")
    sections: Sections = {}
    for keys, key, node in _leaves(root, ()) if root else ():
        section, where = "/**", place(path, key)
        if ROS_KEY in keys:
            split = keys.index(ROS_KEY)
            section = re.sub("/+", "/", "/".join(keys[:split])).rstrip("/") or section
            keys = keys[split + 1 :]
        elif keys[0].startswith("/") or any(re.match("ros_*param", one) for one in keys):
            if is_null(node):
                continue
            raise InputError(f"{where}: the key under a node's name must be {ROS_KEY!r}")
        name = ".".join(keys)
        if not (is_null(node) and name in ("", *GROUPS, *COLLECTIONS)):
            settings = sections.setdefault(section, {})
            if name in settings and _kind(name):
                logger.warning("%s: %s replaces its value at %s", where, name, settings[name].place)
            settings[name] = Setting(name, _value(path, name, node), where, section, _last(section))
    return sections


def ours(sections: Sections) -> Sections:
    """The sections of this package's nodes, without the parameters that ROS itself owns.

    A section with an unknown node name counts as ours if at least half of its parameters are.
    """
    kept = {}
    for section, settings in sections.items():
        found = {name: one for name, one in settings.items() if not name.startswith(OWNED_BY_ROS)}
        unknown = sum(not _kind(name) for name in found)
        if found and (_last(section) in _USUAL or unknown <= len(found) / 2):
            kept[section] = found
    return kept


def addresses(section: str, node: str) -> bool:
    """Whether a section is for the node with the full name `node`, as in `/left/tracker`."""
    parts = section.strip("/").split("/")
    pattern = "".join(_WILDCARDS.get(part, "/" + re.escape(part)) for part in parts)
    return re.fullmatch(pattern, "/" + node.strip("/")) is not None


def warnings_for(node: str | None, path: Path, sections: Sections) -> Iterator[str]:
    """Warnings for a file that sets nothing of ours, or whose sections seem to miss their node.

    `node` is the full name of the node that reads the file, or None for the command line.
    """
    firsts = [next(iter(settings.values())) for settings in ours(sections).values()]
    if not firsts:
        yield f"{path} sets no parameter of lmb_sensor_control"
    taken = {one.node for one in firsts if node and addresses(one.section, node)}
    for one in firsts:
        start, mine = f"{one.place}: {one.section!r}", _last(node or "")
        if node is None and one.node not in _USUAL:
            yield f"{start} matches no node ({', '.join(_NODES)}); it is used here all the same"
        elif node and not taken & {one.node, mine}:
            (meant,) = difflib.get_close_matches(one.node[:200], [mine, *_NODES], 1, 0)
            if one.node in _WILDCARDS or meant in mine:
                yield f"{start} does not match this node, {node}; '/**/{mine}' would"


def _last(name: str) -> str:
    return name.rpartition("/")[2]


def _kind(name: str) -> type | None:
    return _KINDS.get(re.sub(r"\..*\.", ".NAME.", name))


def _leaves(mapping: yaml.Node, parents: tuple[str, ...]) -> Iterator[tuple[Any, Any, yaml.Node]]:
    """Yield for each value the keys that lead to it, its last key's YAML node, and its own."""
    for key, value in mapping.value:
        keys = (*parents, key.value.strip())
        is_branch = isinstance(value, yaml.MappingNode)
        yield from _leaves(value, keys) if is_branch else [(keys, key, value)]


def _value(path: Path, name: str, node: yaml.Node) -> Any:
    """A value as the text that was typed, which the schema then converts.

    YAML's own conversion would read `010` as octal, and `1:30` as ninety. `map.file` is made
    absolute here, because it is relative to the file that names it.
    """
    if isinstance(node, yaml.SequenceNode):
        items = [item.value for item in node.value if isinstance(item, yaml.ScalarNode)]
        if len(items) < len(node.value) and _kind(name):
            raise InputError(f"{place(path, node)}: {name} must be a flat list, as ROS demands")
        return items
    if is_null(node):
        return None
    if name == "map.file" and node.value:
        return os.path.abspath(path.parent / os.path.expanduser(node.value))
    return _BOOLEANS.get(node.value.lower(), node.value) if _kind(name) is bool else node.value
