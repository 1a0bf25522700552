"""What one decision plans for: tracks and undetected targets, and the cost of a view of them."""

from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, blocks
from lmb_sensor_control.control.forecast import Forecast
from lmb_sensor_control.control.measurements import sampled_measurements
from lmb_sensor_control.control.objectives import Cost
from lmb_sensor_control.control.update import Update
from lmb_sensor_control.control.views import Views
from lmb_sensor_control.filters.quadrature import WEIGHTS
from lmb_sensor_control.filters.undetected import UndetectedGrid
from lmb_sensor_control.models.motion import Motion
from lmb_sensor_control.parameters.planning import PlannerParameters

_POINTS_AT_ONCE = 100_000
"""Views are scored in batches of about this many points, to bound the memory."""


@dataclass(frozen=True, eq=False)
class Cells:
    """Places (cells, 2) of undetected targets, and the cost (cells,) of not looking at each."""

    positions: FloatArray
    costs: FloatArray

    @staticmethod
    def of(grid: UndetectedGrid | None, size: float, weight: float) -> "Cells":
        """The grid in blocks of about `size` metres, each at the centroid of its targets."""
        if grid is None or not grid.counts.size or not weight:
            return Cells(np.zeros((0, 2)), np.zeros(0))
        block = max(1, round(size / grid.resolution))
        sums = np.dstack([grid.counts, (grid.centres - grid.origin) * grid.counts[..., None]])
        for axis in (0, 1):
            sums = np.add.reduceat(sums, np.arange(0, sums.shape[axis], block), axis=axis)
        sums = sums[sums[..., 0] > 1e-12]
        return Cells(grid.origin + sums[:, 1:] / sums[:, :1], weight * sums[:, 0])


@dataclass(frozen=True, eq=False)
class Outlook:
    """The `forecast` for the end of the first step, and the rules to score views of it by."""

    forecast: Forecast
    cells: Cells
    motion: Motion
    cost: Cost
    parameters: PlannerParameters
    scale: float
    rng: np.random.Generator

    def track_costs(self, forecast: Forecast, views: Views) -> tuple[FloatArray, FloatArray]:
        """The cost of each view (steps 5-7 of Algorithm 1), and its pD (..., tracks)."""
        costs = np.zeros(views.shape)
        detection = np.zeros((*views.shape, len(forecast.means)))
        if not len(forecast.means):
            return costs, detection
        samples = self.parameters.measurement_samples
        seed = self.rng.integers(2**32) if samples else 0
        # An update takes particles a few tracks at a time, so they need less room.
        points = max(len(WEIGHTS), forecast.points.shape[-2] // 16)
        for part in _batches(views, len(forecast.means) * points):
            tracks, some = forecast.take(part), views.take(part)
            update = Update(tracks, some, self.scale, self.parameters.cardinality_weight)
            detection[part] = update.detection
            if samples:
                rng = np.random.default_rng(seed)
                draws = (sampled_measurements(tracks, some, rng) for _ in range(samples))
                costs[part] = sum(self.cost(update.given(draw)) for draw in draws) / samples
            else:
                costs[part] = self.cost(update)
        return costs, detection


def search_gains(views: Views, positions: FloatArray, costs: FloatArray) -> FloatArray:
    """How much of `costs` (plans, cells), at `positions` (cells, 2), each view removes."""
    gains = np.zeros(views.shape)
    if len(positions):
        for part in _batches(views, len(positions)):
            detection = views.take(part).detection(positions[None, None])
            gains[part] = (detection @ costs[part, :, None])[..., 0]
    return gains


class Coverage:
    """What the robots that have already chosen will see at each step.

    It is a running total, so the next robot's work does not grow with their number.
    """

    def __init__(self, outlook: Outlook) -> None:
        steps, tracks = outlook.parameters.horizon, len(outlook.forecast.means)
        self._outlook = outlook
        self.cell_miss = np.ones((steps, len(outlook.cells.costs)))
        self.track_miss = np.ones((steps, tracks))
        self._weight = np.zeros((steps, tracks))
        self._noise = np.zeros((steps, tracks, 2, 2))

    def add(self, views: Views, detection: FloatArray, positions: FloatArray) -> None:
        """Count a plan: its views, their pD (steps, tracks), and the means (steps, tracks, 2)."""
        steps = len(detection)
        cells = self._outlook.cells.positions
        self.cell_miss[:steps] *= 1 - views.detection(cells[None, None])[:, 0]
        self.track_miss[:steps] *= 1 - detection
        self._weight[:steps] += detection
        self._noise[:steps] += detection[..., None, None] * views.noise(positions[:, None])[1][:, 0]

    def applied_to(self, forecast: Forecast, step: int) -> Forecast:
        """The `forecast` after those robots' looks at this step."""
        if not self._weight[step].any():
            return forecast
        noise = self._noise[step] / (self._weight[step] + TINY)[:, None, None]
        return forecast.after_look(1 - self.track_miss[step], noise, self._outlook.scale)


def _batches(views: Views, points: int) -> list[slice]:
    return blocks(views.shape[0], views.shape[1] * points, _POINTS_AT_ONCE)
