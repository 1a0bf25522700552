"""`track`: the tracker on a recording."""

import argparse
import logging
import math
import sys
from collections.abc import Iterable, Iterator, Sized
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from tqdm import tqdm

from lmb_sensor_control.cli.common import input_files, overrides
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.bag import is_bag, read_bag
from lmb_sensor_control.files.config import load_config
from lmb_sensor_control.files.detections import read_detections
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.files.tracks import write_tracks
from lmb_sensor_control.files.truth import read_truth
from lmb_sensor_control.filters.tracker import track_scans
from lmb_sensor_control.models.geometry import wrap_angle
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.parameters.config import Config

_OUTSIDE_SHARE = 0.1  # Noise puts a few detections outside any view.

logger = logging.getLogger(__name__)


def run(arguments: argparse.Namespace) -> None:
    """Write the tracks as they come; keep them in memory only for a report or a score."""
    other_nodes = ("planner", "simulator", "go_to_goal")
    config = load_config(arguments.config, overrides(arguments), without=other_nodes)
    path, report = arguments.input, arguments.report
    inputs = input_files(arguments.config, [config], path, arguments.truth, *_bag_files(path))
    check_outputs(filter(None, [arguments.out, report]), inputs)
    occupancy = load_map(config)
    truth = read_truth(arguments.truth) if arguments.truth else None
    source = read_bag(path, config) if is_bag(path) else read_detections(path)
    scans = list(source) if report else source

    tally = _Tally(str(path), config)
    total = len(scans) if isinstance(scans, Sized) else None
    with tqdm(scans, total=total, unit="scan", leave=False, disable=None) as progress:
        estimates: Iterable[Estimates] = track_scans(tally.watch(progress), config, occupancy)
        if report or truth:
            estimates = list(estimates)
        write_tracks(arguments.out, estimates)
    tally.warn()
    if truth:
        from lmb_sensor_control.cli.score import print_scores
        from lmb_sensor_control.evaluation.scoring import score

        print_scores(score(estimates, truth, config.score.cutoff))
    if report:
        from lmb_sensor_control.evaluation.report import write_report

        write_report(report, path.name, list(scans), list(estimates), truth, config, occupancy)
    print(f"Tracked {tally.scans} scans into {arguments.out}", file=sys.stderr)


def _bag_files(path: Path) -> list[Path]:
    """The files of a ROS 2 bag that is named by its folder or by its metadata."""
    folder = path.parent if path.name == "metadata.yaml" else path
    return [file for file in folder.glob("*") if is_bag(file) or file.suffix == ".zstd"]


@dataclass
class _Tally:
    """Counts what the tracker will not be able to use."""

    source: str
    config: Config
    scans: int = 0
    late: int = 0
    detections: int = 0
    unusable: int = 0
    outside: int = 0
    sensors: set[str] = field(default_factory=set)

    def watch(self, scans: Iterable[Scan]) -> Iterator[Scan]:
        """Pass the scans on."""
        newest = -math.inf
        for scan in scans:
            newest = max(newest, scan.time)
            sensor = self.config.sensor_for(scan.sensor_id)
            ranges, bearings = scan.detections[scan.usable()].T
            in_view = (ranges >= sensor.min_range) & (ranges <= sensor.max_range)
            in_view &= np.abs(wrap_angle(bearings)) <= sensor.field_of_view / 2
            self.scans += 1
            self.late += newest - scan.time > self.config.filter.max_delay
            self.detections += len(scan.detections)
            self.unusable += len(scan.detections) - len(ranges)
            self.outside += len(ranges) - int(np.count_nonzero(in_view))
            self.sensors.add(scan.sensor_id)
            yield scan
        if not self.scans:
            raise InputError(f"{self.source}: there are no scans to track")

    def warn(self) -> None:
        """Log each count that the user should know of."""
        causes = []
        if self.unusable:
            causes.append(
                f"{self.unusable} of {self.detections} detections were skipped: their range is "
                "not above 0, or a value is not finite"
            )
        if self.late:
            causes.append(
                f"{self.late} of {self.scans} scans were skipped: they came more than "
                f"filter.max_delay ({self.config.filter.max_delay:g} s) late"
            )
        if self.outside > _OUTSIDE_SHARE * self.detections:
            causes.append(
                f"{self.outside} of {self.detections} detections lie outside the sensor's view; "
                "check sensor.min_range, sensor.max_range and sensor.field_of_view"
            )
        unused, unknown = (
            self.config.sensors.keys() - self.sensors,
            self.sensors - self.config.sensors.keys(),
        )
        if unused and unknown:
            causes.append(
                f"no scan uses sensors.{min(unused)}, and {min(unknown)!r} has no values of its own"
            )
        for cause in causes:
            logger.warning("%s: %s", self.source, cause)
