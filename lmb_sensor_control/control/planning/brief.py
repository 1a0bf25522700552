"""What a decision starts from, and the protocol of the ways to make one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray
from lmb_sensor_control.control.multi_bernoulli import PRE_ESTIMATE_EXISTENCE, MultiBernoulli
from lmb_sensor_control.control.pims import Cost
from lmb_sensor_control.control.planning.commands import Commands
from lmb_sensor_control.control.planning.free_space import FreeSpace
from lmb_sensor_control.control.planning.plan import Plan
from lmb_sensor_control.control.planning.search import SearchCells
from lmb_sensor_control.control.sampling import expected
from lmb_sensor_control.filters.prediction import Predictor
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.parameters.planning import PlannerParameters
from lmb_sensor_control.parameters.world import SearchParameters
from lmb_sensor_control.tracking.belief import Belief
from lmb_sensor_control.tracking.extensions.search.people import leaving_rate

_CELLS_PER_RANGE = 8


@dataclass(frozen=True, eq=False)
class Brief:
    """What all robots plan for, `delay` seconds after the `belief`.

    `served` are the rows of the targets of interest, or None for all. `scale` is the error at which
    a target is lost, `cells` holds the undetected targets, and `note` is for the operator.
    `assumed_walkers` is the usual number of walkers in the area before anything is learned.
    """

    belief: Belief
    delay: float
    predictor: Predictor
    parameters: PlannerParameters
    scale: float
    served: IntArray | None
    cells: SearchCells
    note: str
    assumed_walkers: float

    @staticmethod
    def of(
        belief: Belief,
        delay: float,
        predictor: Predictor,
        parameters: PlannerParameters,
        scale: float,
        view: float,
        search: SearchParameters,
    ) -> "Brief":
        """For sensors that see as far as `view`."""
        tracks, labels, served, note = belief.tracks, parameters.targets_of_interest, None, ""
        if labels:
            alive = tracks.existence >= parameters.min_existence
            served = np.flatnonzero(np.isin(tracks.labels, labels) & alive)
            if not len(served):
                served, note = None, "no target of interest is left, so all tracks are served"
        grid = belief.undetected if search.enabled and served is None else None
        cells = SearchCells.of(grid, view / _CELLS_PER_RANGE, parameters.search_weight)
        walkers = search.birth_rate / leaving_rate(predictor.motion)
        return Brief(belief, delay, predictor, parameters, scale, served, cells, note, walkers)

    @property
    def arrival(self) -> float:
        """Seconds from the belief to the end of one step."""
        return self.delay + (self.parameters.step_time or self.parameters.period)

    @cached_property
    def likely(self) -> BoolArray:
        """The tracks to keep clear of."""
        return self.belief.reported | (self.belief.tracks.existence > PRE_ESTIMATE_EXISTENCE)

    @property
    def usual(self) -> SearchCells | None:
        """The usual people in blocks as large as `cells`, if `planner.settle` needs them."""
        people = self.belief.usual_people
        if people is None or not (self.parameters.settle and self.cells.area):
            return None
        return SearchCells.of(people.total, self.cells.area**0.5, 1.0)

    @cached_property
    def places(self) -> list[FloatArray]:
        """The mean of every track (tracks, 2), now and at the end of one step."""
        paths = self.predictor.forecast(self.belief.tracks).positions_at([self.delay, self.arrival])
        return [paths[:, 0], paths[:, 1]]

    def to_serve(self, tracks: Tracks) -> Tracks:
        """The targets of interest among the belief's `tracks`, or else all the likely ones.

        Of the latter, each exists only as far as it is neither a ghost nor a lookalike.
        """
        if self.served is not None:
            return tracks.take(self.served)
        return self.likely_enough(replace(tracks, existence=self.belief.real))

    def likely_enough(self, tracks: Tracks) -> Tracks:
        """The tracks of `planner.min_existence` or more."""
        kept = tracks.existence >= self.parameters.min_existence
        return tracks if kept.all() else tracks.take(np.flatnonzero(kept))

    def unlabelled(self, tracks: Tracks) -> MultiBernoulli:
        """The tracks as the objective takes them."""
        capped = self.parameters.objective == "peecs"
        most = self.parameters.max_existence if capped else 1.0
        return MultiBernoulli.of(tracks, self.scale, most, self.predictor.motion)

    def averaged(self, cost: Cost, rng: np.random.Generator) -> Cost:
        """The cost, over sampled measurement sets if the parameters ask for them."""
        samples = self.parameters.measurement_samples
        return expected(cost, samples, int(rng.integers(2**32))) if samples else cost


@dataclass(frozen=True, eq=False)
class Robot:
    """The robot whose turn it is, at the share `phase` of the way through its team.

    `teammates` (n, 2) are the places to keep apart from. With `share`, later robots count on its
    views. It should decide by the `deadline`, a `time.monotonic` time.
    """

    name: str
    pose: FloatArray
    commands: Commands
    teammates: FloatArray
    phase: float
    share: bool
    deadline: float


class Policy(Protocol):
    """A way to decide."""

    def decider(
        self, brief: Brief, space: FreeSpace, rng: np.random.Generator
    ) -> Callable[[Robot], Plan]:
        """Do what all robots share, and return what decides for each in turn."""

    def reset(self) -> None:
        """Forget earlier decisions."""
