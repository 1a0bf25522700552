"""Find the detections near each track, at a cost that follows the number of near pairs."""

from dataclasses import dataclass, replace

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray, IntArray, expand_ranges
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.limits import MAX_PAIRS
from lmb_sensor_control.models.field_of_view import FieldOfView
from lmb_sensor_control.models.geometry import along_and_across, range_and_bearing
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.models.sensor_scan import SensorScan

_ALL_PAIRS_BELOW = 6000
"""Up to this many pairs of a gate and a detection, testing each is faster than an index."""

_MOST_RINGS = 128
"""The index sorts detections into this many rings of range at most."""

_RING_STRIDE = 8 * np.pi
"""Radians between the sort keys of two rings: more than the bearings of one ring can span."""


@dataclass(frozen=True, eq=False)
class Gates:
    """Boxes in range and bearing, each (n,), that hold a Gaussian and the sensor's noise."""

    near: FloatArray
    far: FloatArray
    bearing: FloatArray
    half_angle: FloatArray

    @classmethod
    def around(
        cls,
        means: FloatArray,
        covariances: FloatArray,
        sensor: Sensor,
        pose: FloatArray,
        sigmas: float,
    ) -> "Gates":
        """Gates of `sigmas` standard deviations for `means` (n, d) and `covariances` (n, d, d)."""
        ranges, bearings = range_and_bearing(pose, means)
        along, across = along_and_across(covariances, bearings + pose[2])
        range_variance, bearing_variance = sensor.measurement.variances(ranges)
        depth = sigmas * np.sqrt(along + range_variance * sensor.measurement.ranged)
        width = sigmas * np.sqrt(np.maximum(across, 0.0))
        near = ranges - depth
        half_angle = np.hypot(np.arctan2(width, near), sigmas * np.sqrt(bearing_variance))
        half_angle = np.where(near > 0, np.minimum(half_angle, np.pi), np.pi)
        return cls(near, np.hypot(ranges + depth, width), bearings, half_angle)

    def against_view(self, view: FieldOfView) -> tuple[BoolArray, BoolArray]:
        """Which gates lie wholly inside the sensor's view, and which wholly outside."""
        inside = view.in_range(np.maximum(self.near, 0.0)) & view.in_range(self.far)
        outside = (self.far < view.min_range) | (self.near > view.max_range)
        if not view.all_round:
            direction = np.cos(self.bearing), np.sin(self.bearing), 1.0
            inside &= view.faces(*direction, margin=-self.half_angle)
            outside |= ~view.faces(*direction, margin=self.half_angle)
        return inside, outside

    def pairs_in(
        self, scan: SensorScan, means: FloatArray, covariances: FloatArray, sigmas: float
    ) -> tuple[IntArray, IntArray]:
        """The `pairs` of the gates around these Gaussians, for whatever the scan measures."""
        gates = self
        if not scan.sensor.measurement.ranged:
            gates = replace(self, near=0 * self.near, far=self.far + np.inf)
        elif widest := scan.widest_noise:
            wider = covariances[:, :2, :2] + widest * np.eye(2)
            gates = self.around(means, wider, scan.sensor, scan.pose, sigmas)
        return gates.pairs(scan.polar)

    def pairs(self, detections: FloatArray) -> tuple[IntArray, IntArray]:
        """Indices of a gate (ascending) and of a detection in it; bearings are in [-π, π]."""
        ranges, bearings = detections[:, 0], detections[:, 1]
        if len(self.near) * len(ranges) <= _ALL_PAIRS_BELOW:
            offset = np.abs(bearings - self.bearing[:, None])
            inside = np.minimum(offset, 2 * np.pi - offset) <= self.half_angle[:, None]
            inside &= (ranges >= self.near[:, None]) & (ranges <= self.far[:, None])
            gate, detection = np.nonzero(inside)
            return gate, detection
        gate, detection = self._look_up(ranges, bearings)
        inside = (ranges[detection] >= self.near[gate]) & (ranges[detection] <= self.far[gate])
        return gate[inside], detection[inside]

    def _look_up(self, ranges: FloatArray, bearings: FloatArray) -> tuple[IntArray, IntArray]:
        """Search an index of detections: rings of equal count, each sorted by bearing.

        A gate is one run in each ring that it touches. Each detection is also listed a turn to
        the side, so that a gate across ±π needs no care.
        """
        rings = min(int(len(ranges) ** 0.5) * 2, _MOST_RINGS)
        edges = np.sort(ranges)[np.arange(1, rings) * len(ranges) // rings]
        keys = np.searchsorted(edges, ranges) * _RING_STRIDE + bearings
        keys = np.concatenate([keys, keys + np.where(bearings < 0, 2 * np.pi, -2 * np.pi)])
        order = np.argsort(keys)
        keys = keys[order]
        first = np.searchsorted(edges, self.near)
        gate, ring = expand_ranges(first, np.searchsorted(edges, self.far) - first + 1)
        centre = ring * _RING_STRIDE + self.bearing[gate]
        half_angle = np.minimum(self.half_angle, np.pi - 1e-9)[gate]
        start = np.searchsorted(keys, centre - half_angle)
        counts = np.searchsorted(keys, centre + half_angle) - start
        if counts.sum() > MAX_PAIRS:
            raise InputError(
                f"a scan has {counts.sum()} track-detection pairs within the gates; the limit is "
                f"{MAX_PAIRS}. Check the sensor's noise, or lower filter.gate or filter.max_tracks"
            )
        run, slot = expand_ranges(start, counts)
        return gate[run], order[slot] % len(ranges)
