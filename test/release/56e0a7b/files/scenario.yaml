# Two targets pass a sensor. A release writes its sample files from this scenario.
/**:
  ros__parameters:
    world: {scan_period: 0.5, duration: 15.0, seed: 3}
    targets:
      anna: {state: [3.0, -3.0, 0.0, 0.4, 0.0]}
      ben: {state: [-4.0, 3.0, 0.4, 0.0, 0.0]}
    sensor: {max_range: 12.0, range_std: 0.05, bearing_std: 0.01, clutter_rate: 0.5}
    motion: {acceleration_std: 0.05}
    filter: {type: lmb-gaussian, components: 1}
    planner: {directions: 4, rings: 1}
    score: {cutoff: 2.0}
