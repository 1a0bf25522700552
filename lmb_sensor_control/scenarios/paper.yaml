# The study of Gostar, Hoseinnezhad and Bab-Hadiashar: five turning targets over 50 scans, and one
# range-bearing sensor that sees near targets best. Values marked "ours" are not in the paper.
/**:
  ros__parameters:
    world:
      scan_period: 1.0
      duration: 50.0
    robots:
      sensor: {start: [0.0, 1500.0, 0.0]}

    # States are x, y, vx, vy, turn rate. The paper prints x = -500 for T3 and T4, which is far from
    # every birth term. Here they start at the first term; `paper-literal` keeps them as printed.
    targets:
      T1: {state: [1000.0, 1500.0, -20.0, -20.0, 0.0174532925], birth_time: 1.0, death_time: 35.0}
      T2: {state: [-250.0, 1000.0, 20.0, 3.0, 0.0116355283], birth_time: 5.0, death_time: 50.0}
      T3: {state: [-1500.0, 250.0, 11.0, 10.0, 0.0174532925], birth_time: 20.0, death_time: 50.0}
      T4: {state: [-1500.0, 250.0, 14.0, 0.0, 0.0], birth_time: 15.0, death_time: 50.0}
      T5: {state: [250.0, 750.0, 11.0, 5.0, 0.0087266463], birth_time: 10.0, death_time: 50.0}

    sensor:
      range_std: 5.0
      bearing_std: 0.0174532925   # 1°
      max_range: 2000.0           # all round
      detection_probability: 1.0
      falloff_range: 320.0        # R0 of eq. 38 (ours)
      falloff_rate: 0.00025       # h of eq. 38 (ours)
      clutter_rate: 10.0          # 1.6e-3 per radian and metre, over π × 2000

    motion:
      model: coordinated-turn
      acceleration_std: 15.0
      turn_acceleration_std: 0.0174532925
      survival_probability: 0.99  # ours

    # Only the paper's four terms start tracks.
    birth: {rate: 0.0, initial_count: 0.0}
    birth_terms:
      first:
        probability: 0.02
        mean: [-1500.0, 250.0, 0.0, 0.0, 0.0]
        std: [50.0, 50.0, 50.0, 50.0, 0.1047197551]
      second:
        probability: 0.02
        mean: [-250.0, 1000.0, 0.0, 0.0, 0.0]
        std: [50.0, 50.0, 50.0, 50.0, 0.1047197551]
      third:
        probability: 0.03
        mean: [250.0, 750.0, 0.0, 0.0, 0.0]
        std: [50.0, 50.0, 50.0, 50.0, 0.1047197551]
      fourth:
        probability: 0.03
        mean: [1000.0, 1500.0, 0.0, 0.0, 0.0]
        std: [50.0, 50.0, 50.0, 50.0, 0.1047197551]

    filter:
      type: lmb
      particles: 1000             # ours
    report: {confirm_existence: 0.5, drop_existence: 0.5}

    # 17 commands (ours): stay, or go 50 m or 100 m in one of 8 directions, within one scan.
    platform: {max_speed: 100.0, radius: 0.0, standoff: 0.0}
    planner:
      objective: peecs
      period: 1.0
      directions: 8
      rings: 2
      cardinality_weight: 0.5     # η (ours)
      pull: 0.0                   # Algorithm 1 and nothing more
    score: {cutoff: 100.0}
