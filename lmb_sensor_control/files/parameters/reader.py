"""Parameter files: ROS 2 parameter files or bare mappings, each with an optional base scenario."""

import logging
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.parameters.sections import (
    Setting,
    addresses,
    ours,
    read_sections,
    warnings_for,
)
from lmb_sensor_control.files.text import PathLike
from lmb_sensor_control.parameters.config import Config, find_definition
from lmb_sensor_control.parameters.schema import Definition

MAX_BASES = 10
"""The most files in a chain in which each names the next as its base `scenario`."""

# Not resolved: with `colcon build --symlink-install` either end of the link has the folder.
_SCENARIOS = Path(__file__).parents[2] / "scenarios"

logger = logging.getLogger(__name__)


def scenario_names() -> list[str]:
    """The names of the built-in scenarios, sorted."""
    return sorted(path.stem for path in _SCENARIOS.glob("*.yaml"))


def definition_of(name: str) -> Definition:
    """The definition of a parameter, or of `scenario`, which files and nodes have but no Config."""
    about = "A built-in scenario or a parameter file, which gives every value not set otherwise."
    scenario = Definition("", "", about, live=False, kind=str)
    return scenario if name == "scenario" else find_definition(name)


def read_values(source: PathLike, node: str | None = None) -> dict[str, Any]:
    """The checked values of a file or scenario and its bases, by dotted name.

    If `node` is a node's full name, only the sections that address that node are used.
    """
    return {name: setting.value for name, setting in _read(source, node)[0].items()}


def load_config(
    source: PathLike | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    without: Collection[str] = (),
) -> Config:
    """The parameters of a file or built-in scenario, with `overrides` on top.

    The sections of the nodes named in `without` are checked, but not used.
    """
    settings = {} if source is None else _read(source, None, without)[0]
    overrides = overrides or {}
    try:
        return Config({**{name: setting.value for name, setting in settings.items()}, **overrides})
    except InputError as error:
        name = str(error).split()[0]
        if name in settings and name not in overrides:
            raise InputError(f"{settings[name].place}: {error}") from None
        raise


def config_files(source: PathLike) -> list[Path]:
    """The path of the file or scenario `source`, and the paths of its bases."""
    # Reading for a node without a name avoids the error for two nodes that disagree.
    return _read(source, "")[1]


def _read(
    source: PathLike, node: str | None, without: Collection[str] = (), chain: tuple[Path, ...] = ()
) -> tuple[dict[str, Setting], list[Path]]:
    """The settings for `node`, or for all nodes if it is None, and the files that were read.

    `chain` lists the files whose `scenario` led to this one.
    """
    path = _locate(source, chain[-1].parent if chain else Path())
    if any(path.samefile(earlier) for earlier in chain) or len(chain) >= MAX_BASES:
        raise InputError(f"the bases go round in a circle, or through more than {MAX_BASES} files")
    sections = read_sections(path)
    found = [_checked(one) for section in ours(sections).values() for one in section.values()]
    for text in warnings_for(node, path, sections):
        logger.warning("%s", text)
    if node is not None:
        settings = {one.name: one for one in found if addresses(one.section, node)}
    else:
        settings = _for_all_nodes([one for one in found if one.node not in without])
    files, inherited, used = [path], {}, settings.pop("scenario", None)
    for base in (one for one in found if one.name == "scenario" and one.value):
        try:
            base_settings, base_files = _read(base.value, node, without, (*chain, path))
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


def _checked(one: Setting) -> Setting:
    try:
        return one._replace(value=definition_of(one.name).check(one.name, one.value))
    except InputError as error:
        raise InputError(f"{one.place}: {error}") from None


def _for_all_nodes(settings: list[Setting]) -> dict[str, Setting]:
    """One setting for each name, for the command line, which stands in for all nodes at once.

    Of two sections that address the same node, the later wins. Sections of different nodes that
    give different values raise an InputError.
    """
    standing: dict[str, list[Setting]] = {}
    for new in settings:
        standing[new.name] = [new] + [
            old
            for old in standing.get(new.name, [])
            if not (addresses(new.section, old.section) or addresses(old.section, new.section))
        ]
    merged = {}
    for name, rivals in standing.items():
        merged[name], *others = [one for one in rivals if "*" not in one.node] or rivals
        if other := next((one for one in others if one.value != merged[name].value), None):
            raise InputError(
                f"{merged[name].place}: {name} differs from its value for another node at "
                f"{other.place}, and only one can be used"
            )
    return merged
