"""Algorithm 1 of the paper, which chooses the command whose ideal measurements cost the least.

The numbers in the comments are the algorithm's lines. Its lines 10 and 11, moving and measuring,
are left to the robot, and line 12 is `Tracker.update`.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.multi_bernoulli import MultiBernoulli
from lmb_sensor_control.control.pims import Cost, IdealMeasurements, Update
from lmb_sensor_control.control.sensor_poses import SensorPoses

Prior = TypeVar("Prior")

_TIE_TOLERANCE = 1e-7
"""Costs that differ by less than this share of the largest are equal, and the earlier command wins.
Without it, rounding would choose between commands that are equally good.
"""


class Choice(NamedTuple):
    """The result of Algorithm 1.

    `costs` is (positions, headings), and `best` is the chosen command's index into the flattened
    costs. `detection` (positions, headings, tracks) is the probability that each command detects
    each of the `predicted` tracks, if it exists.
    """

    best: int
    costs: FloatArray
    detection: FloatArray
    predicted: MultiBernoulli


def choose_command(
    prior: Prior,
    predict: Callable[[Prior], MultiBernoulli],
    commands: SensorPoses,
    objective: Cost,
    other_costs: FloatArray | float = 0.0,
) -> Choice:
    """Score all `commands` and choose the cheapest, by lines 1-9 of Algorithm 1.

    `predict(prior)` gives the tracks at the time of the next measurement. `other_costs`
    (positions, headings) is added to the `objective`; it holds the costs of search, of a plan's
    earlier steps and of attraction.
    """
    predicted = predict(prior)  # 1, 2: predict, and drop the labels
    costs = np.zeros(commands.shape) + other_costs
    detection = np.zeros((*commands.shape, len(predicted.means)))
    for batch in commands.batches(predicted.size):  # 4: for each command s
        tracks, poses = predicted.take(batch), commands.take(batch)
        ideal = IdealMeasurements(tracks, poses)  # 3, 5: the pre-estimates, and their PIMS Z(s)
        update = Update(tracks, poses, ideal)  # 6: the multi-Bernoulli update
        costs[batch] += objective(update)  # 7: the cost V(s; X)
        detection[batch] = update.detection
    return Choice(cheapest(costs.ravel()), costs, detection, predicted)  # 9: the argmin


def cheapest(costs: FloatArray) -> int:
    """Return the index of the lowest of `costs` (eq. 37), or of the first if several tie."""
    return int(np.argmax(costs <= costs.min() + tolerance(costs)))


def tolerance(costs: FloatArray) -> float:
    """Return the difference within which two of `costs` count as equal."""
    return _TIE_TOLERANCE * np.abs(costs).max() + 1e-12
