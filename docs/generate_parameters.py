"""Write docs/parameters.md from the parameter definitions: `python -m docs.generate_parameters`."""

from pathlib import Path

from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS
from lmb_sensor_control.parameters.schema import Definition, definitions

INTRODUCTION = """\
# Parameters

Set them in a [parameter file](files.md#parameter-files), with `--set name=value` on the
[command line](command-line.md), or as ROS parameters of a node. A running node can change all but
those marked †. `NAME` is a name of your choice. Equation numbers are those of
[the paper](method.md).

This page is generated: `python -m docs.generate_parameters`.

## The first ten

| To say | Set |
|---|---|
| The frames | `node.map_frame`, `node.base_frame` |
| Where the sensor makes out a target | `sensor.max_range`, `sensor.field_of_view` |
| What the robot can do | `platform.drive`, `platform.max_speed`, `platform.max_turn_rate` |
| Where it may go | `platform.radius`, `platform.standoff`, `map.workspace` |
"""

RETIRED = """\
## Retired parameters

These can still be set and read, so that older files and programs keep working, but they have no
effect. Setting one to other than its default logs what replaced it, at the level INFO.
"""


def render() -> str:
    """The whole page."""
    groups = GROUPS | {f"{name}.NAME": group for name, group in COLLECTIONS.items()}
    lines = [INTRODUCTION.rstrip()]
    described: dict[type, str] = {}
    retired: list[str] = []
    for prefix, group in groups.items():
        lines += ["", f"## {prefix}", ""]
        if described.setdefault(group, prefix) != prefix:
            lines.append(f"Any parameter of `{described[group]}`, for one `NAME` only.")
            continue
        lines += [" ".join((group.__doc__ or "").split()), "", *table_head("Meaning")]
        for field, each in definitions(group).items():
            (retired if each.retired else lines).append(row(f"{prefix}.{field}", each))
    if retired:
        lines += ["", RETIRED, *table_head("What replaced it"), *retired]
    return "\n".join(lines) + "\n"


def table_head(last_column: str) -> list[str]:
    """The two lines that open a table of parameters."""
    return [f"| Name | Default | Allowed | {last_column} |", "|---" * 4 + "|"]


def row(name: str, definition: Definition) -> str:
    """One parameter's line of a table."""
    bounds = definition.allowed().replace("one of ", "").replace(" and ", ", ")
    bounds = bounds.replace("at least -1e+09, at most 1e+09", "±1e9")
    for words, sign in (("above ", ">"), ("at least ", "≥"), ("at most ", "≤")):
        bounds = bounds.replace(words, sign)
    groups = f"in {definition.multiple_of}s" if definition.multiple_of > 1 else ""
    cells = (
        f"`{name}`" + "†" * (not definition.live),
        f"`{shown(definition.default)}` {definition.unit}".strip(),
        ", ".join(filter(None, ["whole" * (definition.kind is int), bounds, groups])),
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
