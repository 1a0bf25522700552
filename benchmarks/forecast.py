"""How well the tracker forecasts real walkers, and the estimate of the pedestrian model.

    python -m benchmarks.forecast coverage TRUTH.csv... [--config FILE] [--set NAME=VALUE ...]
    python -m benchmarks.forecast fit TRUTH.csv...

Each walker is detected at 5 Hz with 0.1 m of noise. `coverage` runs the tracker, turns the sensor
away, and counts how often the walker is then inside the track's 90% ellipse. `fit` maximises the
likelihood of the detections 0.2, 1, 3 and 5 s ahead under an IMM filter.
"""

import argparse
from collections import defaultdict
from dataclasses import replace

import numpy as np
import yaml
from scipy.optimize import minimize
from scipy.special import logsumexp
from scipy.stats import chi2

import lmb_sensor_control as lmb
from lmb_sensor_control.models.motion import Forecast, pedestrian
from lmb_sensor_control.parameters.tracking import MotionParameters

PERIOD, NOISE, HORIZONS = 0.2, 0.1, (1, 3, 5)
CONSTANTS = ("TURNING_RATE", "STRAIGHTEN_RATE", "STOP_RATE", "SLOW_SPEED", "DRIFT")
PARAMETERS = ("steady_acceleration_std", "stay_time")


def walks(path):
    """Each walker's positions (steps, 2), a `PERIOD` apart."""
    rows = defaultdict(list)
    for frame in lmb.read_truth(path):
        for name, position in zip(frame.ids, frame.positions, strict=True):
            rows[name].append([frame.time, *position])
    for times, x, y in map(np.transpose, rows.values()):
        steps = np.arange(times[0], times[-1], PERIOD)
        yield np.column_stack([np.interp(steps, times, x), np.interp(steps, times, y)])


def coverage(paths, config, rng):
    """For each horizon: the cases, the share inside the ellipse, its mean radius and the error."""
    config = config.with_values({"sensor.max_range": 100, "sensor.bearing_std": 1e-6})
    results, away = defaultdict(list), np.array([1e4, 0, 0])
    for path in paths:
        for seen in range(10, len(path) - 5, 25):
            tracker, centre = lmb.Tracker(config), path[seen] - [5, 0]
            for step in range(max(seen - 50, 0), seen + 1):
                x, y = rng.normal(path[step], NOISE) - centre
                polar = [[np.hypot(x, y), np.arctan2(y, x)]]
                tracker.update(lmb.Scan(step * PERIOD, polar, [*centre, 0]))
            label = tracker.belief().tracks.labels[tracker.belief().tracks.existence.argmax()]
            for step in range(seen + 1, min(seen + round(HORIZONS[-1] / PERIOD) + 1, len(path))):
                tracker.update(lmb.Scan(step * PERIOD, [], away))
                if (ahead := round((step - seen) * PERIOD, 3)) in HORIZONS:
                    results[ahead].append(_against(tracker.belief().tracks, label, path[step]))
    for ahead, rows in results.items():
        inside, radius, squared = np.transpose(rows)
        yield ahead, len(rows), inside.mean(), np.nanmean(radius), np.nanmean(squared) ** 0.5


def _against(tracks, label, place):
    """Whether `place` is in the track's ellipse, its radius, and the squared error."""
    if label not in tracks.labels:
        return False, np.nan, np.nan
    mean, covariance = (part[tracks.labels == label][0] for part in tracks.densities.moments())
    error, covariance, bound = place - mean[:2], covariance[:2, :2], chi2.ppf(0.9, 2)
    inside = error @ np.linalg.solve(covariance, error) < bound
    return inside, (bound * np.linalg.det(covariance) ** 0.5) ** 0.5, error @ error


def _log_densities(forecast, places):
    """log (weight × density) of detections at `places` (n, 2) in each mode, (n, modes)."""
    errors = places[:, None] - forecast.means[..., :2]
    spread = forecast.covariances[..., :2, :2] + NOISE**2 * np.eye(2)
    scaled = np.linalg.solve(spread, errors[..., None])[..., 0]
    norm = np.log(2 * np.pi * np.linalg.det(spread) ** 0.5)
    return np.log(forecast.weights) - (errors * scaled).sum(axis=-1) / 2 - norm, scaled, spread


