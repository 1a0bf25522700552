# `paper`, with a detection probability that falls twice as fast, so the sensor's place matters more.
/**:
  ros__parameters:
    scenario: paper
    sensor:
      falloff_range: 300.0
      falloff_rate: 0.0005
