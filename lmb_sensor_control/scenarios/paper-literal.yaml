# `paper`, with T3 and T4 at x = -500 as printed. That is 20σ from the first birth term and far from
# the rest, so measurement-driven birth is on to find them.
/**:
  ros__parameters:
    scenario: paper
    targets:
      T3: {state: [-500.0, 250.0, 11.0, 10.0, 0.0174532925]}
      T4: {state: [-500.0, 250.0, 14.0, 0.0, 0.0]}
    birth:
      rate: 0.05
      speed_std: 15.0
      turn_rate_std: 0.1047197551