def log_likelihood(motion, detections):
    """The mean over the horizons of the mean log density. `detections` is (steps, n, 2) or NaN."""
    count = detections.shape[1]
    start = np.pad(detections[0], ((0, 0), (0, 2))), np.diag([NOISE**2] * 2 + [1, 1])
    now = Forecast.of_gaussians(motion, np.ones(count), start[0], np.tile(start[1], (count, 1, 1)))
    scores, origins = defaultdict(list), []
    for step, places in enumerate(detections[1:], 1):
        now = now.after(PERIOD)
        filled = np.where(np.isnan(places), now.moments()[0][:, :2], places)
        logs, scaled, spread = _log_densities(now, filled)
        total, cross = logsumexp(logs, axis=1), now.covariances[..., :2]
        scores[0].append(total[~np.isnan(places[:, 0])])
        covariances = now.covariances - cross @ np.linalg.solve(spread, cross.swapaxes(-1, -2))
        now = replace(
            now,
            weights=np.exp(logs - total[:, None]) + 1e-200,
            means=now.means + (cross @ scaled[..., None])[..., 0],
            covariances=(covariances + covariances.swapaxes(-1, -2)) / 2,
        )
        if step >= 10 and step % 10 == 0:
            origins.append((step, now))
    for step, later in origins:
        for before, ahead in zip((0, *HORIZONS), HORIZONS, strict=False):
            if (row := step + round(ahead / PERIOD)) < len(detections):
                later, there = later.after(ahead - before), ~np.isnan(detections[row, :, 0])
                logs = _log_densities(later, np.nan_to_num(detections[row]))[0]
                scores[ahead].append(logsumexp(logs, axis=1)[there])
    return np.mean([np.concatenate(values).mean() for values in scores.values()])


def fit(paths, turning, rng, length=80):
    """The constants and parameters of most likelihood. Long walks are cut to `length` steps.

    The noise while `turning` is given, as these recordings have none of the sharp turns that it is
    there for.
    """
    pieces = [p[at : at + length] for p in paths for at in range(0, len(p) - 15, length)]
    padded = [np.pad(p, ((0, length - len(p)), (0, 0)), constant_values=np.nan) for p in pieces]
    detections = np.stack(padded, axis=1) + rng.normal(0, NOISE, (length, len(pieces), 2))

    def cost(logs):
        vars(pedestrian).update(zip(CONSTANTS, np.exp(logs), strict=False))
        given = dict(zip(PARAMETERS, np.exp(logs[len(CONSTANTS) :]), strict=True))
        fixed = {"acceleration_std": turning, "survival_probability": 1}
        motion = pedestrian.Pedestrian(MotionParameters(**given, **fixed))
        return -log_likelihood(motion, detections)

    start = np.log([*(getattr(pedestrian, name) for name in CONSTANTS), 0.12, 60])
    bounds = [(value - 3, value + 3) for value in start]
    best = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"ftol": 1e-4})
    values = dict(zip((*CONSTANTS, *PARAMETERS), np.exp(best.x).round(4).tolist(), strict=True))
    return values, -cost(start), -best.fun


def main() -> None:
    """Run one measurement."""
    parser = argparse.ArgumentParser(description="Measure the forecast of real walkers.")
    parser.add_argument("what", choices=("coverage", "fit"))
    parser.add_argument("truth", nargs="+")
    parser.add_argument("--config", default="config/robot.yaml")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE")
    options, rng = parser.parse_args(), np.random.default_rng(0)
    values = {name: yaml.safe_load(text) for name, text in (s.split("=") for s in options.set)}
    config = lmb.load_config(options.config, values)
    if options.what == "fit":
        paths = [path for file in options.truth for path in walks(file)]
        values, before, after = fit(paths, config.motion.acceleration_std, rng)
        print(f"{values}\nmean log density {before:.3f} at the start, {after:.3f} at the end")
        return
    for file in options.truth:
        for ahead, cases, inside, radius, error in coverage(walks(file), config, rng):
            print(
                f"{file}, {ahead:g} s, {cases} cases: {inside:.0%} inside a mean radius of "
                f"{radius:.2f} m; the error is {error:.2f} m rms"
            )


if __name__ == "__main__":
    main()
