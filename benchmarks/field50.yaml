# About 50 slow targets that may appear anywhere round a fixed all-round radar.
/**:
  ros__parameters:
    sensor:
      range_std: 5.0
      bearing_std: 0.01745
      max_range: 2000.0
      detection_probability: 0.9
      clutter_rate: 50.0
    motion:
      acceleration_std: 0.2
      survival_probability: 0.9999
    birth:
      rate: 0.4
      initial_count: 3.0
      speed_std: 2.0
    filter:
      type: lmb-gaussian
      components: 1
      gate: 4.5
    report:
      confirm_existence: 0.45
      drop_existence: 0.35
    score:
      cutoff: 100.0
