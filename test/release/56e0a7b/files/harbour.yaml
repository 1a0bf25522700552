# A marine radar on a vessel: a scan each 1.7 s, boats of some size, and clutter from fixed
# reflectors and from interference that comes in bursts.
/**:
  ros__parameters:
    sensor:
      range_std: 4.4
      bearing_std: 0.007
      lateral_std: 3.0              # the echo wanders over the hull
      max_range: 500.0
      detection_probability: 0.85
      falloff_range: 200.0          # small boats fade with range
      falloff_rate: 0.002
      hidden_fraction: 0.2          # one boat shadows another for a few scans
      hidden_time: 4.0
      clutter_rate: 12.0            # a wary prior; the learned map takes over within seconds
    clutter:
      learn: true
      cell_size: 6.0                # any finer, and a boat at anchor is slow to be confirmed
      memory: 100.0
      burst_size: 35.0
      burst_memory: 8.0
    motion:
      acceleration_std: 0.3
      survival_probability: 0.991
    birth:
      rate: 0.0001
      initial_count: 0.7
      speed_std: 2.0
    filter:
      type: lmb-gaussian
      components: 1
    report:
      confirm_existence: 0.6
      drop_existence: 0.5
      max_position_std: 18.0
    score:
      cutoff: 30.0
