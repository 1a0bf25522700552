"""What the subcommands share: parameters from options, input files, and printed tables."""

import argparse
from collections.abc import Iterable, Sequence
from pathlib import Path

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.bags.reader import is_bag, read_bag
from lmb_sensor_control.files.parameters.reader import config_files
from lmb_sensor_control.files.tables.detections import read_detections
from lmb_sensor_control.files.yaml_file import read_yaml
from lmb_sensor_control.models.records import Scan
from lmb_sensor_control.parameters.config import Config

_SHORTHANDS = {"objective": "planner.objective", "filter": "filter.type"}
"""The options that stand for `--set` of one parameter."""


def overrides(arguments: argparse.Namespace) -> dict[str, object]:
    """Return the parameter values that `--set`, `--objective` and `--filter` give, by name."""
    values = dict(arguments.set)
    for option, name in _SHORTHANDS.items():
        value = getattr(arguments, option, None)
        if value is not None and values.setdefault(name, value) != value:
            raise InputError(f"--{option} {value} contradicts --set {name}={values[name]}")
    return values


def read_scans(path: Path, config: Config) -> Iterable[Scan]:
    """Return the scans of a bag or of a detections file."""
    return read_bag(path, config) if is_bag(path) else read_detections(path, config.input.csv_frame)


def input_files(source: str, configs: Iterable[Config], *others: Path | None) -> list[Path]:
    """Return the files that a command reads, so that no output is allowed to overwrite one.

    They are the parameter file `source` and the scenarios that it builds on, the map files of
    `configs` with their images, and `others`.
    """
    files = [*config_files(source), *filter(None, others)]
    for path in {Path(config.map.file) for config in configs if config.map.file}:
        document = read_yaml(path)
        entries = document.values() if isinstance(document, dict) else ()
        named = (
            path.parent / Path(entry).expanduser() for entry in entries if isinstance(entry, str)
        )
        files += [path, *filter(Path.is_file, named)]
    return files


def print_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows in aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(
            "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        )
