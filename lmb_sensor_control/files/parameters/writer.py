"""Writing a commented ROS 2 parameter file."""

import textwrap
from collections.abc import Mapping

import yaml

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.parameters.config import Config, is_retired

_WIDTH = 100


def write_parameters(path: PathLike, title: str, entries: Mapping[str, tuple[object, str]]) -> None:
    """Write a file for all nodes from `entries`: each dotted name's value, and its comment.

    Retired parameters are left out. A bad name or value raises an InputError before any writing.
    """
    entries = {name: entry for name, entry in entries.items() if not is_retired(name)}
    values = Config({name: value for name, (value, _) in entries.items()}).values
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in entries:
        prefix, _, rest = name.partition(".")
        member = rest.rpartition(".")[0]
        groups.setdefault((prefix, member) if member else (prefix,), []).append(name)
    lines = [*_comment(title, ""), "/**:", "  ros__parameters:"]
    opened: tuple[str, ...] = ()
    for keys in sorted(groups, key=lambda keys: [group[0] for group in groups].index(keys[0])):
        for depth, key in enumerate(keys):
            if keys[: depth + 1] != opened[: depth + 1]:
                lines.append(f"{'  ' * (depth + 2)}{_text(key)}:")
        opened, indent = keys, "  " * (len(keys) + 2)
        for name in groups[keys]:
            lines += _comment(entries[name][1], indent)
            lines.append(f"{indent}{name.rpartition('.')[2]}: {_text(values[name])}")
    with atomic_write(path) as file:
        file.write("\n".join(lines) + "\n")


def _comment(text: str, indent: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return [f"{indent}# {line}" for line in textwrap.wrap(printable, _WIDTH - len(indent) - 2)]


def _text(value: object) -> str:
    """A key or value on one line, quoted where YAML needs it. ROS takes no empty list."""
    style = '"' if isinstance(value, str) and not value.isprintable() else None
    item = "" if value == () else value
    listed = yaml.safe_dump([item], default_flow_style=True, default_style=style, width=2**31)
    return listed.strip()[1:-1]
