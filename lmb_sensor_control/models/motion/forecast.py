"""Where targets will be: one weighted Gaussian for each track and mode of motion.

The smoother, the planner and the published predictions all look ahead through this class. With one
mode it is the Kalman prediction, and with several that of the interacting multiple model (IMM)
filter (Blom and Bar-Shalom, 1988).
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from lmb_sensor_control.arrays import TINY, FloatArray, IntArray, outer, transposed
from lmb_sensor_control.models.motion.base import POSITION, MotionModel
from lmb_sensor_control.models.motion.switching import SwitchingModel, advance_by_mode


@dataclass(frozen=True, eq=False)
class Forecast:
    """The tracks at one time, under the model `motion`.

    `existence` is (..., tracks). The `weights` (..., tracks, modes) of a track's modes sum to 1.
    `means` is (..., tracks, modes, d) and `covariances` is (..., tracks, modes, d, d). The leading
    axes broadcast, so that a planner can keep the outcomes of many plans side by side.
    """

    motion: MotionModel
    existence: FloatArray
    weights: FloatArray
    means: FloatArray
    covariances: FloatArray

    @classmethod
    def of_gaussians(
        cls,
        motion: MotionModel,
        existence: FloatArray,
        means: FloatArray,
        covariances: FloatArray,
        weights: FloatArray | None = None,
    ) -> "Forecast":
        """Tracks whose modes all share one Gaussian, (..., tracks, d) and (..., tracks, d, d).

        Without `weights` the modes are as likely as those of a new target.
        """
        means, covariances = means[..., None, :], covariances[..., None, :, :]
        if not isinstance(motion, SwitchingModel):
            return cls(motion, existence, np.ones(means.shape[:-1]), means, covariances)
        count = len(motion.modes)
        if weights is None:
            weights = np.broadcast_to(motion.birth_weights, (*means.shape[:-2], count))
        return cls(
            motion, existence, weights, means.repeat(count, -2), covariances.repeat(count, -3)
        )

    def take(self, rows: IntArray) -> "Forecast":
        """Only the tracks `rows`. There must be no leading axes."""
        arrays = self.existence, self.weights, self.means, self.covariances
        return Forecast(self.motion, *(values[rows] for values in arrays))

    def moments(self) -> tuple[FloatArray, FloatArray]:
        """Each track's mean (..., tracks, d) and covariance (..., tracks, d, d) over its modes."""
        if self.weights.shape[-1] == 1:
            return self.means[..., 0, :], self.covariances[..., 0, :, :]
        return _merged(self.weights, self.means, self.covariances)

    def survival(self, dt: float) -> FloatArray:
        """The probability (..., tracks) that each target lasts a short step of `dt` seconds."""
        if isinstance(self.motion, SwitchingModel):
            return self.weights @ self.motion.survivals(dt)
        return self.weights[..., 0] * self.motion.survival(dt)

    def after(self, dt: float) -> "Forecast":
        """The tracks `dt` seconds later, if no sensor looks in between."""
        motion, later = self.motion, self
        if not isinstance(motion, SwitchingModel):
            moved = motion.propagate(*self.moments(), dt)
            return self.of_gaussians(motion, self.existence * motion.survival(dt), *moved)
        for step in motion.steps(dt):
            later = later._step(motion, step)
        return later

    def positions_at(self, times: Iterable[float]) -> FloatArray:
        """The path (tracks, times, 2) of each track, if it keeps to its likeliest mode."""
        modes = self.weights.argmax(axis=-1)
        states = self.means[np.arange(len(modes)), modes]
        path = [advance_by_mode(self.motion, modes, states, dt)[:, POSITION] for dt in times]
        return np.stack(path, axis=1)

    def joint_covariances(self, dt: float) -> tuple[FloatArray, FloatArray]:
        """Cov(x, x') and Cov(x'), both (tracks, d, d), of the states x now and x' after `dt`.

        A smoother needs these. With one mode they are P Fᵀ and F P Fᵀ + Q.
        """
        motion, (mean, covariance) = self.motion, self.moments()
        if not isinstance(motion, SwitchingModel):
            cross = covariance @ transposed(motion.jacobian(mean, dt))
            return cross, motion.propagate(mean, covariance, dt)[1]
        flow = self.flow(motion, dt) * motion.survivals(dt)
        flow /= flow.sum(axis=(-2, -1), keepdims=True) + TINY
        mean = np.einsum("nij,nid->nd", flow, self.means)
        later_mean, later_covariance = self._step(motion, dt).moments()
        cross = np.zeros_like(covariance)
        for index, mode in enumerate(motion.modes):
            offsets = self.means - mean[:, None], mode.advance(self.means, dt) - later_mean[:, None]
            term = self.covariances @ transposed(mode.jacobian(self.means, dt))
            term += offsets[0][..., :, None] * offsets[1][..., None, :]
            cross += np.einsum("ni,nijk->njk", flow[..., index], term)
        return cross, later_covariance

    def flow(self, motion: SwitchingModel, dt: float) -> FloatArray:
        """The probability (..., tracks, modes, modes) of being in one mode and then in another."""
        variances = np.diagonal(self.covariances, axis1=-2, axis2=-1)
        means, variances = np.broadcast_arrays(self.means, variances)
        modes = np.broadcast_to(np.arange(len(motion.modes)), means.shape[:-1])
        return self.weights[..., None] * motion.switching(modes, means, variances, dt)

    def _step(self, motion: SwitchingModel, dt: float) -> "Forecast":
        """Mix the modes by the flow between them, and then move each by its own model."""
        flow = self.flow(motion, dt) + TINY
        weights = flow.sum(axis=-2)
        moved = [
            mode.propagate(
                *_merged(
                    flow[..., index] / weights[..., index, None], self.means, self.covariances
                ),
                dt,
            )
            for index, mode in enumerate(motion.modes)
        ]
        weights = weights * motion.survivals(dt) + TINY
        surviving = weights.sum(axis=-1)
        return Forecast(
            motion,
            self.existence * np.minimum(surviving, 1.0),
            weights / surviving[..., None],
            np.stack([means for means, _ in moved], axis=-2),
            np.stack([covariances for _, covariances in moved], axis=-3),
        )


def _merged(
    weights: FloatArray, means: FloatArray, covariances: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """The mean and covariance of a mixture over the axis of the modes."""
    mean = (weights[..., None] * means).sum(axis=-2)
    spread = covariances + outer(means - mean[..., None, :])
    return mean, (weights[..., None, None] * spread).sum(axis=-3)
