"""The predicted tracks as the planner sees them, and how they carry on along a plan."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, axes_last
from lmb_sensor_control.control.bernoullis import Bernoullis, trace
from lmb_sensor_control.densities.kalman import kalman_update
from lmb_sensor_control.densities.modes import forecast_of
from lmb_sensor_control.densities.particles import Particles
from lmb_sensor_control.densities.quadrature import (
    UNIT_POINTS,
    planar_factor,
)
from lmb_sensor_control.filters.cbmember import MOST_EXISTENCE
from lmb_sensor_control.filters.tracks import Tracks
from lmb_sensor_control.models.motion import Forecast, MotionModel, SwitchingModel

PRE_ESTIMATE_EXISTENCE = 0.5
"""A predicted track more likely than this is taken to be a target (eq. 29)."""

_NEIGHBOURS = 5
"""Measurements that a track is tried against, so that cost is linear even in a crowd."""


@dataclass(frozen=True, eq=False)
class MultiBernoulli:
    """Predicted tracks, for each of some plans.

    Ideal measurements move no mean, so plans share `means` (tracks, d). `existence` is
    (plans, 1, tracks) and `covariances` is (plans, 1, tracks, d, d); the second axis is for the
    headings to try. Before the first step there is one plan, and there may be `particles`.
    `scale` is the position error c, in metres, at which a target counts as lost. `quadrature`
    (points, 2) stands for a standard normal. pD is averaged over the covariances of position or,
    if it is given, over `extent` (plans, 1, tracks, 2, 2). `modes` (tracks, modes) are the
    probabilities of the modes of motion, if there are several.
    """

    existence: FloatArray
    means: FloatArray
    covariances: FloatArray
    scale: float
    particles: Particles | None = None
    quadrature: FloatArray = field(default_factory=lambda: UNIT_POINTS)
    extent: FloatArray | None = None
    modes: FloatArray | None = None

    @staticmethod
    def of(
        tracks: Tracks, scale: float, max_existence: float = 1.0, motion: MotionModel | None = None
    ) -> "MultiBernoulli":
        """Drop the labels of predicted tracks (step 2 of Algorithm 1)."""
        means, covariances = tracks.densities.moments()
        particles = tracks.densities if isinstance(tracks.densities, Particles) else None
        existence = np.minimum(tracks.existence, min(max_existence, MOST_EXISTENCE))
        modes = None
        if isinstance(motion, SwitchingModel):
            modes = forecast_of(tracks.densities, existence, motion).weights
        return MultiBernoulli(
            existence[None, None], means, covariances[None, None], scale, particles, modes=modes
        )

    @property
    def positions(self) -> FloatArray:
        """Mean positions, (tracks, 2)."""
        return self.means[:, :2]

    @property
    def size(self) -> int:
        """The points that an update holds for one command. It takes particles a few at a time."""
        count = 0 if self.particles is None else self.particles.weights.shape[1] // 16
        return len(self.means) * max(len(self.quadrature), count)

    @cached_property
    def bernoullis(self) -> Bernoullis:
        """Existence and the moments of position."""
        offset = np.zeros((1, 1, len(self.means), 2))
        return Bernoullis(self.existence, offset, self.covariances[..., :2, :2])

    @cached_property
    def likely(self) -> BoolArray:
        """Which tracks are pre-estimates (step 3), (plans, 1, tracks)."""
        return self.existence > PRE_ESTIMATE_EXISTENCE

    @cached_property
    def pre_estimates(self) -> tuple[IntArray, tuple[FloatArray, IntArray]]:
        """The tracks that are likely in some plan, and each track's `nearest` among them."""
        targets = np.flatnonzero(self.likely.any(axis=(0, 1)))
        return targets, self.nearest(self.positions[targets])

    def nearest(self, positions: FloatArray) -> tuple[FloatArray, IntArray]:
        """Distances and slots (tracks, k) of the `positions` (..., slots, 2) nearest each track."""
        slots, flat = positions.shape[-2], positions.reshape(-1, 2)
        if slots <= _NEIGHBOURS:
            distances = np.linalg.norm(flat - self.positions[:, None], axis=-1)
            return distances, np.indices(distances.shape)[1] % max(slots, 1)
        distances, found = cKDTree(flat).query(self.positions, _NEIGHBOURS * len(flat) // slots)
        return distances, found % slots

    @cached_property
    def points(self) -> FloatArray:
        """Particles or quadrature points of position, (plans, 1, tracks, points, 2)."""
        if self.particles is not None:
            # Each coordinate is contiguous in memory, which makes arithmetic on it faster.
            coordinates = np.ascontiguousarray(np.moveaxis(self.particles.states[..., :2], -1, 0))
            return np.moveaxis(coordinates, 0, -1)[None, None]
        factor = planar_factor(self.bernoullis.covariance if self.extent is None else self.extent)[
            ..., None
        ]
        x, y = self.quadrature.T
        offsets = np.array(
            [factor[..., 0, 0, :] * x, factor[..., 1, 0, :] * x + factor[..., 1, 1, :] * y]
        )
        return axes_last(offsets + self.positions.T[:, None, None, :, None], 1)

    @cached_property
    def particle_offsets(self) -> np.ndarray:
        """Each particle's x and y from its track's mean: (2, tracks, particles), float32."""
        return np.moveaxis(self.points[0, 0] - self.positions[:, None], -1, 0).astype(
            np.float32, "C"
        )

    @cached_property
    def particle_moments(self) -> FloatArray:
        """Each particle's weight times 1, x, y, xx, xy, yx and yy, (tracks, 7, particles)."""
        assert self.particles is not None
        weight = self.particles.weights
        x, y = (self.particles.states[..., axis] - self.means[:, axis, None] for axis in (0, 1))
        wx, wy = weight * x, weight * y
        return np.stack([weight, wx, wy, wx * x, wx * y, wx * y, wy * y], axis=1)

    def average(self, values: FloatArray) -> FloatArray:
        """Integrate `values` (..., tracks, points) over each track's density."""
        if self.particles is not None:
            return np.einsum("...ij,ij->...i", values, self.particles.weights)
        return values.mean(axis=-1)

    def take(self, plans: IntArray | slice) -> "MultiBernoulli":
        """The chosen plans."""
        if len(self.existence) == 1:
            return self
        chosen = self._with(self.existence[plans], self.means, self.covariances[plans])
        return chosen if self.extent is None else replace(chosen, extent=self.extent[plans])

    def after_look(
        self, detection: FloatArray, jacobian: FloatArray, noise: FloatArray
    ) -> "MultiBernoulli":
        """One Gaussian per track that stands for both outcomes of a look.

        `detection` (plans, 1, tracks) is the chance to detect and the rest is as in
        `Linearisation`. The result has the expected error of the two outcomes:
        min(r, 1 - r) for existence, and v / (v + c²) for a position variance v.
        """
        doubt = np.minimum(self.existence * (1 - detection), 1 - self.existence)
        existence = np.minimum(np.where(self.existence > 0.5, 1 - doubt, doubt), MOST_EXISTENCE)
        reduction = self.covariances - kalman_update(self.covariances, jacobian, noise).covariances
        before = trace(self.covariances) + self.scale**2
        after = before - trace(reduction)
        share = detection * before / (detection * before + (1 - detection) * after)
        covariances = self.covariances - share[..., None, None] * reduction
        return self._with(existence, self.means, covariances)

    def advance(self, motion: MotionModel, dt: float) -> "MultiBernoulli":
        """The tracks `dt` seconds later."""
        now = Forecast.of_gaussians(
            motion, self.existence, self.means, self.covariances, self.modes
        )
        later = now.after(dt)
        means, covariances = later.moments()
        if later.weights.shape[-1] == 1:
            return self._with(later.existence, means, covariances)
        # Plans must share their means and modes, which differ little between them.
        moved = self._with(later.existence, means[0, 0], covariances)
        return replace(moved, modes=later.weights[0, 0])

    def _with(
        self, existence: FloatArray, means: FloatArray, spreads: FloatArray
    ) -> "MultiBernoulli":
        return MultiBernoulli(
            existence, means, spreads, self.scale, None, self.quadrature, None, self.modes
        )
