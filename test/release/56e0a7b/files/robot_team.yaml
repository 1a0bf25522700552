# Cameras on slow robots that see each other: narrow views, almost no clutter, and targets that go
# unseen for tens of seconds. Every sensor id uses the one `sensor` group.
/**:
  ros__parameters:
    sensor:
      range_std: 0.04
      range_std_growth: 0.015       # range comes from the size of a marker in the image
      bearing_std: 0.01
      lateral_std: 0.025
      min_range: 1.0
      max_range: 8.0
      field_of_view: 1.2
      detection_probability: 0.8
      falloff_range: 4.0            # a marker is rarely read beyond 6 m
      falloff_rate: 0.25
      hidden_fraction: 0.5          # a marker is read for a while, then not at all
      hidden_time: 8.0
      clutter_rate: 0.01
    motion:
      acceleration_std: 0.009
      velocity_decay: 0.02
      survival_probability: 0.9995
    birth:
      rate: 0.001
      initial_count: 1.0
      speed_std: 0.04
    filter:
      type: lmb-gaussian
    report:
      max_position_std: 1.4         # a lost track waits, unreported, to be seen again
    score:
      cutoff: 1.0
