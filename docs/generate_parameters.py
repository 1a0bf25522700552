"""Write docs/parameters.md from the parameter definitions: `python -m docs.generate_parameters`."""

from pathlib import Path

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS
from lmb_sensor_control.parameters.schema import Definition, definitions

INTRODUCTION = """\
# Parameters

Set them in a [parameter file](files.md#parameter-files), with `--set name=value` on the
[command line](command-line.md), or as ROS parameters of a node. *Live* marks those that a running
node can change. `NAME` is a name of your choice.

This page is generated: `python -m docs.generate_parameters`.
"""
TYPES = {bool: "bool", int: "int", float: "float", str: "text"}


def render() -> str:
    """The whole page."""
    groups = GROUPS | {f"{name}.NAME": group for name, group in COLLECTIONS.items()}
    links = (f"[{prefix}](#{prefix.replace('.', '').lower()})" for prefix in groups)
    lines = [INTRODUCTION, " · ".join(links)]
    described: dict[type, str] = {}
    for prefix, group in groups.items():
        lines += ["", f"## {prefix}", ""]
        if described.setdefault(group, prefix) != prefix:
            lines.append(f"Any parameter of `{described[group]}`, for one `NAME` only.")
            continue
        lines += [" ".join((group.__doc__ or "").split()), ""]
        lines += ["| Name | Type | Default | Unit | Allowed | Live | Meaning |", "|---" * 7 + "|"]
        lines += [row(f"{prefix}.{field}", each) for field, each in definitions(group).items()]
    return "\n".join(lines) + "\n"


def row(name: str, definition: Definition) -> str:
    """One parameter's line of a table."""
    kind = TYPES[definition.kind]
    if definition.is_list:
        kind += f"[{definition.length or ''}]"
    groups = f"in groups of {definition.multiple_of}" if definition.multiple_of > 1 else ""
    cells = (
        f"`{name}`",
        kind,
        f"`{shown(definition.default)}`",
        definition.unit,
        "; ".join(filter(None, [definition.allowed(), groups])),
        "yes" if definition.live else "no",
        definition.description,
    )
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def shown(value: object) -> str:
    """A default as it is typed in YAML."""
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value) or '""'


if __name__ == "__main__":
    with atomic_write(Path(__file__).with_name("parameters.md")) as file:
        file.write(render())
