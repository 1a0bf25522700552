"""Parameters of the messages and files that scans come from."""

from dataclasses import dataclass

from lmb_sensor_control.parameters.schema import parameter


@dataclass(frozen=True)
class InputParameters:
    """Where scans come from, and how each is placed in the map."""

    detection_topics: tuple[str, ...] = parameter(
        ("detections",),
        "",
        "The tracker reads `lmb_sensor_control/DetectionArray` messages from these topics.",
        live=False,
    )
    pose_array_topics: tuple[str, ...] = parameter(
        (),
        "",
        "The tracker reads `geometry_msgs/PoseArray` messages from these topics. Each pose is one "
        "detection.",
        live=False,
    )
    radar_topics: tuple[str, ...] = parameter(
        (), "", "The tracker reads `radar_msgs/RadarScan` messages from these topics.", live=False
    )
    detection_3d_topics: tuple[str, ...] = parameter(
        (),
        "",
        "The tracker reads `vision_msgs/Detection3DArray` messages from these topics.",
        live=False,
    )
    point_cloud_topics: tuple[str, ...] = parameter(
        (),
        "",
        "The tracker reads `sensor_msgs/PointCloud2` messages from these topics. Each point is one "
        "return.",
        live=False,
    )
    doppler_fields: tuple[str, ...] = parameter(
        (
            *("doppler", "doppler_velocity", "velocity", "radial_speed", "range_rate"),
            *("v_doppler_mps", "radar_relative_radial_velocity"),
        ),
        "",
        "The names of the fields that may hold the Doppler speed, in m/s. The first of them that a "
        "point cloud or a RadarScan has is used.",
    )
    doppler_positive: str = parameter(
        "away",
        "",
        "Whether a positive value in the Doppler field means motion away from the sensor or toward "
        "it.",
        choices=("away", "toward"),
    )
    score_fields: tuple[str, ...] = parameter(
        ("score", "confidence", "snr", "snr_db", "signal_to_noise_ratio", "intensity", "power"),
        "",
        "The names of the fields that may hold a detection's score. The first of them that a point "
        "cloud has is used. Add `amplitude` to use that of a RadarScan.",
    )
    csv_frame: str = parameter(
        "sensor",
        "",
        "The frame in which a detections file gives its `x` and `y` columns, and the covariances "
        "beside them.",
        choices=("sensor", "map"),
    )
    pose_source: str = parameter(
        "tf",
        "",
        "Where the nodes get the sensor's pose. `tf` looks it up in tf. `odometry` takes the "
        "base's pose from the topic `odom`, and adds `sensor.mount`. `message` takes the pose in a "
        "DetectionArray; a message of any other type then comes from a sensor that is fixed at "
        "`sensor.mount` in the map.",
        choices=("tf", "odometry", "message"),
        live=False,
    )
    sensor_frame: str = parameter(
        "",
        "",
        "The sensor's tf frame, for messages that give their positions in another frame. If this "
        "is empty, the sensor is at the origin of the message's frame.",
    )
    pose_timeout: float = parameter(
        0.3,
        "s",
        "A scan waits this long for the pose at its stamp, and is then dropped. Raise it if tf or "
        "odometry arrives late.",
        at_least=0,
        at_most=60,
    )
    queue_size: int = parameter(
        10,
        "",
        "The number of scans of one topic that may wait to be processed. Beyond that the oldest is "
        "dropped. Raise it to lose fewer scans in a burst, at the price of delay.",
        at_least=1,
        at_most=1000,
        live=False,
    )
    timeout: float = parameter(
        2.0,
        "s",
        "Input that is older than this is stale: the diagnostics say so, and the planner sends no "
        "goals. Raise it for a sensor that sends scans less often.",
        above=0,
    )
