# What the manual promises and `record_release.py` cannot find by itself. Bring this file up to
# date before recording a release, which copies it into that release's manifest.

# Methods whose arguments stay. Every name in the package's `__all__` is recorded as well.
methods:
  Config: [with_values]
  Tracker: [update, estimates, belief, warnings, reset, reconfigure, set_map]
  Planner: [plan, reset, reconfigure, set_map, set_obstacles, avoid]
  Objective: [cost]
  MeasurementModel: [locate, report, variances, likelihood, tangent, innovate, first_sight]
  RangeBearing: [locate, report, variances, likelihood, tangent, innovate, first_sight]
  MotionModel: [advance, jacobian, noise_factor, propagate, survival]
  Filter: [update]
  LmbFilter: [update, associate]
  Densities: [born, mixed, take, concatenate, moments, predict, moved, observe]
  Likelihoods: [posterior]

# Attributes of each class's instances, or of each function's result.
attributes:
  Config: [sensor, with_values]
  Scan: [time, detections, pose, sensor_id, scores, classes, dopplers, covariances]
  Tracker: [time]
  Estimates: [time, labels, existence, positions, states, covariances, classes, sources]
  Estimates.sources: [sensor_id, time, rows]
  OccupancyMap: [cells, resolution, origin]
  Plan: [goal, hold, reason, note, candidates, costs, stuck, following]
  Truth: [time, ids, positions]
  run_closed_loop: [scans, truth, estimates]
  score: [mean_ospa, mean_squared_gospa, ospa2, label_switches, times, ospa, gospa, mot]
  score.mot: [mota, idf1, hota]
  ospa: [total, localisation, cardinality]
  gospa: [total, localisation, missed, 'false']

# The arguments of each launch file, with their defaults. A path is given by its last part.
launch:
  robot.launch.py: {params_file: robot.yaml, namespace: '', use_sim_time: 'false', rviz: 'false',
    detector: 'true', planner: 'true', scan_topic: scan, map_topic: map, odom_topic: odom}
  sim.launch.py: {params_file: sim.yaml, namespace: '', use_sim_time: 'true', rviz: 'false',
    scenario: ''}
  team.launch.py: {params_file: sim.yaml, namespace: '', use_sim_time: 'true', rviz: 'false',
    scenario: '', simulator: 'true'}
  gazebo.launch.py: {params_file: gazebo.yaml, namespace: '', use_sim_time: 'true', rviz: 'false',
    gazebo: 'true', gui: 'true'}
  nav2.launch.py: {params_file: furnished.yaml, namespace: '', use_sim_time: 'true', rviz: 'false',
    gazebo: 'true', gui: 'true', controller: default, seed: '0', map: '',
    nav2_params_file: nav2.yaml}
