"""A Monte Carlo study: every method runs on the same seeds, and so on the same true targets."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import stdtrit
from tqdm import tqdm

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.evaluation.scoring import SUMMARY, score, thinned
from lmb_sensor_control.evaluation.store import RunStore
from lmb_sensor_control.models.records import Truth
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.sim.conduct import CONDUCT, conduct
from lmb_sensor_control.sim.loop import ClosedLoop, run_closed_loop, seeded

MAX_RUNS = 50_000
"""The most runs in a study, which is its methods times its seeds."""

FIGURES = SUMMARY | CONDUCT
"""The title and unit of each figure of a run. One that a stored run lacks is NaN."""

_CURVES = ("times", "ospa_cardinality", "ospa_localisation", "ospa")
_RESULT_KEYS = {"figures", "curves", "decision_seconds"}


@dataclass(frozen=True, eq=False)
class MethodResults:
    """One method's runs, in the order of the seeds.

    `figures` has an array (runs,) for each name in `FIGURES`. `curves` has `times`, OSPA and its
    parts, each (runs, times). `decision_seconds` (runs,) is the mean processor time of a decision.
    """

    config: Config
    figures: dict[str, FloatArray]
    curves: dict[str, FloatArray]
    decision_seconds: FloatArray


def run_study(
    methods: Mapping[str, Config],
    seeds: Sequence[int],
    folder: Path,
    targets: Sequence[Truth] | None,
    run_jobs: Callable[..., None],
) -> dict[str, MethodResults]:
    """Run each of the labelled `methods` on each seed, and return the results by label.

    Finished runs are saved in `folder`, and those that it already holds are not run again.
    `run_jobs(function, jobs, on_result)` carries out the rest, as `cli.workers.run_jobs` does.
    Recorded `targets` take the place of the scenario's own.
    """
    if len(methods) * len(seeds) > MAX_RUNS:
        raise InputError(f"the study has {len(methods) * len(seeds)} runs; the limit is {MAX_RUNS}")
    _check_methods(methods, seeds[-1], targets)
    stores = {label: RunStore(folder, label, config, targets) for label, config in methods.items()}
    # Seed by seed, so that an interrupted study has whole pairs.
    results = {(label, seed): stores[label].load(seed) or {} for seed in seeds for label in methods}
    missing = [key for key, result in results.items() if set(result) != _RESULT_KEYS]
    done = len(results) - len(missing)
    with tqdm(total=len(results), initial=done, unit="run", smoothing=0, leave=False) as progress:

        def keep(index: int, result: dict[str, Any]) -> None:
            label, seed = missing[index]
            stores[label].save(seed, result)
            results[label, seed] = result
            progress.update()

        jobs = [(methods[label], seed, targets) for label, seed in missing]
        run_jobs(run_trial, jobs, keep)
    return {
        label: _collect(config, [results[label, seed] for seed in seeds])
        for label, config in methods.items()
    }


def run_trial(config: Config, seed: int, targets: Sequence[Truth] | None) -> dict[str, Any]:
    """Run the closed loop on one seed, and return its scores as data that JSON can hold."""
    run = run_closed_loop(seeded(config, seed), targets)
    scores = score(run.estimates, run.truth, config.score.cutoff)
    curves = thinned(*(getattr(scores, name) for name in _CURVES))
    return {
        "figures": scores.summary() | conduct(run),
        "curves": {name: curve.tolist() for name, curve in zip(_CURVES, curves, strict=True)},
        "decision_seconds": sum(run.decision_seconds) / max(len(run.decision_seconds), 1),
    }


def confidence_interval(samples: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean of `samples` (runs, ...), and the half width of its 95% confidence interval.

    The half width is t·s/√runs, with Student's t and the standard deviation s. It is NaN for a
    single run.
    """
    runs, mean = len(samples), samples.mean(axis=0)
    if runs < 2:
        return mean, mean * np.nan
    return mean, stdtrit(runs - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(runs)


def _check_methods(
    methods: Mapping[str, Config], seed: int, targets: Sequence[Truth] | None
) -> None:
    """Find a bad configuration before the workers start, and methods that cannot be compared."""
    for config in methods.values():
        ClosedLoop(seeded(config, seed), targets)
    if len({config.score.cutoff for config in methods.values()}) > 1:
        raise InputError("score.cutoff must be the same for all methods")


def _collect(config: Config, results: list[dict[str, Any]]) -> MethodResults:
    return MethodResults(
        config,
        {
            name: np.array([result["figures"].get(name, np.nan) for result in results])
            for name in FIGURES
        },
        {name: np.array([result["curves"][name] for result in results]) for name in _CURVES},
        np.array([result["decision_seconds"] for result in results]),
    )
