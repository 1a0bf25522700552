"""What targets of interest give: in `parting`, choose the west group after scan 5.

    python benchmarks/interest.py [--runs N]

A group's error is the mean OSPA of the tracks and targets on its side, from scan 6 on.
"""

import argparse

import numpy as np

from lmb_sensor_control.evaluation.metrics import ospa
from lmb_sensor_control.evaluation.study import confidence_interval
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.sim.loop import run_closed_loop, seeded

CHOICE_SCAN = 5


def group_errors(config, choose):
    """The errors of the west and of the east group in one run."""

    def pick_west(loop):
        if choose and len(loop.run.estimates) == CHOICE_SCAN:
            tracks = loop.run.estimates[-1]
            labels = tracks.labels[tracks.positions[:, 0] < 0].tolist()
            loop.planner.reconfigure(config.with_values({"planner.targets_of_interest": labels}))

    def error(side, *frames):
        sets = (frame.positions[side * frame.positions[:, 0] > 0] for frame in frames)
        return ospa(*sets, config.score.cutoff).total

    run = run_closed_loop(config, on_step=pick_west)
    scans = list(zip(run.estimates, run.truth, strict=True))[CHOICE_SCAN:]
    return [np.mean([error(side, *frames) for frames in scans]) for side in (-1, 1)]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=30)
    configs = [seeded(load_config("parting"), seed) for seed in range(parser.parse_args().runs)]
    everyone, west = (
        np.array([group_errors(config, choose) for config in configs]) for choose in (False, True)
    )
    print("| The planner serves | West group (m) | East group (m) |\n|---|---|---|")
    for name, errors in (("all", everyone), ("the west", west), ("difference", west - everyone)):
        cells = (f"{m:.1f} ± {w:.1f}" for m, w in zip(*confidence_interval(errors), strict=True))
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
