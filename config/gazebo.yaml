# The lidar robot of gazebo/hall.sdf, which has no map. The loop against ir-sim uses the same file.
/**:
  ros__parameters:
    scenario: robot.yaml
    node:
      start_time: 10.0
    input:
      pose_source: odometry  # the simulator's odometry is the true pose, in the map frame
    map:
      workspace: [-10.4, -7.4, 10.4, -7.4, 10.4, 7.4, -10.4, 7.4]
    sensor:
      max_range: 5.0
      range_std: 0.03        # a cylinder swings no legs
      lateral_std: 0.03
      # Telling the planner that near is better keeps the walkers away from the edge of the view.
      falloff_range: 3.2
      falloff_rate: 0.2
      correlation_time: 0.0  # a simulated laser makes new errors in each scan
    # These cylinders never stand, and the planner keeps up with them better under one motion model.
    motion:
      model: constant-velocity
      acceleration_std: 0.4
      survival_probability: 0.95
    filter:
      lost_std: 0.0
    report:
      cutoff: 0.0
      max_position_std: 0.8
    planner:
      period: 0.5
    platform:
      max_speed: 1.0
      max_turn_rate: 1.5
      radius: 0.25
      standoff: 1.5
    goal:
      min_interval: 0.5
