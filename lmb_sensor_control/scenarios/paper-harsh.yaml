# `paper`, with a detection probability that falls twice as fast, so the sensor's place matters more.
/**:
  ros__parameters:
    scenario: paper
    sensor:
      falloff_range: 300.0
      falloff_rate: 0.0005

    # Far targets go unseen for several scans. A tracker with the paper's 15 m/s² then loses them
    # to clutter, and one with its threshold of 0.5 reports them late.
    motion: {acceleration_std: 8.0}
    report: {confirm_existence: 0.35, drop_existence: 0.35}
