"""The subcommand `track`, which runs the tracker on a detections file or a bag."""

import argparse
import contextlib
import logging
import math
import sys
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import dataclass, field

from tqdm import tqdm

from lmb_sensor_control.cli.common import input_files, overrides, read_scans
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.bags.reader import bag_files
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.files.tables.scan_writer import scan_writer
from lmb_sensor_control.files.tables.sources import sources_writer
from lmb_sensor_control.files.tables.tracks import write_tracks
from lmb_sensor_control.files.tables.truth import read_truth
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.models.sensor_scan import count_unusable
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.smoothing import smooth_scans
from lmb_sensor_control.tracking.tracker import track_scans

OTHER_NODES = ("planner", "simulator", "go_to_goal")
"""The nodes whose sections of a parameter file are ignored, as they do not bear on a recording."""

logger = logging.getLogger(__name__)


def run(arguments: argparse.Namespace) -> None:
    """Write the tracks as they come; keep them in memory only for a report or a score."""
    config = load_config(arguments.config, overrides(arguments), without=OTHER_NODES)
    path, report, saved = arguments.input, arguments.report, arguments.save_detections
    sources, track = arguments.sources, smooth_scans if arguments.smooth else track_scans
    inputs = input_files(arguments.config, [config], path, arguments.truth, *bag_files(path))
    check_outputs(filter(None, [arguments.out, report, saved, sources]), inputs)
    occupancy = load_map(config)
    truth = read_truth(arguments.truth) if arguments.truth else None
    source = read_scans(path, config)
    scans = list(source) if report else source

    tally = _Tally(str(path), config)
    total = len(scans) if isinstance(scans, Sized) else None
    with (
        scan_writer(saved, exact=True) if saved else contextlib.nullcontext() as save,
        sources_writer(sources, source) if sources else contextlib.nullcontext() as note,
        tqdm(scans, total=total, unit="scan", leave=False, disable=None) as progress,
    ):
        estimates: Iterable[Estimates] = track(tally.watch(progress, save), config, occupancy)
        if note:
            estimates = _passed_to(note, estimates)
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


def _passed_to(
    take: Callable[[Estimates], None], frames: Iterable[Estimates]
) -> Iterator[Estimates]:
    """Yield each of `frames`, after calling `take` with it."""
    for estimates in frames:
        take(estimates)
        yield estimates


@dataclass
class _Tally:
    """Counts the scans and detections that the tracker will skip, to warn of them at the end."""

    source: str
    config: Config
    scans: int = 0
    late: int = 0
    detections: int = 0
    unusable: int = 0
    sensors: set[str] = field(default_factory=set)

    def watch(
        self, scans: Iterable[Scan], save: Callable[[Scan], None] | None = None
    ) -> Iterator[Scan]:
        """Yield each of `scans`, after counting it and calling `save` with it."""
        newest = -math.inf
        for scan in scans:
            newest = max(newest, scan.time)
            self.scans += 1
            self.late += newest - scan.time > self.config.filter.max_delay
            self.detections += len(scan.detections)
            self.unusable += count_unusable(scan, self.config.sensor_for(scan.sensor_id))
            self.sensors.add(scan.sensor_id)
            if save:
                save(scan)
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
