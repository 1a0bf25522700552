"""Whether a faster sensor gives tracks that are no worse, if its errors last for many scans.

    python -m benchmarks.scan_rate [--config FILE] [--set NAME=VALUE ...] [--runs N] [--calibrate]

One made-up person walks, turns and stands for a minute. The detector's errors of position, its
misses and its false detections each last half a second on average. All rates sample the same
minute, so their figures are paired. `--calibrate` first fits the parameters to another such minute,
without its truth.
"""

import argparse
from dataclasses import dataclass

import numpy as np
import yaml
from scipy.signal import lfilter

import lmb_sensor_control as lmb
from lmb_sensor_control.calibration.calibrate import calibrate

RATES, TOP_RATE = (5, 15, 30, 60), 60
MAX_RANGE, CUTOFF = 8.0, 1.0


@dataclass(frozen=True)
class Detector:
    """A detector whose mistakes last `lasting` seconds on average; with 0 they are independent.

    Its error on each axis is an Ornstein-Uhlenbeck process of `noise` metres. It misses a person
    for the share `missed` of the time, and has `false` false detections in a scan.
    """

    noise: float = 0.1
    missed: float = 0.0
    false: float = 0.0
    lasting: float = 0.5

    def errors(self, shape, rng):
        """Errors in metres of the `shape` (steps, ...), at the top rate."""
        kept, draws = self._kept(1.0), rng.normal(0, self.noise, shape)
        draws[1:] *= np.sqrt(1 - kept**2)
        return lfilter([1], [1, -kept], draws, axis=0)

    def hits(self, shape, rng):
        """Whether each person is detected, (steps, people): a Markov chain with two states."""
        redrawn = rng.random(shape) >= self._kept(1 - self.missed)
        latest = np.maximum.accumulate(redrawn * np.arange(shape[0])[:, None], axis=0)
        return np.take_along_axis(rng.random(shape) >= self.missed, latest, axis=0)

    def clutter(self, steps, rng):
        """For each step, the positions of the false detections. Each stays near where it began."""
        ending, found = 1 - self._kept(1.0), [[] for _ in range(steps)]
        for start in rng.integers(steps, size=rng.poisson(self.false * ending * steps)):
            place = rng.uniform(0.2, MAX_RANGE) * np.exp(2j * np.pi * rng.random())
            life = min(rng.geometric(ending), steps - start)
            for step, error in enumerate(self.errors((life, 2), rng), start):
                found[step].append(error + np.array([place.real, place.imag]))
        return [np.reshape(places, (-1, 2)) for places in found]

    def _kept(self, factor):
        return np.exp(-1 / (TOP_RATE * self.lasting * factor)) if self.lasting else 0.0


CASES = {
    "errors of 0.1 m": Detector(),
    "errors of 0.2 m": Detector(noise=0.2),
    "0.1 m, runs of misses": Detector(missed=0.2),
    "0.1 m, runs of false detections": Detector(false=0.5),
    "0.2 m, runs of both": Detector(noise=0.2, missed=0.2, false=0.5),
}


def walk(seconds, rng):
    """Positions (steps, 2) of someone who walks from goal to goal, and pauses at every third."""
    place, velocity, path = rng.uniform(-4, 4, 2), np.zeros(2), []
    goal, pause = rng.uniform(-4, 4, 2), 0.0
    for _ in range(round(seconds * TOP_RATE)):
        distance = np.hypot(*(goal - place))
        if distance < 0.5:
            goal, pause = rng.uniform(-4, 4, 2), 4.0 * (rng.random() < 1 / 3)
        wanted = 1.1 * (goal - place) / np.hypot(*(goal - place)) * (pause <= 0)
        velocity = velocity + (wanted - velocity) / (0.7 * TOP_RATE)
        place, pause = place + velocity / TOP_RATE, pause - 1 / TOP_RATE
        path.append(place)
    return np.array(path)


def record(paths, detector, rng):
    """The scans and the truth at the top rate, of the `paths` (steps, people, 2)."""
    seen, hits = paths + detector.errors(paths.shape, rng), detector.hits(paths.shape[:2], rng)
    scans, truth, names = [], [], tuple(map(str, range(paths.shape[1])))
    for step, false in enumerate(detector.clutter(len(paths), rng)):
        x, y = np.concatenate([seen[step, hits[step]], false]).T
        scans.append(lmb.Scan(step / TOP_RATE, np.column_stack([np.hypot(x, y), np.arctan2(y, x)])))
        truth.append(lmb.Truth(step / TOP_RATE, names, paths[step]))
    return scans, truth


def one_walk(detector, seed, seconds=60):
    """The scans and the truth of one person's walk."""
    rng = np.random.default_rng(seed)
    return record(walk(seconds, rng)[:, None], detector, rng)


def measure(scans, truth, rate, config):
    """The number of labels, the label switches and the mean OSPA, at the slowest rate's times."""
    found = list(lmb.track_scans(scans[:: TOP_RATE // rate], config))
    labels = {label for frame in found for label in frame.labels}
    score = lmb.score(found[:: rate // RATES[0]], truth[:: TOP_RATE // RATES[0]], CUTOFF)
    return len(labels), score.label_switches, score.mean_ospa


def main() -> None:
    """Print a table with a row for each kind of detector."""
    parser = argparse.ArgumentParser(description="Track one walk at several scan rates.")
    parser.add_argument("--config", default="config/robot.yaml")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--calibrate", action="store_true")
    options = parser.parse_args()
    values = {name: yaml.safe_load(text) for name, text in (s.split("=") for s in options.set)}
    given = lmb.load_config(options.config, values)
    print(f"| Labels, switches, OSPA (m) | {' | '.join(f'{rate} Hz' for rate in RATES)} |")
    print("|---" * (len(RATES) + 1) + "|")
    for name, detector in CASES.items():
        runs, cells = [one_walk(detector, seed) for seed in range(options.runs)], []
        for rate in RATES:
            config = given
            if options.calibrate:
                scans = one_walk(detector, options.runs)[0][:: TOP_RATE // rate]
                found = {n: value for n, (value, _) in calibrate(scans, None, given).items()}
                view = {"min_range": 0, "max_range": MAX_RANGE, "field_of_view": 2 * np.pi}
                config = lmb.Config(found | {f"sensor.{n}": value for n, value in view.items()})
            labels, switches, ospa = np.mean([measure(*run, rate, config) for run in runs], axis=0)
            cells.append(f"{labels:.1f}, {switches:.1f}, {ospa:.3f}")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
