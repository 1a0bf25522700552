"""The subcommand `compare`, which runs a Monte Carlo study of several methods."""

import argparse
import itertools
from functools import partial
from pathlib import Path

from lmb_sensor_control.cli.common import input_files, overrides, print_table
from lmb_sensor_control.cli.workers import run_jobs
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.study import run_study
from lmb_sensor_control.evaluation.study_report import OUTPUTS, tables, write_study
from lmb_sensor_control.files.atomic import check_outputs
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.files.tables.truth import read_truth
from lmb_sensor_control.parameters.config import Config


def run(arguments: argparse.Namespace) -> None:
    """Run what is still missing of the study, write its files, and print its tables."""
    methods, folder = _methods(arguments), arguments.out
    inputs = input_files(arguments.scenario, methods.values(), arguments.targets)
    check_outputs([folder / name for name in OUTPUTS], inputs)
    targets = read_truth(arguments.targets) if arguments.targets else None
    seeds = range(arguments.seed, arguments.seed + arguments.runs)
    runner = partial(run_jobs, workers=arguments.workers, scheduler=arguments.scheduler)
    results = run_study(methods, seeds, folder / "runs", targets, runner)
    write_study(folder, f"{Path(arguments.scenario).stem}: {len(seeds)} runs", results, seeds)
    found = tables(results)
    print(found[0][1])
    for title, _, rows in found:
        print(f"\n{title}")
        print_table(rows)
    print(f"\nWrote {', '.join(OUTPUTS)} in {folder}")


def _methods(arguments: argparse.Namespace) -> dict[str, Config]:
    """Return the methods by label: every objective with every filter, and then the variants."""
    values = overrides(arguments)
    base = load_config(arguments.scenario, values)
    methods = {}
    for objective, filter_type in itertools.product(
        arguments.objectives or [base.planner.objective], arguments.filters or [base.filter.type]
    ):
        label = f"{objective} {filter_type}" if arguments.filters else objective
        methods[label] = base.with_values(
            {"planner.objective": objective, "filter.type": filter_type}
        )
    for label, changes in arguments.variant:
        if label in methods:
            raise InputError(f"--variant {label}: another method has this label")
        try:
            methods[label] = base.with_values(changes)
        except InputError as error:
            raise InputError(f"--variant {label}: {error}") from None
    for name in itertools.chain(values, *(changes for _, changes in arguments.variant)):
        if name.endswith(".seed"):
            raise InputError(f"compare sets {name} for each run; --seed chooses the first seed")
    return methods
