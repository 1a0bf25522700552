"""The objectives by name, and the protocol of a user's own."""

import functools
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.control.objectives.cardinality import cardinality_variance, pent
from lmb_sensor_control.control.objectives.divergences import cauchy_schwarz, renyi
from lmb_sensor_control.control.objectives.gospa import gospa
from lmb_sensor_control.control.objectives.peecs import peecs, peecs_paper
from lmb_sensor_control.control.pims import Cost, Update
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.parameters.planning import PlannerParameters
from lmb_sensor_control.plugins import build


class Objective(Protocol):
    """A user's objective: a class that takes no arguments, named in `planner.objective`."""

    def cost(self, update: Update) -> FloatArray:
        """Return the cost of each command, (positions, headings). Lower is better."""


def built_in_costs(weight: float) -> dict[str, Cost]:
    """Return the built-in objectives by name. `weight` is η in eq. 28, which only PEECS uses."""
    return {
        "peecs": functools.partial(peecs, weight=weight),
        "peecs-paper": functools.partial(peecs_paper, weight=weight),
        "renyi": renyi,
        "cauchy-schwarz": cauchy_schwarz,
        "pent": pent,
        "cardinality-variance": cardinality_variance,
        "gospa": gospa,
    }


def load_cost(parameters: PlannerParameters) -> Cost:
    """Return the objective that `planner.objective` names: a built-in one, or a `module:Class`.

    If a user's class fails, or gives costs that are not finite or of the wrong shape, the returned
    function raises an InputError.
    """
    name, costs = parameters.objective, built_in_costs(parameters.cardinality_weight)
    if name in costs:
        return costs[name]
    objective = build("planner.objective", name, {})
    if not hasattr(objective, "cost"):
        raise InputError(f"planner.objective: cannot load {name}: it has no method `cost`")

    def checked(update: Update) -> FloatArray:
        try:
            costs = np.broadcast_to(np.asarray(objective.cost(update), float), update.poses.shape)
        except Exception as error:
            raise InputError(
                f"planner.objective: {name} gave no cost of shape {update.poses.shape}: {error!r}"
            ) from error
        if not np.isfinite(costs).all():
            raise InputError(f"planner.objective: {name} gave a cost that is not finite")
        return costs

    return checked
