"""Planar geometry. A pose is (..., 3): x, y, yaw. All functions broadcast over leading axes."""

from collections.abc import Iterable

import numpy as np

from lmb_sensor_control.arrays import FloatArray


def wrap_angle(angle: FloatArray) -> FloatArray:
    """The same angle within [-π, π]."""
    return angle - 2 * np.pi * np.rint(angle / (2 * np.pi))


def range_and_bearing(pose: FloatArray, positions: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Range and bearing of `positions` (..., 2) as seen from `pose`."""
    east = positions[..., 0] - pose[..., 0]
    north = positions[..., 1] - pose[..., 1]
    return np.sqrt(east * east + north * north), wrap_angle(np.arctan2(north, east) - pose[..., 2])


def to_positions(pose: FloatArray, detections: FloatArray) -> FloatArray:
    """Map positions (..., 2) of range-bearing `detections` (..., 2) made from `pose`."""
    direction = detections[..., 1] + pose[..., 2]
    positions = np.empty((*direction.shape, 2))
    positions[..., 0] = pose[..., 0] + detections[..., 0] * np.cos(direction)
    positions[..., 1] = pose[..., 1] + detections[..., 0] * np.sin(direction)
    return positions


def along_and_across(
    covariances: FloatArray, direction: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """Position variance along `direction` (n,), and across it."""
    xx, xy, yy = covariances[:, 0, 0], covariances[:, 0, 1], covariances[:, 1, 1]
    cos, sin = np.cos(2 * direction), np.sin(2 * direction)
    mean, difference = (xx + yy) / 2, (xx - yy) / 2
    turned = difference * cos + xy * sin
    return mean + turned, mean - turned


def compose(parent: FloatArray, child: FloatArray) -> FloatArray:
    """The map pose of `child`, which is given in the frame of `parent`."""
    if parent.ndim == child.ndim == 1:  # NumPy's overhead is most of the time for one pose
        (east, north, yaw), (ahead, left, turn) = parent.tolist(), child.tolist()
        c, s = float(np.cos(yaw)), float(np.sin(yaw))
        return np.array(
            [east + c * ahead - s * left, north + s * ahead + c * left, wrap_angle(yaw + turn)]
        )
    cos, sin = np.cos(parent[..., 2]), np.sin(parent[..., 2])
    x = parent[..., 0] + cos * child[..., 0] - sin * child[..., 1]
    y = parent[..., 1] + sin * child[..., 0] + cos * child[..., 1]
    return np.stack([x, y, wrap_angle(parent[..., 2] + child[..., 2])], axis=-1)


def move_states(
    change: FloatArray, vector_starts: Iterable[int], states: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """`states` (..., d) after the rigid `change` (3,) of the map, and its Jacobian (d, d).

    The pairs of entries at `vector_starts` are vectors in the map, which turn with it.
    """
    cos, sin = np.cos(change[2]), np.sin(change[2])
    turn = np.eye(states.shape[-1])
    for start in vector_starts:
        turn[start : start + 2, start : start + 2] = [[cos, -sin], [sin, cos]]
    moved = states @ turn.T
    moved[..., :2] += change[:2]
    return moved, turn


def invert(pose: FloatArray) -> FloatArray:
    """The pose that undoes `pose`: `compose(pose, invert(pose))` is zero."""
    if pose.ndim == 1:
        east, north, yaw = pose.tolist()
        c, s = float(np.cos(yaw)), float(np.sin(yaw))
        return np.array([-c * east - s * north, s * east - c * north, -yaw])
    cos, sin = np.cos(pose[..., 2]), np.sin(pose[..., 2])
    x, y = pose[..., 0], pose[..., 1]
    return np.stack([-cos * x - sin * y, sin * x - cos * y, -pose[..., 2]], axis=-1)
