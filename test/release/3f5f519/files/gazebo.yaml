# The lidar robot of gazebo/hall.sdf. The loop against ir-sim uses the same file.
/**:
  ros__parameters:
    input:
      pose_source: odometry  # the simulator's odometry is the true pose, in the map frame
    map:
      workspace: [-10.4, -7.4, 10.4, -7.4, 10.4, 7.4, -10.4, 7.4]
    sensor:
      range_std: 0.05
      lateral_std: 0.05
      bearing_std: 0.003
      max_range: 5.0
      detection_probability: 0.95
      # Telling the planner that near is better keeps the walkers away from the edge of the view.
      falloff_range: 3.2
      falloff_rate: 0.2
      hidden_fraction: 0.1
      hidden_time: 1.0
      clutter_rate: 0.5
    motion:
      acceleration_std: 0.4
      survival_probability: 0.95
    report:
      max_position_std: 1.0
    planner:
      objective: peecs
      period: 0.5
      step_time: 3.0  # long enough to get out of the way of a walker who turns towards it
      rings: 3
      directions: 12
      error_scale: 1.0
    platform:
      max_speed: 1.0
      max_turn_rate: 1.5
      radius: 0.25
      standoff: 2.3  # turning about takes 2 s, in which a walker comes 1.5 m nearer
    goal:
      min_interval: 0.5
    drive:
      yaw_tolerance: 3.2  # the lidar sees all round, so any heading will do
