"""What each release promises, as plain data.

Each release has a folder here, named after its commit and written by `record_release.py`. Its
`manifest.yaml` holds what the functions of this module returned for that release, and `files/` has
files that it wrote or shipped. `broken` compares a manifest with the present code, which may offer
more but must differ in nothing else. Never edit a release's folder to make a test pass.
"""

import argparse
import functools
import inspect
import math
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

import lmb_sensor_control as lmb
from lmb_sensor_control.cli import main
from lmb_sensor_control.cli.arguments import build_parser
from lmb_sensor_control.parameters.config import all_definitions

FOLDER = Path(__file__).parent
STUDY = "compare {files}/scenario.yaml --objectives stay --runs 2 --workers 1 --out {out}"
NODES = {
    "tracker": {"input.pose_source": "odometry"},
    "planner": {"input.pose_source": "odometry"},
    "detector": {"input.pose_source": "odometry"},
    "go_to_goal": {"input.pose_source": "odometry"},
    "simulator": {"scenario": "warehouse"},
}
"""The parameters with which each node is described."""


@dataclass
class Release:
    """The folder of one release."""

    folder: Path

    @property
    def name(self):
        return self.folder.name

    @property
    def files(self):
        return self.folder / "files"

    @functools.cached_property
    def manifest(self):
        return yaml.safe_load((self.folder / "manifest.yaml").read_text(encoding="utf-8"))


RELEASES = [Release(path.parent) for path in sorted(FOLDER.glob("*/manifest.yaml"))]

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def each_file(*patterns):
    """Run a test on each `path` that matches a pattern in the `files/` of any release."""
    paths = [p for one in RELEASES for pattern in patterns for p in sorted(one.files.glob(pattern))]
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parents[1].name}-{p.name}")


def command(line, files, out):
    """Run a command line, with paths in place of `{files}` and `{out}`."""
    assert main([word.format(files=files, out=out) for word in line.split()]) == 0


def broken(released, now, path=""):
    """A line for each entry of nested mappings that is gone or has changed."""
    if path.endswith("/required"):
        return [f"{path} now has {name}" for name in now if name not in released]
    if not (isinstance(released, dict) and isinstance(now, dict)):
        return [] if released == now else [f"{path} was {released!r} and is {now!r}"]
    return [
        line
        for key, value in released.items()
        for line in (
            broken(value, now[key], f"{path}/{key}") if key in now else [f"{path}/{key} is gone"]
        )
    ]


def plain(value):
    return [plain(item) for item in value] if isinstance(value, tuple | list) else value


def signature(function):
    """What a caller may rely on. `required` is there so that a new required argument shows."""
    found = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    found = [p for p in found if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)]
    return {
        "positions": {p.name: i for i, p in enumerate(found) if p.kind is not p.KEYWORD_ONLY},
        "keywords": {p.name: True for p in found if p.kind is not p.POSITIONAL_ONLY},
        "defaults": {p.name: repr(p.default) for p in found if p.default is not p.empty},
        "required": [p.name for p in found if p.default is p.empty],
    }


def public(name):
    """`Tracker.update`, from the package's top."""
    found = lmb
    for part in name.split("."):
        found = getattr(found, part)
    return found


def commands():
    """Each option's form and default, and how many positional arguments each command takes."""
    (choice,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return {
        name: {
            "positional": sum(not a.option_strings and a.required for a in parser._actions),
            "required": [a.option_strings[-1] for a in parser._actions if _is_required_option(a)],
            "options": {
                flag: {
                    "takes_value": action.nargs != 0,
                    "repeats": isinstance(action, argparse._AppendAction),
                    "default": action.default,
                }
                for action in parser._actions
                for flag in action.option_strings
                if action.dest != "help"
            },
        }
        for name, parser in choice.choices.items()
    }


def _is_required_option(action):
    return action.option_strings and action.required


def parameters():
    """`accepts` has the choices, or the values at the bounds; `live` ones must stay so."""
    return {
        name: {
            "type": f"{one.kind.__name__}{'[]' if one.is_list else ''}",
            "unit": one.unit,
            "default": plain(one.default),
            "live": one.live,
            "accepts": _extremes(one),
        }
        for name, one in all_definitions().items()
    }


def _extremes(one):
    if one.kind in (int, float):
        low = -1e12 if one.at_least is None else one.at_least
        if one.above is not None:
            low = one.above + 1 if one.kind is int else math.nextafter(one.above, math.inf)
        items = [one.kind(low), one.kind(1e12 if one.at_most is None else one.at_most)]
    else:
        items = list(one.choices) if one.kind is str else [False, True]
    return [[item] * (one.length or one.multiple_of) if one.is_list else item for item in items]


def messages(repository):
    """The fields and constants of each message, in order."""
    return {
        path.stem: [
            " ".join(words)
            for line in path.read_text(encoding="utf-8").splitlines()
            if (words := line.partition("#")[0].split())
        ]
        for path in sorted((repository / "msg").glob("*.msg"))
    }


def node_interface(probe, name):
    """The topics and services of a running node, as far as `probe` has discovered them."""
    from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

    def topics(endpoints_of):
        return {
            topic: " ".join(
                [one.topic_type]
                + ["reliable"] * (one.qos_profile.reliability == ReliabilityPolicy.RELIABLE)
                + ["latched"] * (one.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL)
            )
            for topic, _ in probe.get_topic_names_and_types()
            for one in endpoints_of(topic)
            if one.node_name == name and topic not in ("/rosout", "/parameter_events", "/tf")
        }

    services = []
    if name in probe.get_node_names():
        services = probe.get_service_names_and_types_by_node(name, "/")
    return {
        "publishes": topics(probe.get_publishers_info_by_topic),
        "subscribes": topics(probe.get_subscriptions_info_by_topic),
        "serves": {
            service: kind
            for service, (kind,) in services
            if not kind.startswith(("rcl_interfaces", "type_description_interfaces"))
        },
    }
