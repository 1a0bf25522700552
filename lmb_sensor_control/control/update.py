"""The CB-MeMBer update (Vo, Vo and Cantoni, 2009) of the predicted tracks, for many commands."""

from functools import cached_property

import numpy as np

from lmb_sensor_control.arrays import TINY, BoolArray, FloatArray, IntArray
from lmb_sensor_control.control import points
from lmb_sensor_control.control.bernoullis import (
    Bernoullis,
    gathered,
    inverse,
    kalman_update,
    total_by,
)
from lmb_sensor_control.control.forecast import Forecast
from lmb_sensor_control.control.measurements import Measurements, ideal_measurements
from lmb_sensor_control.control.views import Views


class Update:
    """What each command would make of the predicted tracks. An objective turns this into costs.

    Arrays are (positions, headings, tracks), or broadcast to that. Each is computed on first use,
    so an objective pays only for what it reads. `scale` is `planner.error_scale`, in metres, and
    `cardinality_weight` is the parameter of that name.
    """

    def __init__(
        self, forecast: Forecast, views: Views, scale: float, cardinality_weight: float
    ) -> None:
        self.forecast = forecast
        self.views = views
        self.scale = scale
        self.cardinality_weight = cardinality_weight
        self.ideal = True

    def given(self, measurements: Measurements) -> "Update":
        """The update with other measurements than the ideal ones."""
        update = Update(self.forecast, self.views, self.scale, self.cardinality_weight)
        update.ideal = False
        update.measurements = measurements
        update._point_detection = self._point_detection
        update.detection, update.missed, update.noise = self.detection, self.missed, self.noise
        return update

    @property
    def predicted(self) -> Bernoullis:
        """The tracks before the update."""
        return self.forecast.bernoullis

    @cached_property
    def detection(self) -> FloatArray:
        """The chance to detect each track if it exists: pD integrated over its density."""
        return np.minimum(self.forecast.average(self._point_detection), 1.0)

    @cached_property
    def missed(self) -> Bernoullis:
        """The legacy components: each track if it is not detected. A Gaussian keeps its shape."""
        prior = self.predicted
        existence = prior.existence * (1 - self.detection) / self._no_detection
        if self.forecast.particles is None:
            return Bernoullis(existence, prior.offset, prior.covariance)
        density = points.missed(self.forecast, self._point_detection)
        return Bernoullis(existence, density.offset, density.covariance)

    @cached_property
    def detected(self) -> Bernoullis:
        """Each track if it is detected, with no doubt about the association: a Kalman update."""
        prior = self.predicted
        reduction = prior.covariance @ inverse(prior.covariance + self.noise) @ prior.covariance
        return Bernoullis(np.ones_like(prior.existence), prior.offset, prior.covariance - reduction)

    @cached_property
    def noise(self) -> FloatArray:
        """Covariance in the map of a measurement of each track, (..., tracks, 2, 2)."""
        return self.views.noise(self.forecast.positions[None, None])[1]

    @cached_property
    def measurements(self) -> Measurements:
        """The ideal measurement set of each command."""
        return ideal_measurements(self.forecast, self._mean_in_view)

    @cached_property
    def measured(self) -> Bernoullis:
        """One component for each measurement slot; its existence is 0 where the slot is empty."""
        existence = self.predicted.existence[..., self._pairs[0]]
        fit = self._conditioned
        offset = fit.offset - self._innovation
        moments = Bernoullis(existence, offset, fit.covariance).weighted_moments(
            existence / (1 - existence) * fit.existence
        )
        density = Bernoullis.from_moments(self._by_slot(moments))
        return Bernoullis(self._by_slot(self._shares), density.offset, density.covariance)

    @cached_property
    def posterior(self) -> Bernoullis:
        """Each track's legacy part and its shares of the measured parts, put back together.

        A pre-estimate with its mean out of view has no ideal measurement, though part of it may
        be in view. It is left as predicted: to count it as missed would drive the sensor away.
        """
        shares = self._conditioned.weighted_moments(self._shares)
        moments = total_by(self._pairs[0], shares, len(self.forecast.means))
        moments += self.missed.weighted_moments(self.missed.existence + 1e-100)
        if self.ideal:
            prior = self.predicted
            unmeasured = self.forecast.likely & ~self._mean_in_view
            if unmeasured.any():
                unchanged = prior.weighted_moments(prior.existence)
                moments = np.where(unmeasured[..., None], unchanged, moments)
        merged = Bernoullis.from_moments(moments)
        return Bernoullis(np.minimum(merged.existence, 1.0), merged.offset, merged.covariance)

    @cached_property
    def target_intensity(self) -> FloatArray:
        """Σ r·ρ(z) at each measurement, per metre and radian, (..., slots)."""
        existence = self.predicted.existence[..., self._pairs[0]]
        return self._by_slot(existence * self._conditioned.existence)

    @cached_property
    def _point_detection(self) -> FloatArray:
        return points.detection(self.forecast, self.views)

    @cached_property
    def _mean_in_view(self) -> BoolArray:
        return self.views.detection(self.forecast.positions[None, None]) > 0

    @cached_property
    def _no_detection(self) -> FloatArray:
        return 1 - self.predicted.existence * self.detection

    @cached_property
    def _pairs(self) -> tuple[IntArray, IntArray]:
        return self.measurements.pairs(self.forecast, self.noise)

    @cached_property
    def _innovation(self) -> FloatArray:
        track, slot = self._pairs
        return self.measurements.positions.take(slot, 2) - self.forecast.positions.take(track, 0)

    @cached_property
    def _shares(self) -> FloatArray:
        """Each pair's term in the existence of its measured component."""
        track, slot = self._pairs
        existence = self.predicted.existence[..., track]
        no_detection = self._no_detection[..., track]
        claim = existence * self._conditioned.existence / no_detection
        total = self.views.sensor.clutter_intensity + self._by_slot(claim)
        return claim * (1 - existence) / no_detection / (total[..., slot] + TINY)

    @cached_property
    def _conditioned(self) -> Bernoullis:
        """Each pair's density given its measurement, with ρ(z) in place of the existence."""
        if self.forecast.particles is None:
            fit = self._fit_gaussians()
        else:
            track, slot = self._pairs
            places = self.measurements.positions[:, :, slot]
            fit = points.measured(self.forecast, self.views, self._point_detection, track, places)
        likelihood = fit.existence * self.measurements.present[..., self._pairs[1]]
        return Bernoullis(likelihood, fit.offset, fit.covariance)

    def _fit_gaussians(self) -> Bernoullis:
        """A Kalman update in map coordinates, linearised at the measurement."""
        track, slot = self._pairs
        ranges, noise = self.views.noise(self.measurements.positions)
        sensor = self.views.sensor
        scale = sensor.detection_at_range(ranges) * sensor.parameters.visible_fraction * ranges
        fit = kalman_update(
            gathered(self.predicted.covariance, track), gathered(noise, slot), self._innovation
        )
        likelihood = fit.existence * scale.take(slot, -1) * (self.detection > 0).take(track, -1)
        return Bernoullis(likelihood, fit.offset, fit.covariance)

    def _by_slot(self, values: FloatArray) -> FloatArray:
        return total_by(self._pairs[1], values, self.measurements.present.shape[-1])
