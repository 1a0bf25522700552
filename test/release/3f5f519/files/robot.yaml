# Parameters of robot.launch.py: a mobile base with a 2D laser and Nav2, tracking people.
#
# Copy this file and edit the lines marked EDIT. The same file works offline:
#   lmb-sensor-control track BAG --config robot.yaml --out tracks.csv
# docs/parameters.md lists every name. Units are metres, seconds and radians.
/**:
  ros__parameters:
    node:
      map_frame: map          # EDIT: `odom` if the robot has no map
      base_frame: base_link   # EDIT: the frame that Nav2 steers

    input:
      # tf: the laser's pose at each scan's stamp, and its mount, come from tf2.
      # odometry: from the topic `odom`, which must be in map_frame, plus sensor.mount.
      pose_source: tf
      # Raise it if scans are dropped with "no pose" while localisation is running.
      pose_timeout: 0.3
      # With a detector of your own, launch with detector:=false and name its topics:
      # detection_topics: []
      # pose_array_topics: [people]

    detector:
      # learned: reports what has moved, and needs no map.
      # map: reports all that is not on the map, people who stand still and new furniture too.
      background: learned

    sensor:
      # EDIT: where the laser can make out a person. That is nearer than where it sees a wall. A
      # view that is set too large counts unseen people as missed, and their tracks end early.
      max_range: 8.0
      min_range: 0.2
      field_of_view: 6.2832   # the full angle: 4.71 for a 270 degree scanner
      # mount: [0.2, 0.0, 0.0]  # x, y, yaw on the base; not needed with tf

      # Errors of a body's centre. They come from the swing of the legs, not from the scanner.
      # Too small, and one person becomes several tracks; too large, and neighbours merge.
      # `lmb-sensor-control calibrate` estimates them from a recording.
      range_std: 0.08
      lateral_std: 0.08
      bearing_std: 0.005
      detection_probability: 0.9
      clutter_rate: 1.0       # false detections in a scan; raise it against ghost tracks
      hidden_fraction: 0.1    # people hide each other, so misses come in runs
      hidden_time: 0.5

    motion:
      acceleration_std: 0.7   # raise it if tracks break when people turn
      survival_probability: 0.95  # per second: how fast a track fades while nobody sees it

    birth:
      rate: 0.1               # new people in view per second
      speed_std: 1.0

    filter:
      type: lmb-gaussian

    report:
      max_position_std: 0.8   # a vaguer track keeps its label, but is not published

    platform:
      drive: differential     # EDIT: `omnidirectional` if the base can move sideways
      max_speed: 0.4          # EDIT: what the robot really does under Nav2
      max_turn_rate: 1.0      # EDIT
      radius: 0.3             # EDIT: at least Nav2's robot_radius
      standoff: 1.0           # goals keep this far from where people will be

    # map:
    #   workspace: [0, 0,  10, 0,  10, 8,  0, 8]  # goals stay inside this polygon

    search:
      enabled: false          # true: explore the workspace or the map, and look for new people

    # On a static map, unseen people can follow the aisles and not go through the shelves.
    # walking:
    #   enabled: true
    #   doors: [0.5, 3,  0.5, 4]    # line segments, in free space, where people come and go
    #   stops: [2, 7,  9, 7]        # and where they pause; leave it out for anywhere

    planner:
      objective: peecs
      period: 1.0             # Nav2 replans once a second, so deciding more often gains nothing
      step_time: 4.0          # goals lie up to max_speed * step_time away: keep that above standoff
      error_scale: 1.0        # a person whose position is this uncertain counts as lost
      min_existence: 0.3      # do not move for what is probably clutter
      min_gain: 0.02          # stay, unless moving is at least this much cheaper

    # Each new goal makes Nav2 start over. Keep these above its tolerances of 0.25 m and 0.25 rad.
    goal:
      min_distance: 0.3
      min_turn: 0.3
      min_interval: 2.0
