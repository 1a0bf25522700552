# Parameters of robot.launch.py: a mobile base with a 2D laser and Nav2, tracking people.
#
# Copy this file and edit the first ten values. The same file works offline:
#   lmb-sensor-control track BAG --config robot.yaml --out tracks.csv
# docs/parameters.md lists every name. Units are metres, seconds and radians.
/**:
  ros__parameters:
    node.map_frame: map             # `odom` if the robot has no map
    node.base_frame: base_link      # the frame that Nav2 steers
    sensor.max_range: 8.0           # where the laser makes out a person: nearer than a wall
    sensor.field_of_view: 6.2832    # a laser's scans narrow it
    platform.drive: differential    # `omnidirectional` if the base can move sideways
    platform.max_speed: 0.4         # what the robot really does under Nav2
    platform.max_turn_rate: 1.0
    platform.radius: 0.3            # at least Nav2's robot_radius
    platform.standoff: 1.0          # goals keep this far from where people will be
    # map.workspace: [0, 0,  10, 0,  10, 8,  0, 8]    # goals stay inside this polygon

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
      # none: reports all that has a person's size, for following someone in the open.
      background: learned
      settle_time: 90.0       # someone who stops stays a person for so long

    sensor:
      min_range: 0.2
      # masked_sectors: [2.9, -2.9]   # bearings that a mast blocks
      # mount: [0.2, 0.0, 0.0]  # x, y, yaw on the base; not needed with tf

      # Errors of a body's centre. They come from the swing of the legs, not from the scanner.
      # Too small, and one person becomes several tracks; too large, and neighbours merge.
      # `lmb-sensor-control calibrate` estimates them from a recording.
      range_std: 0.1
      lateral_std: 0.1
      bearing_std: 0.005
      range_outlier_probability: 0.02    # a range may briefly be that of the wall behind
      class_confusion_probability: 0.05  # a camera may briefly give a person another class
      detection_probability: 0.9
      clutter_rate: 1.0       # false detections in a scan; raise it against ghost tracks
      hidden_fraction: 0.1    # people hide each other, so misses come in runs
      hidden_time: 0.5
      correlation_time: 0.2   # faster scans repeat their errors, and count for less each
      ghost_range: 0.8        # a flickering detection this near to a person is no second person

    exclude:
      robots: true            # the robot's own body and its teammates, within platform.radius
      behind_walls: true      # reflections: all that the map hides from the laser
    # zones:                  # places that hold no people
    #   curtain:
    #     corners: [2, 0,  3, 0,  3, 1,  2, 1]

    motion:
      model: pedestrian       # people stand, walk steadily or turn
      acceleration_std: 1.1   # while they turn; raise it if tracks break in turns
      survival_probability: 0.88  # per second of walking: how fast an unseen walker's track fades

    birth:
      rate: 0.1               # new people in view per second
      speed_std: 1.0
      min_score: 0.5          # what has not been seen to move starts no track

    filter:
      type: lmb-gaussian
      lost_std: 6.0           # a walker whose place is this uncertain is given up

    report:
      cutoff: 2.0             # publish a track while it is probably within this of its person

    platform:
      max_acceleration: 1.0
      max_turn_acceleration: 3.0

    search:
      enabled: false          # true: explore the workspace or the map, and look for new people
      learn: true             # with search: learn where people usually stand and walk
      diffusion: 2.0          # unseen people walk at 1.2 m/s, and hold a course for about 3 s

    # On a static map, unseen people can follow the aisles and not go through the shelves.
    # walking:
    #   enabled: true
    #   doors: [0.5, 3,  0.5, 4]    # line segments, in free space, where people come and go
    #   stops: [2, 7,  9, 7]        # and where they pause; leave it out for anywhere

    planner:
      objective: gospa        # docs/studies.md compares it with peecs
      period: 1.0             # Nav2 replans once a second, so deciding more often gains nothing
      step_time: 3.0
      horizon: 3              # a plan lasts horizon * step_time, and goals lie within its drive
      # follow: 7             # keep the track with this label at follow_distance
      search_weight: 1.5      # with search: a person found is worth more than one plan shows
      pull: 0.2
      error_scale: 1.0        # a person whose position is this uncertain counts as lost
      min_existence: 0.3      # do not move for what is probably clutter
      min_gain: 0.02          # stay, unless moving is at least this much cheaper

    # Each new goal makes Nav2 start over. Keep these above its tolerances of 0.25 m and 0.25 rad.
    goal:
      min_distance: 0.3
      min_turn: 0.3
      min_interval: 2.0
