"""Builds ROS messages from the core's records. `perception/` reads in the other direction."""

import array
import math
from dataclasses import astuple

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion
from nav_msgs.msg import OccupancyGrid
from scipy.spatial.transform import Rotation
from std_msgs.msg import Header

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.msg import (
    Detection,
    DetectionArray,
    FullScan,
    Track,
    TrackArray,
    TrackStatus,
)
from lmb_sensor_control.perception.placement import Placement
from lmb_sensor_control.perception.projection import unproject_scan


def header_at(seconds: float, frame: str) -> Header:
    """Return a header with that stamp and frame."""
    whole = math.floor(seconds)
    carry, nanoseconds = divmod(round((seconds - whole) * 1e9), 10**9)
    return Header(stamp=Time(sec=whole + carry, nanosec=nanoseconds), frame_id=frame)


def pose_message(pose: FloatArray) -> Pose:
    """Return the level Pose at `pose` (3,), which is x, y and yaw."""
    x, y, yaw = map(float, pose)
    turn = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    return Pose(position=Point(x=x, y=y), orientation=turn)


def placement_message(sensor: Placement) -> Pose:
    """Return the 3D Pose of a sensor's body axes."""
    transform, pose = sensor.transform(), Pose()
    position, turn = pose.position, pose.orientation
    position.x, position.y, position.z = transform[:3, 3].tolist()
    turn.x, turn.y, turn.z, turn.w = Rotation.from_matrix(transform[:3, :3]).as_quat().tolist()
    return pose


def detections_message(
    header: Header, detections: FloatArray, sensor_pose: Pose, sensor_id: str = ""
) -> DetectionArray:
    """Return a DetectionArray of ranges and bearings (count, 2) in the frame of `header`."""
    return DetectionArray(
        header=header,
        sensor_id=sensor_id,
        sensor_pose=sensor_pose,
        detections=[Detection(range=r, bearing=b) for r, b in detections.tolist()],
    )


def full_scan_message(header: Header, scan: Scan, sensor: Placement, map_frame: str) -> FullScan:
    """Return all of `scan` in the frame of `sensor`, from which `scan_of` gets the scan back."""
    found = unproject_scan(scan, sensor)
    assert found.polar is not None
    message = FullScan(
        header=header,
        sensor_pose=placement_message(sensor),
        detections=[Detection(range=r, bearing=b) for r, b in found.polar.tolist()],
        classes=found.classes or [],
        map_frame=map_frame,
        odometry_frame=scan.odometry.frame if scan.odometry else "",
    )
    arrays = {
        "scores": found.scores,
        "covariances": None if found.covariances is None else found.covariances[:, :2, :2].ravel(),
        "dopplers": found.dopplers,
        "view": astuple(found.view) if found.view else None,
        "slip": scan.slip,
        "odometry_origin": scan.odometry.origin if scan.odometry else None,
        "mount": scan.mount,
        "assumed_mount": sensor.assumed_mount,
    }
    for field, values in arrays.items():
        if values is not None:
            setattr(message, field, array.array("d", values))
    return message


def tracks_message(header: Header, estimates: Estimates) -> TrackArray:
    """Return the reported tracks as a TrackArray."""
    rows = zip(
        estimates.labels.tolist(),
        estimates.existence.tolist(),
        estimates.states.tolist(),
        estimates.covariances.reshape(-1, 16),
        strict=True,
    )
    tracks = []
    for label, existence, state, covariance in rows:
        # Track builds default fields even if it is given others, so filling those is faster.
        track = Track(label=label, existence=existence)
        track.position.x, track.position.y, track.velocity.x, track.velocity.y = state
        track.covariance[:] = covariance
        tracks.append(track)
    return TrackArray(header=header, tracks=tracks)


def status_message(header: Header, estimates: Estimates) -> TrackStatus:
    """Return what a TrackArray leaves out: for how long each track is unseen, and who stands."""
    unseen, standing = estimates.unseen_time, estimates.standing
    return TrackStatus(
        header=header,
        labels=estimates.labels.tolist(),
        unseen_time=[] if unseen is None else unseen.tolist(),
        only_predicted=estimates.only_predicted.tolist(),
        standing=[] if standing is None else standing.tolist(),
    )


def grid_message(
    header: Header, cells: np.ndarray, resolution: float, origin: FloatArray
) -> OccupancyGrid:
    """Return a grid of `cells` (rows, columns) whose first outer corner is at the pose `origin`."""
    message = OccupancyGrid(header=header, data=array.array("b", cells.astype(np.int8).tobytes()))
    message.info.height, message.info.width = cells.shape
    message.info.resolution, message.info.origin = float(resolution), pose_message(origin)
    return message
