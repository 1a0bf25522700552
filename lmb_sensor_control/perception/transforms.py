"""Rigid transforms in 3D.

A transform is a (4, 4) matrix that takes points from a frame to another, usually to the map. A
sample is an (8,) array of a transform at one time: the time, x, y, z and the quaternion x, y, z, w.
"""

import math
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.perception.messages import planar_pose


def sample_of(time: float, position: Any, quaternion: Any) -> tuple[float, ...]:
    """Return the sample for the two parts of a geometry_msgs Pose or Transform, unchecked."""
    rotation = quaternion.x, quaternion.y, quaternion.z, quaternion.w
    return time, position.x, position.y, position.z, *rotation


def transform_of_sample(sample: FloatArray) -> FloatArray:
    """Return the transform that a sample holds."""
    transform = np.eye(4)
    transform[:3, :3], transform[:3, 3] = Rotation.from_quat(sample[4:]).as_matrix(), sample[1:4]
    return transform


def transform_of(position: Any, quaternion: Any) -> FloatArray:
    """Return the transform for the two parts of a geometry_msgs Pose or Transform."""
    planar_pose(position, quaternion)  # This raises an InputError if the pose is not valid.
    return transform_of_sample(np.array(sample_of(0.0, position, quaternion)))


def interpolate(before: FloatArray, after: FloatArray, time: float) -> FloatArray:
    """Return the sample at `time` between two others: linear in position, slerp in rotation."""
    share = (time - before[0]) / (after[0] - before[0])
    # SciPy's Slerp would take a twentieth of the time of tracking a laser.
    start, end = before[4:] / math.hypot(*before[4:]), after[4:] / math.hypot(*after[4:])
    cosine = float(start @ end)
    angle = max(math.acos(min(abs(cosine), 1)), 1e-9)
    turn = math.sin((1 - share) * angle) * start
    turn += math.copysign(math.sin(share * angle), cosine) * end
    return np.concatenate([before[:4] + share * (after[:4] - before[:4]), turn / math.sin(angle)])
