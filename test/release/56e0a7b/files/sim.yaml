# Parameters of sim.launch.py and team.launch.py. They go on top of the scenario, which holds the
# world, the sensor and the filter. docs/parameters.md lists every name.
/**:
  ros__parameters:
    # scenario: warehouse           # a built-in name or a file; the launch argument wins over this

    node:
      # false: one simulated second takes one second.
      # true: the simulator makes the next scan as soon as the planner has answered the last.
      lock_step: false

    input:
      # The simulator puts the sensor's pose in each scan. It also publishes odometry and tf, so
      # `odometry` and `tf` work here as they would on a robot.
      pose_source: message

    # The simulated platform takes any number of goals, so send every change. Nav2 does not:
    # see robot.yaml.
    goal:
      min_distance: 0.0
      min_turn: 0.0
      min_interval: 0.0

    # Anything else that you set here overrides the scenario, for example:
    # planner: {objective: renyi}
    # filter: {type: lmb-gaussian}
    # world: {seed: 7}
