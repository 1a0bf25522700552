# People seen by a fixed 2D laser at leg height, in any room and with any scanner.
# It serves `lmb-sensor-control track` on a bag, and the detector and tracker nodes.
/**:
  ros__parameters:
    input:
      pose_source: message  # live: the laser stands still, so no tf is needed
    detector:
      background: learned
    sensor:
      # The errors of a body's centre, which come from the swing of the legs, not from the scanner.
      range_std: 0.1
      lateral_std: 0.1
      bearing_std: 0.003
      max_range: 30.0
      detection_probability: 0.9
      # People hide each other for a moment.
      hidden_fraction: 0.1
      hidden_time: 0.5
      clutter_rate: 1.0
      correlation_time: 0.2  # faster scans repeat their errors, and count for less each
    motion:
      model: pedestrian  # people stand, walk steadily or turn
      acceleration_std: 1.4  # while they turn
      survival_probability: 0.88  # per second of walking
    birth:
      rate: 0.1
      speed_std: 1.0
      min_score: 0.5  # what has not been seen to move starts no track
    filter:
      type: lmb-gaussian
      lost_std: 6.0  # a walker whose place is this uncertain is given up
    report:
      cutoff: 2.0  # report a track while it is probably within this of its person
