# Pedestrians seen by a fixed all-round sensor at 2.5 Hz.
/**:
  ros__parameters:
    sensor:
      range_std: 0.05
      bearing_std: 0.01
      max_range: 15.0
      detection_probability: 0.9
      clutter_rate: 5.0
    motion:
      acceleration_std: 0.25
      survival_probability: 0.985   # away from the exits
    birth:
      rate: 0.5
      initial_count: 5.0
      speed_std: 0.95
      learn: true                   # finds the doors and street ends as people use them
      cell_size: 0.6
    filter:
      type: lmb-gaussian
    report:
      confirm_existence: 0.5
      drop_existence: 0.4
    score:
      cutoff: 1.0
