"""The subcommand `simulate`, which runs one scenario in closed loop."""

import argparse
from pathlib import Path

from tqdm import tqdm

from lmb_sensor_control.cli.common import input_files, overrides
from lmb_sensor_control.cli.score import print_scores
from lmb_sensor_control.evaluation.scoring import score
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.files.tables.detections import write_detections
from lmb_sensor_control.files.tables.tracks import write_tracks
from lmb_sensor_control.files.tables.truth import read_truth, write_truth
from lmb_sensor_control.sim.loop import ClosedLoop, seeded


def run(arguments: argparse.Namespace) -> None:
    """Write the detections, the truth, the tracks and a report, and print the scores."""
    config = load_config(arguments.scenario, overrides(arguments))
    if arguments.seed is not None:
        config = seeded(config, arguments.seed)
    names = ("detections.csv", "truth.csv", "tracks.csv", "report.html")
    detections, truth, tracks, report = (arguments.out / name for name in names)
    outputs = [detections, truth, tracks] + ([] if arguments.no_report else [report])
    check_outputs(outputs, input_files(arguments.scenario, [config], arguments.targets))

    loop = ClosedLoop(config, read_truth(arguments.targets) if arguments.targets else None)
    for _ in tqdm(range(loop.world.steps), unit="scan", leave=False, disable=None):
        loop.step()
    result = loop.run
    write_detections(detections, result.scans)
    write_truth(truth, result.truth)
    write_tracks(tracks, result.estimates)
    print_scores(score(result.estimates, result.truth, config.score.cutoff))
    if not arguments.no_report:
        from lmb_sensor_control.evaluation.report import write_report

        title = (
            f"{Path(arguments.scenario).stem}: {config.planner.objective}, seed {config.world.seed}"
        )
        grid = loop.world.occupancy
        write_report(report, title, result.scans, result.estimates, result.truth, config, grid)
    print(f"Wrote {', '.join(path.name for path in outputs)} in {arguments.out}")
