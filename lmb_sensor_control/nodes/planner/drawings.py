"""What the planner shows in RViz: candidates, goals, and the tracks that it attends to."""

from collections.abc import Sequence

import numpy as np

from lmb_sensor_control.control.planning.planner import Plan
from lmb_sensor_control.nodes.common.markers import CIRCLE, Sketch
from lmb_sensor_control.tracking.belief import Belief

_CHOSEN_COLOUR = (1.0, 0.25, 0.25, 1.0)
_CHEAPEST = np.array([1.0, 0.9, 0.1, 1.0])
_DEAREST = np.array([0.35, 0.1, 0.6, 1.0])


def draw_plans(sketch: Sketch, plans: Sequence[Plan], belief: Belief) -> None:
    """Draw each plan, and a ring round each track that is of interest or is being followed."""
    for plan in plans:
        _draw_plan(sketch, plan)
    labels = [*sketch.config.planner.targets_of_interest, *(plan.following for plan in plans)]
    chosen = np.isin(belief.tracks.labels, labels)
    if chosen.any():
        for state in belief.tracks.take(np.flatnonzero(chosen)).densities.moments()[0]:
            sketch.line("chosen", state[:2] + 3.5 * sketch.unit * CIRCLE, _CHOSEN_COLOUR, 1.0)


def _draw_plan(sketch: Sketch, plan: Plan) -> None:
    """Draw the goal, and the candidates from yellow (cheapest) to violet (dearest).

    Where several candidates share a position, its dot shows the cheapest of them.
    """
    order = np.argsort(plan.costs)[: np.isfinite(plan.costs).sum()]
    places, first = np.unique(plan.candidates[order, :2], axis=0, return_index=True)
    if len(first):
        costs = plan.costs[order][first]
        share = (costs - costs.min()) / (np.ptp(costs) or 1.0)
        sketch.dots("candidates", places, _CHEAPEST + share[:, None] * (_DEAREST - _CHEAPEST), 1.6)
    sketch.arrow("goal", plan.goal, (0.2, 1.0, 0.4, 1.0))
