"""Projects what a sensor measured in 3D onto the ground plane, in which the tracker works.

Afterwards a range is a horizontal distance, and a bearing runs counter-clockwise from the sensor's
heading as seen from above, however the sensor is tilted, rolled or turned over.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray, transposed
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.geometry import range_and_bearing, wrap_angle
from lmb_sensor_control.models.records import Scan, View
from lmb_sensor_control.perception.contents import Contents
from lmb_sensor_control.perception.laser.sweep import Sweep
from lmb_sensor_control.perception.messages import laser_of
from lmb_sensor_control.perception.placement import Placement, yaw_rotation

_STEEPEST_COSINE = 0.25
"""The cosine of the steepest slope, 75.5°, at which a Doppler speed or a laser's plane is used.
Errors grow as 1 / cosine, so a smaller value lets them grow more than fourfold."""

_NEGLIGIBLE_LASER_TILT = math.radians(5)
"""Radians. A laser with less tilt is taken as level, which misplaces a return by at most 0.4% of
its range. Resampling would cost as much: up to half a beam, which is 0.4% for beams of 0.5°."""

_VIEW_SAMPLES = 361
"""The number of bearings across a view at which its projected range is evaluated."""


def project_contents(found: Contents, sensor: Placement, time: float, sensor_id: str) -> Scan:
    """Return the scan of what `sensor` has `found`.

    With e the slope of a detection's line of sight, its range becomes r cos e. Targets are taken
    to move horizontally, so its Doppler d becomes d / cos e. Its covariance C becomes A C Aᵀ, where
    A (2, 3) takes a vector to the horizontal axes of the sensor's planar pose.
    """
    with np.errstate(invalid="ignore", over="ignore", divide="ignore"):
        if found.points is not None:
            detections, cosines, to_ground = _project_points(found.points, sensor)
        else:
            assert found.polar is not None
            bearings, cosines = _project_rays(sensor, found.polar[:, 1], found.elevations)
            detections = np.column_stack([found.polar[:, 0] * cosines, bearings])
            to_ground = sensor.tilt[:2]
        dopplers, covariances = found.dopplers, found.covariances
        if dopplers is not None:
            dopplers = np.where(cosines > _STEEPEST_COSINE, dopplers / cosines, np.nan)
        if covariances is not None:
            covariances = _valid_covariances(to_ground @ covariances @ to_ground.T)
    return Scan(
        time,
        detections,
        sensor.pose,
        sensor_id,
        scores=found.scores,
        view=found.view and _project_view(found.view, sensor),
        mount=sensor.mount,
        odometry=sensor.odometry,
        slip=sensor.slip,
        classes=found.classes,
        covariances=covariances,
        dopplers=dopplers,
    )


def unproject_scan(scan: Scan, sensor: Placement) -> Contents:
    """Return the contents in the sensor's own xy plane that `project_contents` turns into `scan`.

    A detector publishes these, because a message's detections are in the frame of its header.
    """
    azimuths = _unproject_bearings(sensor, scan.detections[:, 1])
    cosines = _project_rays(sensor, azimuths)[1]
    covariances = None
    if scan.covariances is not None:
        to_plane = np.vstack([np.linalg.inv(sensor.tilt[:2, :2]), [0, 0]])
        covariances = to_plane @ scan.covariances @ to_plane.T
    return Contents(
        polar=np.column_stack([scan.detections[:, 0] / cosines, azimuths]),
        covariances=covariances,
        dopplers=None if scan.dopplers is None else scan.dopplers * cosines,
        view=scan.view and _unproject_view(scan.view, sensor),
        scores=scan.scores,
        classes=None if scan.classes is None else list(scan.classes),
    )


def placed_sweep(message: Any, sensor: Placement) -> Sweep:
    """Return a LaserScan's beams as seen from above.

    The beams of a tilted laser are not evenly spaced on the ground, so they are resampled: each
    new beam takes the horizontal range of the nearest measured one.
    """
    sweep, upright = laser_of(message), abs(sensor.tilt[2, 2])
    if upright < _STEEPEST_COSINE:
        raise InputError(
            f"the laser's plane is tilted by {math.degrees(math.acos(upright)):.0f}°, which is too "
            "steep to be seen from above; check the rotation of its frame"
        )
    if upright < math.cos(_NEGLIGIBLE_LASER_TILT):
        return _resampled(sweep, sensor)
    return sweep.mirrored() if sensor.upside_down else sweep


def _resampled(sweep: Sweep, sensor: Placement) -> Sweep:
    """Return as many evenly spaced beams as `sweep` has, across its projection on the ground."""
    count = len(sweep.ranges)
    view = _project_view(sweep.view(), sensor)
    step = view.width / count
    bearings = view.start + step * (np.arange(count) + 0.5)
    beams = (_unproject_bearings(sensor, bearings) - sweep.first_bearing) / sweep.step
    nearest = np.clip(np.rint(beams), 0, count - 1).astype(int)
    ranges = sweep.ranges * _project_rays(sensor, sweep.bearings)[1]
    return replace(
        sweep.mirrored() if sensor.upside_down else sweep,  # for the order of the beams' times
        first_bearing=float(bearings[0]),
        step=step,
        ranges=ranges[nearest],
        min_range=view.min_range,
        max_range=view.max_range,
    )


def _project_points(
    points: FloatArray, sensor: Placement
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return ranges and bearings (count, 2), cos e (count,), and the matrix A (2, 3)."""
    transform = sensor.transform() if sensor.points_transform is None else sensor.points_transform
    in_map = points @ transform[:3, :3].T + transform[:3, 3]
    ranges, bearings = range_and_bearing(sensor.pose, in_map[:, :2])
    # `sensor.mount` gives no height, so it tells no slope unless the points' frame starts there.
    at_sensor = np.abs(transform[:2, 3] - sensor.pose[:2]).max() < 1e-6
    if sensor.assumed_mount is None or at_sensor:
        cosines = ranges / np.hypot(ranges, in_map[:, 2] - sensor.height)
    else:
        cosines = np.ones(len(points))
    to_ground = (yaw_rotation(sensor.pose[2]).T @ transform[:3, :3])[:2]
    return np.column_stack([ranges, bearings]), cosines, to_ground


