# Two groups of three targets set out side by side and part ways, until no place is near both.
# Name the labels of one group in `planner.targets_of_interest`, and the sensor goes with it.
# The sensor and the commands are those of `paper-harsh`.
/**:
  ros__parameters:
    world:
      scan_period: 1.0
      duration: 60.0
    robots:
      sensor: {start: [0.0, 0.0, 0.0]}
    targets:
      west1: {state: [-100.0, 150.0, -20.0, 15.0, 0.015], birth_time: 1.0}
      west2: {state: [-250.0, 50.0, -20.0, 15.0, 0.015], birth_time: 1.0}
      west3: {state: [-100.0, -100.0, -20.0, 15.0, 0.015], birth_time: 1.0}
      east1: {state: [100.0, 150.0, 20.0, 15.0, -0.015], birth_time: 1.0}
      east2: {state: [250.0, 50.0, 20.0, 15.0, -0.015], birth_time: 1.0}
      east3: {state: [100.0, -100.0, 20.0, 15.0, -0.015], birth_time: 1.0}

    sensor:
      range_std: 5.0
      bearing_std: 0.0174532925
      max_range: 2000.0
      detection_probability: 1.0
      falloff_range: 300.0
      falloff_rate: 0.0005
      clutter_rate: 10.0

    motion: {model: constant-velocity, acceleration_std: 2.0, survival_probability: 0.99}
    birth: {rate: 0.02, initial_count: 6.0, speed_std: 20.0}
    filter: {type: lmb-gaussian}
    report: {confirm_existence: 0.5, drop_existence: 0.5}

    platform: {max_speed: 100.0, radius: 0.0, standoff: 0.0}
    planner: {objective: peecs, period: 1.0, pull: 0.0}
    score: {cutoff: 100.0}
