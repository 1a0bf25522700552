"""The subcommands and their options. Nothing heavy is imported, so that help is instant."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from lmb_sensor_control.errors import InputError

PROGRAM = "lmb-sensor-control"


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def build_parser() -> argparse.ArgumentParser:
    """Return the parser of the whole command line. It raises an InputError for bad arguments."""
    parser = _Parser(prog=PROGRAM, description="Multi-target tracking and sensor control.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> Callable[..., object]:
        # No abbreviations, which a later option could make ambiguous.
        options = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        return options.add_argument

    simulate = command("simulate", "Run a scenario in closed loop, and score it.")
    track = command("track", "Track the detections in a CSV file or a bag.")
    score = command("score", "Score tracks against the truth.")
    compare = command("compare", "Compare methods over many seeds of a scenario.")
    calibrate = command("calibrate", "Estimate a sensor's parameters from a recording.")

    for add in (simulate, compare):
        add("scenario", metavar="SCENARIO", help="a built-in name, such as paper, or a file")
        add("--out", type=Path, required=True, metavar="DIR", help="folder for the results")
        add("--targets", type=Path, metavar="TRUTH.csv", help="replay these as the true targets")
    simulate("--objective", metavar="NAME", help="the planner's objective")
    simulate(
        "--seed", type=_whole_number(0), metavar="N", help="seed of the world, filter and planner"
    )
    simulate("--no-report", action="store_true", help="do not write report.html")

    track("input", type=Path, metavar="INPUT", help="a detections CSV file, or a ROS bag")
    track("--config", required=True, metavar="FILE", help="a parameter file, or a scenario")
    track("--out", type=Path, required=True, metavar="TRACKS.csv", help="the file to write")
    track("--report", type=Path, metavar="FILE.html", help="also write a report")
    track("--save-detections", type=Path, metavar="FILE.csv", help="also write the tracker's input")
    track(
        "--sources", type=Path, metavar="FILE.csv", help="also write which detection fed each track"
    )
    track("--smooth", action="store_true", help="write whole trajectories, using later scans too")

    score("tracks", type=Path, metavar="TRACKS.csv")
    score("truth", type=Path, metavar="TRUTH.csv")
    score("--cutoff", type=float, required=True, metavar="METRES", help="cutoff of the metrics")

    compare(
        "--runs", type=_whole_number(1), required=True, metavar="N", help="seeds for each method"
    )
    compare(
        "--seed", type=_whole_number(0), default=0, metavar="N", help="the first seed (default: 0)"
    )
    compare("--objectives", type=_names, default=[], metavar="A,B", help="objectives to compare")
    compare("--filters", type=_names, default=[], metavar="A,B", help="filters to compare")
    compare(
        "--variant",
        type=_variant,
        action="append",
        default=[],
        metavar="LABEL:NAME=VALUE,...",
        help="a further method: the scenario with these values; may be repeated",
    )
    compare(
        "--workers",
        type=_whole_number(1),
        metavar="N",
        help="processes (default: one for each core)",
    )
    compare("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")

    calibrate("detections", type=Path, metavar="INPUT", help="a detections CSV file, or a ROS bag")
    calibrate("--config", metavar="FILE", help="a parameter file, for the frames and the detector")
    calibrate("--out", type=Path, required=True, metavar="FILE.yaml", help="the file to write")

    for add in (track, calibrate):
        add("--truth", type=Path, metavar="TRUTH.csv", help="the true paths, if they are known")
    for add in (simulate, track):
        add("--filter", metavar="NAME", help="lmb, lmb-gaussian or cbmember")
    for add in (simulate, track, compare, calibrate):
        add(
            "--set",
            type=_setting,
            action="append",
            default=[],
            metavar="NAME=VALUE",
            help="override a parameter; may be repeated",
        )
    return parser


def _whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not re.fullmatch(r"\d{1,12}", text) or int(text) < least:
            raise argparse.ArgumentTypeError(f"needs a whole number from {least}, not {text!r}")
        return int(text)

    return parse


def _names(text: str) -> list[str]:
    names = [name.strip() for name in text.split(",")]
    if not all(names) or len(set(names)) < len(names):
        raise argparse.ArgumentTypeError(f"needs different names with commas between, not {text!r}")
    return names


def _setting(text: str) -> tuple[str, str]:
    """Parse `name=value`, or `name:=value` as in ROS, into the name and the value."""
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"needs NAME=VALUE, not {text!r}")
    return name.rstrip(":").strip(), re.sub(r"""^(['"])(.*)\1$""", r"\2", value.strip())


def _variant(text: str) -> tuple[str, dict[str, str]]:
    """Parse `label:name=value,name=value` into the label and the values by name."""
    label, colon, settings = text.partition(":")
    if not colon or not label.strip():
        raise argparse.ArgumentTypeError(f"needs LABEL:NAME=VALUE, not {text!r}")
    # A comma starts the next setting only before `name=`, so that a value can be a list.
    return label.strip(), dict(map(_setting, re.split(r",(?=[^,=]+=)", settings)))
