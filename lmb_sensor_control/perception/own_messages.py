"""The readers of this package's own messages, DetectionArray and FullScan.

Unlike other messages, these two also say which sensor made them and where it was. The `stated_`
functions return that, and accept a message of any type.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.models.records import Odometry, View, checked_pose
from lmb_sensor_control.parameters.inputs import InputParameters
from lmb_sensor_control.perception.contents import Contents
from lmb_sensor_control.perception.messages import qualified_name, type_name
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.transforms import transform_of

DETECTION_ARRAY = "lmb_sensor_control/msg/DetectionArray"
FULL_SCAN = "lmb_sensor_control/msg/FullScan"

FULL_SUFFIX = "/full"
"""A detector that publishes a DetectionArray on TOPIC publishes the FullScan on TOPIC + this."""


def detections_of(message: Any) -> FloatArray:
    """Return the ranges and bearings (count, 2) of a DetectionArray or a FullScan."""
    rows = [(detection.range, detection.bearing) for detection in message.detections]
    return np.array(rows, dtype=float).reshape(-1, 2)


def read_detection_array(message: Any, _: InputParameters) -> Contents:
    """Return the ranges and bearings, which are all that a DetectionArray says of its targets."""
    return Contents(polar=detections_of(message))


def read_full_scan(message: Any, _: InputParameters) -> Contents:
    """Return the detections of a FullScan, with each optional field that is not empty."""
    count, covariances = len(message.detections), None
    if len(message.covariances):
        if len(message.covariances) != 4 * count:
            raise InputError("a scan's covariances must be empty, or 4 values a detection")
        covariances = np.zeros((count, 3, 3))
        covariances[:, :2, :2] = np.reshape(message.covariances, (-1, 2, 2))
    if len(message.dopplers) not in (0, count):
        raise InputError("a scan's dopplers must be empty, or one Doppler speed a detection")
    if len(message.view) not in (0, 4):
        raise InputError(f"a scan's view must be empty or 4 values, not {len(message.view)}")
    return Contents(
        polar=detections_of(message),
        # A scan without detections counts as one that has scores, though their array is empty.
        scores=np.array(message.scores) if len(message.scores) or not count else None,
        classes=list(message.classes) or None,
        covariances=covariances,
        dopplers=np.array(message.dopplers) if len(message.dopplers) else None,
        view=View(*map(float, message.view)) if len(message.view) else None,
    )


def states_pose(message: Any) -> bool:
    """Return whether the message has the fields `sensor_pose` and `sensor_id`."""
    return type_name(message) in (DETECTION_ARRAY, FULL_SCAN)


def stated_sensor_id(message: Any) -> str:
    """Return the id that the message gives its sensor, or "" if it gives none."""
    return message.sensor_id if states_pose(message) else ""


def stated_map_frame(message: Any) -> str:
    """Return the frame that a FullScan's detector measured its pose in, or "" if there is none."""
    return message.map_frame if type_name(message) == FULL_SCAN else ""


def stated_placement(message: Any, mount: FloatArray, robot: str = "") -> Placement:
    """Return the sensor's pose as the message states it, or else fixed at `mount` (3,) in the map.

    `robot` is the robot's name in a team, which is put in front of its odometry frame.
    """
    if not states_pose(message):
        return Placement(mount, assumed_mount=mount)
    pose = message.sensor_pose
    sensor = Placement.of_frame("", transform_of(pose.position, pose.orientation))
    if type_name(message) == DETECTION_ARRAY:
        # A pose of all zeros was most likely never filled in.
        return sensor if sensor.pose.any() else replace(sensor, assumed_mount=sensor.pose)
    frame = qualified_name(robot, message.odometry_frame)
    return replace(
        sensor,
        odometry=Odometry(frame, message.odometry_origin) if frame else None,
        mount=_optional_pose(message.mount, "mount"),
        slip=_optional_pose(message.slip, "slip"),
        assumed_mount=_optional_pose(message.assumed_mount, "assumed_mount"),
    )


def _optional_pose(values: Sequence[float], name: str) -> FloatArray | None:
    return checked_pose(np.array(values), f"a scan's {name}") if len(values) else None
