# Estimated by `calibrate` from detections.csv and truth.csv.
/**:
  ros__parameters:
    filter:
      # the fastest filter
      type: lmb-gaussian
    sensor:
      # m; spread of the matched detections
      range_std: 0.0529
      # m per m of range; 0 if the noise does not clearly grow
      range_std_growth: 0.0
      # rad; spread of the matched detections
      bearing_std: 0.00917
      # m; 0 if bearings are not clearly worse up close
      lateral_std: 0.0
      # m; from the nearest detection: prefer the data sheet's value
      min_range: 0.893
      # m; from the farthest detection: prefer the data sheet's value
      max_range: 11.8
      # rad; from the widest bearing: prefer the data sheet's value
      field_of_view: 6.28
      # hits per chance, outside hidden spells
      detection_probability: 0.903
      # share of the time in runs of misses; 0 if misses come alone
      hidden_fraction: 0.0
      # s; mean length of such a run
      hidden_time: 2.0
      # detections per scan that match no target
      clutter_rate: 0.5
    motion:
      # m/s²; how the paths bend
      acceleration_std: 0.0001
      # per second; 0 targets left
      survival_probability: 0.98291
    birth:
      # m/s; of new targets
      speed_std: 0.283
      # per second; 0 targets entered
      rate: 0.0345
      # targets at the start
      initial_count: 2.0
      # true if the sensors stay put while many targets come and go
      learn: false
    clutter:
      # true if the false detections bunch together
      learn: false
    report:
      # raise it for fewer false tracks, later
      confirm_existence: 0.6
