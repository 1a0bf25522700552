"""Time per decision: beside Stone Soup's BruteForceSensorManager, and as the problem grows.

    OPENBLAS_NUM_THREADS=1 python benchmarks/planning.py [--rounds N]

The cases of a ratio take turns in one process, and each figure is a median of processor time.
Both sides predict the tracks and score 17 moves of a range-bearing sensor with the paper's noise.
"""

import argparse
import math
import time
from datetime import datetime, timedelta

import numpy as np

from lmb_sensor_control.arrays import keep_freed_memory
from lmb_sensor_control.control.planning.planner import Planner
from lmb_sensor_control.densities.gaussians import GaussianMixtures
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.files.parameters.reader import load_config
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.belief import Belief

PARTICLES = 1000
SCENE = {
    **{name: value for name, value in load_config("paper").values.items() if "birth" not in name},
    "motion.model": "constant-velocity",
}


def belief(tracks, particles):
    """Confirmed tracks, spread over the view."""
    rng = np.random.default_rng(0)
    means = rng.uniform(-1, 1, (tracks, 4)) * (1200, 1200, 20, 20)
    covariances = np.tile(np.diag([15.0, 15.0, 10.0, 10.0]) ** 2, (tracks, 1, 1))
    densities = GaussianMixtures.single(means, covariances)
    if particles:
        densities = Particles.draw(means, covariances, particles, rng)
    found = Tracks(np.arange(1, tracks + 1), np.full(tracks, 0.98), densities)
    return Belief(0.0, found, np.ones(tracks, dtype=bool))


def ours(tracks=5, particles=0, directions=8, robots=1):
    """One `peecs` decision."""
    planner = Planner(Config({**SCENE, "planner.directions": directions}))
    known = belief(tracks, particles)
    poses = {f"robot{index}": np.array([300.0 * index, 0, 0]) for index in range(robots)}
    assert len(planner.plan(known, poses)["robot0"].costs) == 1 + 2 * directions
    return lambda: planner.plan(known, poses)


def stone_soup(particles, reward_name="ExpectedKLDivergence"):
    """One decision over the same five tracks, for a platform with 17 moves on a grid."""
    from stonesoup.models.transition import linear
    from stonesoup.movable.grid import NStepDirectionalGridMovable
    from stonesoup.platform import Platform
    from stonesoup.predictor.kalman import KalmanPredictor
    from stonesoup.predictor.particle import ParticlePredictor
    from stonesoup.sensor.radar import RadarBearingRange
    from stonesoup.sensormanager import BruteForceSensorManager, reward
    from stonesoup.types.array import StateVectors
    from stonesoup.types.state import GaussianState, ParticleState, State
    from stonesoup.types.track import Track
    from stonesoup.updater.kalman import ExtendedKalmanUpdater
    from stonesoup.updater.particle import ParticleUpdater

    now, order = datetime(2000, 1, 1), [0, 2, 1, 3]
    then = now + timedelta(seconds=1)
    motion = linear.CombinedLinearGaussianTransitionModel([linear.ConstantVelocity(15.0**2)] * 2)
    noise = np.diag([math.radians(1), 5.0]) ** 2
    radar = RadarBearingRange(position_mapping=(0, 2), noise_covar=noise, ndim_state=4)
    movable = NStepDirectionalGridMovable(
        states=[State([0.0, 0.0], now)],
        position_mapping=(0, 1),
        action_mapping=(0, 1),
        n_steps=4,
        step_size=25,
    )
    platform = Platform(movement_controller=movable, sensors=[radar])
    assert sum(len(list(moves)) for moves in platform.actions(then)) == 17
    densities = belief(5, particles).tracks.densities

    def decide():
        # A new predictor each time, so that its cache does not hold the last decision's work.
        if particles:
            states = [
                ParticleState(
                    StateVectors(cloud.T[order]), log_weight=np.log(weights), timestamp=now
                )
                for cloud, weights in zip(densities.states, densities.weights, strict=True)
            ]
            steps = ParticlePredictor(motion), ParticleUpdater(None)
        else:
            states = [
                GaussianState(mean[order], covariance[order][:, order], now)
                for mean, covariance in zip(*densities.moments(), strict=True)
            ]
            steps = KalmanPredictor(motion), ExtendedKalmanUpdater(None)
        manager = BruteForceSensorManager(
            platforms={platform}, reward_function=getattr(reward, reward_name)(*steps)
        )
        rewards = manager.choose_actions({Track([s]) for s in states}, then, return_reward=True)[1]
        assert rewards[0] > 0

    return decide


def milliseconds(cases, rounds):
    """The median time of each case. A quick case is repeated to fill a turn of 0.1 s."""
    times = np.zeros((rounds + 1, len(cases)))
    for row in times:
        for index, case in enumerate(cases):
            started, calls = time.process_time(), 0
            while (spent := time.process_time() - started) < 0.1:
                case()
                calls += 1
            row[index] = 1e3 * spent / calls
    return np.median(times[1:], axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rounds", type=int, default=7)
    rounds = parser.parse_args().rounds
    keep_freed_memory()

    def row(title, first, second):
        small, large = milliseconds([first, second], rounds)
        print(f"| {title} | {small:.2f} | {large:.2f} | {large / small:.1f} |", flush=True)

    print("| 5 tracks, 17 commands | ours (ms) | Stone Soup (ms) | ratio |\n|---|---|---|---|")
    row("1000 particles a track, KL reward", ours(particles=PARTICLES), stone_soup(PARTICLES))
    row("Gaussians, KL reward", ours(), stone_soup(0))
    print("\n| Ten times the | small (ms) | large (ms) | ratio |\n|---|---|---|---|")
    for kind, particles, sizes in (("Gaussians", 0, (5, 50, 500)), ("particles", PARTICLES, (5,))):
        for tracks in sizes:
            title = f"tracks: {tracks} to {10 * tracks}, {kind}"
            row(title, ours(tracks, particles), ours(10 * tracks, particles))
        for directions in (8, 84)[: len(sizes)]:
            more = 10 * directions + 4
            title = f"candidates: {2 * directions + 1} to {2 * more + 1}, {kind}"
            row(title, ours(5, particles, directions), ours(5, particles, more))
    row("robots: 2 to 20, Gaussians", ours(robots=2), ours(robots=20))


if __name__ == "__main__":
    main()