def _project_rays(
    sensor: Placement, azimuths: FloatArray, elevations: FloatArray | None = None
) -> tuple[FloatArray, FloatArray]:
    """Return the bearings (count,) and cos e (count,) of rays that are given in the sensor's axes.

    The bearings are not wrapped, so that those of a sweep or of a view's edges stay in order.
    """
    elevations = np.zeros(len(azimuths)) if elevations is None else elevations
    mirrored, flat = -azimuths if sensor.upside_down else azimuths, np.cos(elevations)
    if sensor.level:
        return mirrored, flat
    rays = np.array([flat * np.cos(azimuths), flat * np.sin(azimuths), np.sin(elevations)])
    ahead, left = sensor.tilt[:2] @ rays
    return mirrored + wrap_angle(np.arctan2(left, ahead) - mirrored), np.hypot(ahead, left)


def _unproject_bearings(sensor: Placement, bearings: FloatArray) -> FloatArray:
    """Return the azimuths (count,) in the sensor's xy plane that project to `bearings`."""
    mirrored = -bearings if sensor.upside_down else bearings
    if sensor.level:
        return mirrored
    x, y = np.linalg.solve(sensor.tilt[:2, :2], np.array([np.cos(bearings), np.sin(bearings)]))
    return mirrored + wrap_angle(np.arctan2(y, x) - mirrored)


def _project_view(view: View, sensor: Placement) -> View:
    """Return the smallest sector on the ground that holds the projection of `view`."""
    if sensor.level:
        return _mirrored_if_upside_down(view, sensor)
    azimuths = view.start + np.linspace(0, view.width, _VIEW_SAMPLES)
    bearings, cosines = _project_rays(sensor, azimuths)
    return _sector(bearings, view.min_range * cosines.min(), view.max_range * cosines.max())


def _unproject_view(view: View, sensor: Placement) -> View:
    """Return the sector in the sensor's xy plane that `_project_view` turns into `view`."""
    if sensor.level:
        return _mirrored_if_upside_down(view, sensor)
    edges = _unproject_bearings(sensor, np.array([view.start, view.start + view.width]))
    cosines = _project_rays(sensor, np.linspace(edges[0], edges[1], _VIEW_SAMPLES))[1]
    return _sector(edges, view.min_range / cosines.min(), view.max_range / cosines.max())


def _sector(angles: FloatArray, min_range: float, max_range: float) -> View:
    return View(float(angles.min()), float(np.ptp(angles)), float(min_range), float(max_range))


def _mirrored_if_upside_down(view: View, sensor: Placement) -> View:
    return replace(view, start=-view.start - view.width) if sensor.upside_down else view


def _valid_covariances(covariances: FloatArray) -> FloatArray:
    """Return `covariances` (count, 2, 2) made symmetric, with NaN unless positive definite.

    Publishers put zeros or -1 for a covariance that they do not know.
    """
    symmetric = (covariances + transposed(covariances)) / 2
    xx, xy, _, yy = symmetric.reshape(-1, 4).T
    valid = (xx > 0) & (xx * yy > xy * xy) & np.isfinite(xx * yy)
    return np.where(valid[:, None, None], symmetric, np.nan)
