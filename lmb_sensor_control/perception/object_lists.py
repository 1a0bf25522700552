"""The readers of lists of objects with 3D positions, which most detectors of people publish."""

from typing import Any

import numpy as np

from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.contents import Contents, scores_if_filled


def read_pose_array(message: Any, _: InputParameters) -> Contents:
    """Return the positions in a geometry_msgs/PoseArray. The orientations are not used."""
    return Contents(points=np.reshape([_xyz(pose) for pose in message.poses], (-1, 3)))


def read_detection_3d_array(message: Any, _: InputParameters) -> Contents:
    """Return the best hypothesis of each object in a vision_msgs/Detection3DArray.

    The centre of the bounding box is used only if that hypothesis has no position, because some
    camera drivers give the box in pixels.
    """
    count = len(message.detections)
    points, scores, classes = np.zeros((count, 3)), np.full(count, np.nan), [""] * count
    covariances = np.zeros((count, 3, 3))
    for row, detection in enumerate(message.detections):
        points[row] = _xyz(detection.bbox.center)
        if len(detection.results):
            best = max(detection.results, key=lambda result: _class_and_score(result)[1])
            classes[row], scores[row] = _class_and_score(best)
            covariances[row] = np.reshape(best.pose.covariance, (6, 6))[:3, :3]
            if any(position := _xyz(best.pose.pose)):
                points[row] = position
    return Contents(
        points=points,
        scores=scores_if_filled(scores),
        classes=classes if any(classes) else None,
        covariances=covariances if covariances.any() else None,
    )


def _class_and_score(result: Any) -> tuple[str, float]:
    """Read an ObjectHypothesisWithPose, which has one type name but two layouts."""
    try:
        return result.hypothesis.class_id, result.hypothesis.score
    except AttributeError:  # In ROS 1 the fields are not nested, and the class is a number.
        return str(result.id), result.score


def _xyz(pose: Any) -> tuple[float, float, float]:
    return pose.position.x, pose.position.y, pose.position.z
