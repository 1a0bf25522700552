# An open square of 20 × 20 m, centred on the origin. People cross it from one side to another, and
# some stop on the way. `--targets TRUTH.csv` puts recorded walkers in their place.
/**:
  ros__parameters:
    map:
      workspace: [-10.0, -10.0,  10.0, -10.0,  10.0, 10.0,  -10.0, 10.0]
    robots:
      sensor: {start: [0.0, 0.0, 0.0]}

    world:
      scan_period: 0.2
      duration: 120.0
      walker_rate: 0.35             # about six people at a time
      walker_speed: 1.3
      doors: [
        -10.0, -6.0, -10.0, 6.0,   10.0, -6.0, 10.0, 6.0,
        -6.0, -10.0, 6.0, -10.0,   -6.0, 10.0, 6.0, 10.0]
      stop_count: 0.2
      stop_time: 10.0
      stops: [-6.0, -6.0, 6.0, 6.0,   -6.0, 6.0, 6.0, -6.0]

    # A depth camera with a person detector.
    sensor:
      field_of_view: 1.2217305      # 70°
      min_range: 0.3
      max_range: 8.0
      range_std: 0.05
      range_std_growth: 0.01
      bearing_std: 0.015
      lateral_std: 0.03
      detection_probability: 0.9
      clutter_rate: 0.1
    platform: {max_speed: 1.0, max_turn_rate: 1.5, radius: 0.3, standoff: 1.0}

    filter: {type: lmb-gaussian, components: 1, prune_existence: 0.02, tentative_timeout: 3.0}
    motion: {acceleration_std: 0.2, survival_probability: 0.95}
    birth: {rate: 0.02, initial_count: 0.0, speed_std: 0.9}    # the search grid gives most births
    report: {max_position_std: 1.5}   # a vaguer track is kept, but would likely miss the cutoff
    search:
      enabled: true
      initial_count: 6.0
      birth_rate: 0.35              # anywhere: the planner is not told where people come in
      diffusion: 1.5

    planner: {objective: gospa, min_existence: 0.05}
    score: {cutoff: 2.0}
