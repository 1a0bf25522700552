# A mmWave radar that watches people at 10 to 20 Hz. It sends several returns for each person,
# with Doppler, as a RadarScan or a point cloud.
/**:
  ros__parameters:
    sensor:
      field_of_view: 3.1            # returns come from well outside the antenna's nominal beam
      min_range: 0.3
      max_range: 20.0
      group_distance: 0.5           # people nearer than this are one, unless their Doppler differs
      range_std: 0.12               # of a group's centre
      lateral_std: 0.08
      bearing_std: 0.02
      doppler_std: 0.3              # arms and legs swing
      # doppler_span: 2.35          # the radar's greatest speed, if people can be faster
      detection_probability: 0.85
      hidden_fraction: 0.2          # two who pass each other are one group for a while
      hidden_time: 1.5
      correlation_time: 0.2
      clutter_rate: 4.0             # groups, not returns
      echo_share: 0.99              # walls mirror people; 0 in the open reports people sooner
    # clutter:
    #   learn: true                 # if the radar also sends what stands still, such as furniture
    motion:
      model: pedestrian
      acceleration_std: 1.5         # in a room, people turn on the spot
      survival_probability: 0.95
    birth:
      rate: 0.1
      speed_std: 1.0
    filter:
      lost_std: 6.0
    report:
      cutoff: 1.0
    score:
      cutoff: 1.0
