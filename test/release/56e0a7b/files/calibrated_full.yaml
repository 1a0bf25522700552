# Estimated by `calibrate` from detections_full.csv and truth.csv.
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
      min_range: 1.03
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
      # m; 0 if targets do not clearly hide each other
      target_radius: 0.0
      # detections per scan that match no target
      clutter_rate: 0.0333
      # scores, on the detector's own scale
      score_knots: [0.2, 0.28, 0.34, 0.71, 0.84, 0.94, 0.99]
      # log of how much likelier each is for a target than for clutter
      score_log_odds: [-8.0, -5.44, -2.8, 0.01, 2.76, 5.4, 8.0]
      # of steady tracks, those that score as clutter
      lookalike_share: 0.0
    motion:
      # m/s²; how the paths bend
      acceleration_std: 0.0001
      # per second; 0 targets ended in view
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
