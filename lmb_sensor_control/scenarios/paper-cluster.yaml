# The paper's other list of targets: five slow ones, close together, at constant velocity from the
# first scan to the last. The sensor and the commands are those of `paper`.
/**:
  ros__parameters:
    scenario: paper
    targets:
      T1: {state: [800.0, 600.0, 1.0, 0.0, 0.0], birth_time: 1.0, death_time: 50.0}
      T2: {state: [650.0, 500.0, 0.3, 0.6, 0.0], birth_time: 1.0, death_time: 50.0}
      T3: {state: [620.0, 700.0, 0.25, 0.45, 0.0], birth_time: 1.0, death_time: 50.0}
      T4: {state: [750.0, 800.0, 0.0, 0.6, 0.0], birth_time: 1.0, death_time: 50.0}
      T5: {state: [700.0, 700.0, 0.2, 0.6, 0.0], birth_time: 1.0, death_time: 50.0}

    # The paper gives no filter for these targets. They start at none of its birth terms, so those
    # are off and detections start the tracks.
    motion: {model: constant-velocity, acceleration_std: 0.5}
    birth: {rate: 0.05, initial_count: 5.0, speed_std: 2.0}
    birth_terms:
      first: {probability: 0.0}
      second: {probability: 0.0}
      third: {probability: 0.0}
      fourth: {probability: 0.0}
