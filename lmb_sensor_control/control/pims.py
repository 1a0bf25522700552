"""The predicted ideal measurement set (PIMS) of each command, and the update of the tracks by it.

The real measurements are not known until the sensor has moved. So each command is judged by what a
sensor without noise, misses or clutter would measure of the pre-estimates, which are the predicted
tracks that probably exist. The update is that of the cardinality-balanced multi-Bernoulli
(CB-MeMBer) filter, which needs no data association. It gives a legacy component for each track, for
the case that the track is missed, and a measured component for each measurement.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, axes_last, total_by
from lmb_sensor_control.control import particle_weights
from lmb_sensor_control.control.bernoullis import Bernoullis
from lmb_sensor_control.control.multi_bernoulli import MultiBernoulli
from lmb_sensor_control.control.sensor_poses import SensorPoses
from lmb_sensor_control.densities.kalman import kalman_update
from lmb_sensor_control.filters.cbmember import measured_existence
from lmb_sensor_control.filters.tracks import missed_existence
from lmb_sensor_control.models.measurement import Linearisation
from lmb_sensor_control.models.shadows import unhidden

_GATE_SIGMAS = 4.5
"""A track and a measurement are paired if they are within this many standard deviations, along the
longest axis of the innovation's covariance. There the likelihood is down to 4e-5 of its peak. A
wider gate adds pairs that cost time and change little.
"""


class Measurements(Protocol):
    """A measurement set for each command.

    The sets differ in size, so they are stored in a common number of slots, and `present` says
    which slots each command fills.
    """

    @property
    def positions(self) -> FloatArray:
        """Each measurement as a position in the map, (positions or 1, headings or 1, slots, 2)."""

    @property
    def present(self) -> BoolArray:
        """Which slots a command fills, (positions, headings, slots)."""

    @property
    def nearest(self) -> tuple[FloatArray, IntArray]:
        """The distances and slots (tracks, k) of the measurements nearest to each track."""


@dataclass(frozen=True, eq=False)
class IdealMeasurements:
    """The PIMS: no clutter, and one exact measurement of each pre-estimate that is in view."""

    tracks: MultiBernoulli
    poses: SensorPoses

    @cached_property
    def in_view(self) -> BoolArray:
        """Which tracks have their mean in view, (positions, headings, tracks)."""
        return self.poses.detection(self.tracks.positions[None, None]) > 0

    @cached_property
    def positions(self) -> FloatArray:
        return self.tracks.positions[None, None, self.tracks.pre_estimates[0]]

    @cached_property
    def present(self) -> BoolArray:
        return (self.tracks.likely & self.in_view)[..., self.tracks.pre_estimates[0]]

    @property
    def nearest(self) -> tuple[FloatArray, IntArray]:
        return self.tracks.pre_estimates[1]


class Update:
    """The predicted tracks, updated for each command. An objective turns this into costs.

    Arrays are (positions, headings, tracks), or broadcast to that. Each is computed on first use,
    so an objective pays only for what it reads. `scale` is the position error in metres at which a
    track counts as lost.
    """

    def __init__(
        self, tracks: MultiBernoulli, poses: SensorPoses, measurements: Measurements
    ) -> None:
        self.tracks, self.poses, self.measurements = tracks, poses, measurements
        self.scale = tracks.scale

    def given(self, measurements: Measurements) -> "Update":
        """Return the update by other `measurements`. It shares all that does not depend on them."""
        update = Update(self.tracks, self.poses, measurements)
        update._point_detection, update._tangent = self._point_detection, self._tangent
        update.detection, update.missed = self.detection, self.missed
        return update

    @property
    def predicted(self) -> Bernoullis:
        """The tracks before the update."""
        return self.tracks.bernoullis

    @cached_property
    def detection(self) -> FloatArray:
        """The chance to detect each track if it exists: pD integrated over its density."""
        return np.minimum(self.tracks.average(self._point_detection), 1.0)

    @cached_property
    def missed(self) -> Bernoullis:
        """The legacy components: each track if it is not detected. A Gaussian keeps its shape."""
        prior = self.predicted
        existence = missed_existence(prior.existence, self.detection)
        if self.tracks.particles is None:
            return Bernoullis(existence, prior.offset, prior.covariance)
        density = particle_weights.missed(self.tracks, self._point_detection)
        return Bernoullis(existence, density.offset, density.covariance)

    @cached_property
    def detected(self) -> Bernoullis:
        """Each track after a Kalman update, as if it were detected with a known association."""
        prior, model = self.predicted, self._tangent
        covariance = kalman_update(prior.covariance, model.jacobian, model.noise).covariances
        return Bernoullis(np.ones_like(prior.existence), prior.offset, covariance)

    @cached_property
    def measured(self) -> Bernoullis:
        """One component for each measurement slot; its existence is 0 where the slot is empty."""
        existence = self.predicted.existence[..., self._pairs[0]]
        fit = self._conditioned
        offset = fit.offset - self._innovation
        moments = Bernoullis(existence, offset, fit.covariance).weighted_moments(
            existence / (1 - existence) * fit.existence
        )
        density = Bernoullis.from_moments(axes_last(self._by_slot(axes_last(moments, 3)), 1))
        return Bernoullis(self._by_slot(self._shares(1.0)), density.offset, density.covariance)

    @cached_property
    def posterior(self) -> Bernoullis:
        """Each track after the update, as one Bernoulli component.

        The CB-MeMBer update splits a track between its legacy component and the measured ones. Here
        its shares are merged again, by matching their moments.

        Two rules apply to ideal measurements. First, a pre-estimate whose mean is out of view gets
        no measurement, though part of its density may be in view. It is left as predicted, because
        counting it as missed would drive the sensor away. Second, κ is taken as uniform over the
        view's area. The ideal set holds no clutter, so κ only discounts a measurement. Clutter that
        is uniform in range and bearing thins out with distance, and would reward a retreat.
        """
        clutter: FloatArray | float = 1.0
        if isinstance(self.measurements, IdealMeasurements):
            view = self.poses.sensor.view
            clutter = (
                self._tangent.ranges.take(self.tracks.pre_estimates[0], -1)
                * view.volume
                / view.area
            )
        shares = self._conditioned.weighted_moments(self._shares(clutter))
        moments = axes_last(
            total_by(self._pairs[0], axes_last(shares, 3), len(self.tracks.means)), 1
        )
        moments += self.missed.weighted_moments(self.missed.existence + 1e-100)
        if isinstance(self.measurements, IdealMeasurements):
            prior = self.predicted
            unmeasured = self.tracks.likely & ~self.measurements.in_view
            if unmeasured.any():
                unchanged = prior.weighted_moments(prior.existence)
                moments = np.where(unmeasured[..., None], unchanged, moments)
        merged = Bernoullis.from_moments(moments)
        return Bernoullis(np.minimum(merged.existence, 1.0), merged.offset, merged.covariance)

    @property
    def all_existence(self) -> FloatArray:
        """The existence of the legacy and then the measured components, (..., tracks + slots)."""
        return np.concatenate([self.missed.existence, self.measured.existence], axis=-1)

    @cached_property
    def target_intensity(self) -> FloatArray:
        """The intensity of target detections at each measurement z, per metre and radian.

        It is Σ r·ρ(z) over the tracks, with the shape (..., slots). ρ(z) is pD times the likelihood
        of z, integrated over a track's density.
        """
        existence = self.predicted.existence[..., self._pairs[0]]
        return self._by_slot(existence * self._conditioned.existence)

    @cached_property
    def _point_detection(self) -> FloatArray:
        chances = particle_weights.detection(self.tracks, self.poses)
        return chances if self._unhidden is None else chances * self._unhidden[..., None]

    @cached_property
    def _unhidden(self) -> FloatArray | None:
        """The probability that no other target hides each track, or None if none can."""
        radius, tracks = self.poses.sensor.parameters.target_radius, self.predicted
        if not radius or len(self.tracks.means) < 2:
            return None
        variances, existence = (
            tracks.variance.mean(axis=(0, 1)) / 2,
            tracks.existence.mean(axis=(0, 1)),
        )
        return unhidden(
            self.poses.origins[..., :2], self.tracks.positions, variances, existence, radius
        )

    @cached_property
    def _tangent(self) -> Linearisation:
        return self.poses.tangent(self.tracks.positions[None, None])

    @cached_property
    def _pairs(self) -> tuple[IntArray, IntArray]:
        """The indices (pairs,) of the tracks and the slots that pass the gate for some command."""
        spread = self.predicted.covariance + self._tangent.covariance()
        xx, xy, yy = spread[..., 0, 0], spread[..., 0, 1], spread[..., 1, 1]
        longest = ((xx + yy) / 2 + np.hypot((xx - yy) / 2, xy)).max(axis=(0, 1))
        distances, found = self.measurements.nearest
        # A slot that lies elsewhere for each command is found once for each, but makes one pair.
        near = np.sort(
            np.where(distances**2 <= _GATE_SIGMAS**2 * longest[:, None], found, -1), axis=1
        )
        first = near >= 0
        first[:, 1:] &= near[:, 1:] != near[:, :-1]
        return np.nonzero(first)[0], near[first]

    @cached_property
    def _innovation(self) -> FloatArray:
        """The vector in the map from each pair's track to its measurement, (..., pairs, 2)."""
        track, slot = self._pairs
        return self.measurements.positions.take(slot, 2) - self.tracks.positions.take(track, 0)

    def _shares(self, factor: FloatArray | float) -> FloatArray:
        """Return each pair's term in the existence of its measured component, (..., pairs).

        The clutter intensity κ is multiplied by `factor`.
        """
        track, slot = self._pairs
        clutter = (
            np.full(self.measurements.present.shape[-1], self.poses.sensor.clutter_intensity)
            * factor
        )
        prior = self.predicted.existence[..., track], self.detection[..., track]
        return measured_existence(*prior, self._conditioned.existence, slot, clutter)[0]

    @cached_property
    def _conditioned(self) -> Bernoullis:
        """Each pair's density given its measurement, with ρ(z) in place of the existence."""
        if self.tracks.particles is None:
            fit = self._fit_gaussians()
        else:
            track, slot = self._pairs
            places = self.measurements.positions[:, :, slot]
            fit = particle_weights.measured(
                self.tracks, self.poses, self._point_detection, track, places
            )
        likelihood = fit.existence * self.measurements.present[..., self._pairs[1]]
        return Bernoullis(likelihood, fit.offset, fit.covariance)

    def _fit_gaussians(self) -> Bernoullis:
        """Return `_conditioned` for Gaussian tracks, by a Kalman update linearised at z."""
        track, slot = self._pairs
        sensor, model = self.poses.sensor, self._tangent
        if isinstance(self.measurements, IdealMeasurements):  # They lie at the tracks' means.
            slot = self.tracks.pre_estimates[0][slot]
        else:
            model = self.poses.tangent(self.measurements.positions)
        scale = sensor.detection_at_range(model.ranges) * sensor.parameters.visible_fraction
        jacobian, noise = model.jacobian.take(slot, -1), model.noise.take(slot, -1)
        residuals = (jacobian * axes_last(self._innovation, 3)).sum(axis=1)
        fit = kalman_update(self.predicted.covariance[:, :, track], jacobian, noise, residuals)
        likelihood = fit.density * (scale * model.scale).take(slot, -1)
        if self._unhidden is not None:
            likelihood = likelihood * self._unhidden.take(track, -1)
        return Bernoullis(
            likelihood * (self.detection > 0).take(track, -1), fit.shifts, fit.covariances
        )

    def _by_slot(self, values: FloatArray) -> FloatArray:
        """Sum `values` (..., pairs) over the pairs of each slot, giving (..., slots)."""
        return total_by(self._pairs[1], values, self.measurements.present.shape[-1])


Cost = Callable[[Update], FloatArray]
"""An objective: the cost of each command, (positions, headings)."""
