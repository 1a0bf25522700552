"""The subcommand `score`, which prints the metrics of a tracks file against a truth file."""

import argparse

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.metrics import check_cutoff
from lmb_sensor_control.evaluation.scoring import Scores, score
from lmb_sensor_control.files.tables.tracks import read_tracks
from lmb_sensor_control.files.tables.truth import read_truth


def run(arguments: argparse.Namespace) -> None:
    """Print the scores."""
    check_cutoff(arguments.cutoff)
    estimates, truth = read_tracks(arguments.tracks), read_truth(arguments.truth)
    try:
        scores = score(estimates, truth, arguments.cutoff)
    except InputError as error:
        raise InputError(f"{arguments.tracks} against {arguments.truth}: {error}") from None
    print_scores(scores)


def print_scores(scores: Scores) -> None:
    """Print one line for each metric, with mean OSPA first."""
    for title, figure in scores.summary_text().items():
        print(f"{title}: {figure}")
    print(f"times scored: {len(scores.times)}, {(scores.track_counts == 0).sum()} without tracks")
    for title, figure in scores.mot_text().items():
        print(f"{title}: {figure}")
