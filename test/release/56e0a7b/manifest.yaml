# What the release promises; see released.py.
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
launch:
  robot.launch.py: {params_file: robot.yaml, namespace: '', use_sim_time: 'false', rviz: 'false', detector: 'true',
    planner: 'true', scan_topic: scan, map_topic: map, odom_topic: odom}
  sim.launch.py: {params_file: sim.yaml, namespace: '', use_sim_time: 'true', rviz: 'false', scenario: ''}
  team.launch.py: {params_file: sim.yaml, namespace: '', use_sim_time: 'true', rviz: 'false', scenario: '',
    simulator: 'true'}
  gazebo.launch.py: {params_file: gazebo.yaml, namespace: '', use_sim_time: 'true', rviz: 'false', gazebo: 'true',
    gui: 'true'}
  nav2.launch.py: {params_file: furnished.yaml, namespace: '', use_sim_time: 'true', rviz: 'false', gazebo: 'true',
    gui: 'true', controller: default, seed: '0', map: '', nav2_params_file: nav2.yaml}
objectives: [peecs, peecs-paper, renyi, cauchy-schwarz, pent, cardinality-variance, gospa, stay, random,
  centroid, patrol, spin, tripod]
signatures:
  Config:
    positions: {values: 0}
    keywords: {values: true}
    defaults: {values: None}
    required: []
  Densities:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Estimates:
    positions: {time: 0, labels: 1, existence: 2, states: 3, covariances: 4, classes: 5, sources: 6}
    keywords: {time: true, labels: true, existence: true, states: true, covariances: true, classes: true,
      sources: true}
    defaults: {classes: None, sources: ()}
    required: [time, labels, existence, states, covariances]
  Filter:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Likelihoods:
    positions: {detection: 0, track: 1, measurement: 2, likelihood: 3}
    keywords: {detection: true, track: true, measurement: true, likelihood: true}
    defaults: {}
    required: [detection, track, measurement, likelihood]
  LmbFilter:
    positions: {settings: 0}
    keywords: {settings: true}
    defaults: {}
    required: [settings]
  MeasurementModel:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  MotionModel:
    positions: {parameters: 0}
    keywords: {parameters: true}
    defaults: {}
    required: [parameters]
  Objective:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  OccupancyMap:
    positions: {cells: 0, resolution: 1, origin: 2}
    keywords: {cells: true, resolution: true, origin: true}
    defaults: {}
    required: [cells, resolution, origin]
  Plan:
    positions: {goal: 0, hold: 1, reason: 2, note: 3, candidates: 4, costs: 5, stuck: 6, following: 7}
    keywords: {goal: true, hold: true, reason: true, note: true, candidates: true, costs: true, stuck: true,
      following: true}
    defaults: {reason: '''''', note: '''''', candidates: <factory>, costs: <factory>, stuck: 'False',
      following: '0'}
    required: [goal, hold]
  Planner:
    positions: {config: 0, occupancy: 1}
    keywords: {config: true, occupancy: true}
    defaults: {occupancy: None}
    required: [config]
  Posterior:
    positions: {tracks: 0, source: 1, seen: 2, unexplained: 3, fed: 4}
    keywords: {tracks: true, source: true, seen: true, unexplained: true, fed: true}
    defaults: {fed: None}
    required: [tracks, source, seen, unexplained]
  RangeBearing:
    positions: {parameters: 0}
    keywords: {parameters: true}
    defaults: {}
    required: [parameters]
  Scan:
    positions: {time: 0, detections: 1, pose: 2, sensor_id: 3, scores: 4, view: 5, mount: 6, odometry: 7,
      slip: 8, classes: 9, covariances: 10, dopplers: 11}
    keywords: {time: true, detections: true, pose: true, sensor_id: true, scores: true, view: true, mount: true,
      odometry: true, slip: true, classes: true, covariances: true, dopplers: true}
    defaults: {pose: <factory>, sensor_id: '''sensor''', scores: None, view: None, mount: None, odometry: None,
      slip: None, classes: None, covariances: None, dopplers: None}
    required: [time, detections]
  Tracker:
    positions: {config: 0, occupancy: 1}
    keywords: {config: true, occupancy: true}
    defaults: {occupancy: None}
    required: [config]
  Truth:
    positions: {time: 0, ids: 1, positions: 2}
    keywords: {time: true, ids: true, positions: true}
    defaults: {}
    required: [time, ids, positions]
  gospa:
    positions: {estimated: 0, 'true': 1, cutoff: 2, order: 3}
    keywords: {estimated: true, 'true': true, cutoff: true, order: true}
    defaults: {order: '2'}
    required: [estimated, 'true', cutoff]
  load_config:
    positions: {source: 0, overrides: 1}
    keywords: {source: true, overrides: true, without: true}
    defaults: {source: None, overrides: None, without: ()}
    required: []
  load_map:
    positions: {config: 0}
    keywords: {config: true}
    defaults: {}
    required: [config]
  ospa:
    positions: {estimated: 0, 'true': 1, cutoff: 2, order: 3}
    keywords: {estimated: true, 'true': true, cutoff: true, order: true}
    defaults: {order: '2'}
    required: [estimated, 'true', cutoff]
  read_detections:
    positions: {path: 0, frame: 1}
    keywords: {path: true, frame: true}
    defaults: {frame: '''sensor'''}
    required: [path]
  read_tracks:
    positions: {path: 0}
    keywords: {path: true}
    defaults: {}
    required: [path]
  read_truth:
    positions: {path: 0}
    keywords: {path: true}
    defaults: {}
    required: [path]
  run_closed_loop:
    positions: {config: 0, targets: 1, on_step: 2}
    keywords: {config: true, targets: true, on_step: true}
    defaults: {targets: None, on_step: None}
    required: [config]
  score:
    positions: {estimates: 0, truth: 1, cutoff: 2}
    keywords: {estimates: true, truth: true, cutoff: true}
    defaults: {}
    required: [estimates, truth, cutoff]
  smooth_scans:
    positions: {scans: 0, config: 1, occupancy: 2}
    keywords: {scans: true, config: true, occupancy: true}
    defaults: {occupancy: None}
    required: [scans, config]
  track_scans:
    positions: {scans: 0, config: 1, occupancy: 2}
    keywords: {scans: true, config: true, occupancy: true}
    defaults: {occupancy: None}
    required: [scans, config]
  write_detections:
    positions: {path: 0, scans: 1}
    keywords: {path: true, scans: true}
    defaults: {}
    required: [path, scans]
  write_tracks:
    positions: {path: 0, estimates: 1}
    keywords: {path: true, estimates: true}
    defaults: {}
    required: [path, estimates]
  write_truth:
    positions: {path: 0, truth: 1}
    keywords: {path: true, truth: true}
    defaults: {}
    required: [path, truth]
  Config.with_values:
    positions: {values: 0}
    keywords: {values: true}
    defaults: {}
    required: [values]
  Tracker.update:
    positions: {scan: 0}
    keywords: {scan: true}
    defaults: {}
    required: [scan]
  Tracker.estimates:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Tracker.belief:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Tracker.warnings:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Tracker.reset:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Tracker.reconfigure:
    positions: {config: 0}
    keywords: {config: true}
    defaults: {}
    required: [config]
  Tracker.set_map:
    positions: {occupancy: 0}
    keywords: {occupancy: true}
    defaults: {}
    required: [occupancy]
  Planner.plan:
    positions: {belief: 0, poses: 1}
    keywords: {belief: true, poses: true, delay: true, time_budget: true}
    defaults: {delay: '0.0', time_budget: None}
    required: [belief, poses]
  Planner.reset:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Planner.reconfigure:
    positions: {config: 0}
    keywords: {config: true}
    defaults: {}
    required: [config]
  Planner.set_map:
    positions: {occupancy: 0}
    keywords: {occupancy: true}
    defaults: {}
    required: [occupancy]
  Planner.set_obstacles:
    positions: {obstacles: 0}
    keywords: {obstacles: true}
    defaults: {}
    required: [obstacles]
  Planner.avoid:
    positions: {position: 0, radius: 1, until: 2}
    keywords: {position: true, radius: true, until: true}
    defaults: {}
    required: [position, radius, until]
  Objective.cost:
    positions: {update: 0}
    keywords: {update: true}
    defaults: {}
    required: [update]
  MeasurementModel.locate:
    positions: {detections: 0}
    keywords: {detections: true}
    defaults: {}
    required: [detections]
  MeasurementModel.report:
    positions: {polar: 0}
    keywords: {polar: true}
    defaults: {}
    required: [polar]
  MeasurementModel.variances:
    positions: {ranges: 0}
    keywords: {ranges: true}
    defaults: {}
    required: [ranges]
  MeasurementModel.likelihood:
    positions: {measured: 0, ideal: 1}
    keywords: {measured: true, ideal: true}
    defaults: {}
    required: [measured, ideal]
  MeasurementModel.tangent:
    positions: {east: 0, north: 1}
    keywords: {east: true, north: true}
    defaults: {}
    required: [east, north]
  MeasurementModel.innovate:
    positions: {pose: 0, means: 1, covariances: 2, polar: 3}
    keywords: {pose: true, means: true, covariances: true, polar: true}
    defaults: {}
    required: [pose, means, covariances, polar]
  MeasurementModel.first_sight:
    positions: {pose: 0, polar: 1}
    keywords: {pose: true, polar: true}
    defaults: {}
    required: [pose, polar]
  RangeBearing.locate:
    positions: {detections: 0}
    keywords: {detections: true}
    defaults: {}
    required: [detections]
  RangeBearing.report:
    positions: {polar: 0}
    keywords: {polar: true}
    defaults: {}
    required: [polar]
  RangeBearing.variances:
    positions: {ranges: 0}
    keywords: {ranges: true}
    defaults: {}
    required: [ranges]
  RangeBearing.likelihood:
    positions: {measured: 0, ideal: 1}
    keywords: {measured: true, ideal: true}
    defaults: {}
    required: [measured, ideal]
  RangeBearing.tangent:
    positions: {east: 0, north: 1}
    keywords: {east: true, north: true}
    defaults: {}
    required: [east, north]
  RangeBearing.innovate:
    positions: {pose: 0, means: 1, covariances: 2, polar: 3}
    keywords: {pose: true, means: true, covariances: true, polar: true}
    defaults: {}
    required: [pose, means, covariances, polar]
  RangeBearing.first_sight:
    positions: {pose: 0, polar: 1}
    keywords: {pose: true, polar: true}
    defaults: {}
    required: [pose, polar]
  MotionModel.advance:
    positions: {states: 0, dt: 1}
    keywords: {states: true, dt: true}
    defaults: {}
    required: [states, dt]
  MotionModel.jacobian:
    positions: {states: 0, dt: 1}
    keywords: {states: true, dt: true}
    defaults: {}
    required: [states, dt]
  MotionModel.noise_factor:
    positions: {dt: 0}
    keywords: {dt: true}
    defaults: {}
    required: [dt]
  MotionModel.propagate:
    positions: {means: 0, covariances: 1, dt: 2}
    keywords: {means: true, covariances: true, dt: true}
    defaults: {}
    required: [means, covariances, dt]
  MotionModel.survival:
    positions: {dt: 0}
    keywords: {dt: true}
    defaults: {}
    required: [dt]
  Filter.update:
    positions: {prior: 0, terms: 1, background: 2, rng: 3}
    keywords: {prior: true, terms: true, background: true, rng: true}
    defaults: {}
    required: [prior, terms, background, rng]
  LmbFilter.update:
    positions: {prior: 0, terms: 1, background: 2, rng: 3}
    keywords: {prior: true, terms: true, background: true, rng: true}
    defaults: {}
    required: [prior, terms, background, rng]
  LmbFilter.associate:
    positions: {existence: 0, terms: 1, ratios: 2}
    keywords: {existence: true, terms: true, ratios: true}
    defaults: {}
    required: [existence, terms, ratios]
  Densities.born:
    positions: {means: 0, covariances: 1, rng: 2}
    keywords: {means: true, covariances: true, rng: true}
    defaults: {}
    required: [means, covariances, rng]
  Densities.mixed:
    positions: {weights: 0, rng: 1}
    keywords: {weights: true, rng: true}
    defaults: {}
    required: [weights, rng]
  Densities.take:
    positions: {indices: 0}
    keywords: {indices: true}
    defaults: {}
    required: [indices]
  Densities.concatenate:
    positions: {other: 0}
    keywords: {other: true}
    defaults: {}
    required: [other]
  Densities.moments:
    positions: {}
    keywords: {}
    defaults: {}
    required: []
  Densities.predict:
    positions: {motion: 0, dt: 1, rng: 2}
    keywords: {motion: true, dt: true, rng: true}
    defaults: {}
    required: [motion, dt, rng]
  Densities.moved:
    positions: {move: 0, tracks: 1}
    keywords: {move: true, tracks: true}
    defaults: {}
    required: [move, tracks]
  Densities.observe:
    positions: {scan: 0, visible: 1, settings: 2}
    keywords: {scan: true, visible: true, settings: true}
    defaults: {}
    required: [scan, visible, settings]
  Likelihoods.posterior:
    positions: {kept: 0, missed: 1, pairs: 2, rng: 3}
    keywords: {kept: true, missed: true, pairs: true, rng: true}
    defaults: {}
    required: [kept, missed, pairs, rng]
nodes:
  tracker:
    publishes: {/density: lmb_sensor_control/msg/Density reliable latched, /density/views: lmb_sensor_control/msg/SensorViews
        reliable latched, /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable, /search_grid: nav_msgs/msg/OccupancyGrid
        reliable, /track_markers: visualization_msgs/msg/MarkerArray reliable, /tracks: lmb_sensor_control/msg/TrackArray
        reliable, /tracks/clearing: sensor_msgs/msg/PointCloud2 reliable, /tracks/poses: geometry_msgs/msg/PoseArray
        reliable, /tracks/predicted: sensor_msgs/msg/PointCloud2 reliable, /tracks/sources: lmb_sensor_control/msg/TrackSources
        reliable}
    subscribes: {/detections: lmb_sensor_control/msg/DetectionArray, /detections/full: lmb_sensor_control/msg/FullScan,
      /map: nav_msgs/msg/OccupancyGrid reliable latched, /odom: nav_msgs/msg/Odometry}
    serves: {/tracker/reset: std_srvs/srv/Trigger}
  planner:
    publishes: {/diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable, /goal_pose: geometry_msgs/msg/PoseStamped
        reliable, /plan_costs: lmb_sensor_control/msg/PlanCosts reliable, /plan_markers: visualization_msgs/msg/MarkerArray
        reliable}
    subscribes: {/clicked_point: geometry_msgs/msg/PointStamped reliable, /density: lmb_sensor_control/msg/Density
        reliable latched, /density/views: lmb_sensor_control/msg/SensorViews reliable latched, /global_costmap/costmap: nav_msgs/msg/OccupancyGrid
        reliable latched, /goal_pose: geometry_msgs/msg/PoseStamped reliable, /map: nav_msgs/msg/OccupancyGrid
        reliable latched, /odom: nav_msgs/msg/Odometry, /scan: sensor_msgs/msg/LaserScan}
    serves: {/planner/pause: std_srvs/srv/Trigger, /planner/resume: std_srvs/srv/Trigger, /planner/stop: std_srvs/srv/Trigger}
  detector:
    publishes: {/detections: lmb_sensor_control/msg/DetectionArray reliable, /detections/full: lmb_sensor_control/msg/FullScan
        reliable, /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable}
    subscribes: {/map: nav_msgs/msg/OccupancyGrid reliable latched, /odom: nav_msgs/msg/Odometry, /scan: sensor_msgs/msg/LaserScan}
    serves: {}
  go_to_goal:
    publishes: {/cmd_vel: geometry_msgs/msg/Twist reliable, /diagnostics: diagnostic_msgs/msg/DiagnosticArray
        reliable}
    subscribes: {/goal_pose: geometry_msgs/msg/PoseStamped reliable, /odom: nav_msgs/msg/Odometry, /scan: sensor_msgs/msg/LaserScan}
    serves: {}
  simulator:
    publishes: {/clock: rosgraph_msgs/msg/Clock reliable, /detections: lmb_sensor_control/msg/DetectionArray
        reliable, /diagnostics: diagnostic_msgs/msg/DiagnosticArray reliable, /ground_truth: lmb_sensor_control/msg/GroundTruth
        reliable, /map: nav_msgs/msg/OccupancyGrid reliable latched, /odom: nav_msgs/msg/Odometry reliable,
      /truth_markers: visualization_msgs/msg/MarkerArray reliable}
    subscribes: {/goal_pose: geometry_msgs/msg/PoseStamped reliable}
    serves: {}
commands:
  simulate:
    positional: 1
    required: [--out]
    options:
      --out: {takes_value: true, repeats: false, default: null}
      --targets: {takes_value: true, repeats: false, default: null}
      --objective: {takes_value: true, repeats: false, default: null}
      --seed: {takes_value: true, repeats: false, default: null}
      --no-report: {takes_value: false, repeats: false, default: false}
      --filter: {takes_value: true, repeats: false, default: null}
      --set:
        takes_value: true
        repeats: true
        default: []
  track:
    positional: 1
    required: [--config, --out]
    options:
      --config: {takes_value: true, repeats: false, default: null}
      --out: {takes_value: true, repeats: false, default: null}
      --report: {takes_value: true, repeats: false, default: null}
      --save-detections: {takes_value: true, repeats: false, default: null}
      --sources: {takes_value: true, repeats: false, default: null}
      --smooth: {takes_value: false, repeats: false, default: false}
      --truth: {takes_value: true, repeats: false, default: null}
      --filter: {takes_value: true, repeats: false, default: null}
      --set:
        takes_value: true
        repeats: true
        default: []
  score:
    positional: 2
    required: [--cutoff]
    options:
      --cutoff: {takes_value: true, repeats: false, default: null}
  compare:
    positional: 1
    required: [--out, --runs]
    options:
      --out: {takes_value: true, repeats: false, default: null}
      --targets: {takes_value: true, repeats: false, default: null}
      --runs: {takes_value: true, repeats: false, default: null}
      --seed: {takes_value: true, repeats: false, default: 0}
      --objectives:
        takes_value: true
        repeats: false
        default: []
      --filters:
        takes_value: true
        repeats: false
        default: []
      --variant:
        takes_value: true
        repeats: true
        default: []
      --workers: {takes_value: true, repeats: false, default: null}
      --scheduler: {takes_value: true, repeats: false, default: null}
      --set:
        takes_value: true
        repeats: true
        default: []
  calibrate:
    positional: 1
    required: [--out]
    options:
      --config: {takes_value: true, repeats: false, default: null}
      --out: {takes_value: true, repeats: false, default: null}
      --truth: {takes_value: true, repeats: false, default: null}
      --set:
        takes_value: true
        repeats: true
        default: []
parameters:
  sensor.model:
    type: str
    unit: ''
    default: range-bearing
    live: true
    accepts: [range-bearing, bearing]
  sensor.range_std:
    type: float
    unit: m
    default: 0.1
    live: true
    accepts: [1.0e-06, 1000000000000.0]
  sensor.range_std_growth:
    type: float
    unit: m/m
    default: 0.0
    live: true
    accepts: [0.0, 1.0]
  sensor.bearing_std:
    type: float
    unit: rad
    default: 0.02
    live: true
    accepts: [1.0e-08, 1.0]
  sensor.lateral_std:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.doppler_std:
    type: float
    unit: m/s
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.group_distance:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.classes:
    type: str[]
    unit: ''
    default: []
    live: true
    accepts: []
  sensor.score_knots:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-1000000000000.0]
    - [1000000000000.0]
  sensor.score_log_odds:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-30.0]
    - [30.0]
  sensor.lookalike_share:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  sensor.min_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.max_range:
    type: float
    unit: m
    default: 20.0
    live: true
    accepts: [5.0e-324, 1000000000.0]
  sensor.field_of_view:
    type: float
    unit: rad
    default: 6.283185307179586
    live: true
    accepts: [5.0e-324, 6.3]
  sensor.view_centre:
    type: float
    unit: rad
    default: 0.0
    live: true
    accepts: [-6.3, 6.3]
  sensor.masked_sectors:
    type: float[]
    unit: rad
    default: []
    live: true
    accepts:
    - [-6.3, -6.3]
    - [6.3, 6.3]
  sensor.detection_probability:
    type: float
    unit: ''
    default: 0.9
    live: true
    accepts: [0.0, 1.0]
  sensor.falloff_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.falloff_rate:
    type: float
    unit: 1/m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.hidden_fraction:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  sensor.hidden_time:
    type: float
    unit: s
    default: 2.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  sensor.clutter_rate:
    type: float
    unit: 1/scan
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.target_radius:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.ghost_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensor.time_offset:
    type: float
    unit: s
    default: 0.0
    live: true
    accepts: [-10.0, 10.0]
  sensor.mount:
    type: float[]
    unit: m, m, rad
    default: [0.0, 0.0, 0.0]
    live: true
    accepts:
    - [-1000000000000.0, -1000000000000.0, -1000000000000.0]
    - [1000000000000.0, 1000000000000.0, 1000000000000.0]
  motion.model:
    type: str
    unit: ''
    default: constant-velocity
    live: false
    accepts: [constant-velocity, coordinated-turn]
  motion.acceleration_std:
    type: float
    unit: m/s²
    default: 0.5
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  motion.velocity_decay:
    type: float
    unit: 1/s
    default: 0.0
    live: true
    accepts: [0.0, 2.0]
  motion.turn_acceleration_std:
    type: float
    unit: rad/s²
    default: 0.017453292519943295
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  motion.survival_probability:
    type: float
    unit: ''
    default: 0.99
    live: true
    accepts: [5.0e-324, 1.0]
  birth.rate:
    type: float
    unit: 1/s
    default: 0.1
    live: true
    accepts: [0.0, 1000000000000.0]
  birth.initial_count:
    type: float
    unit: ''
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  birth.speed_std:
    type: float
    unit: m/s
    default: 1.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  birth.turn_rate_std:
    type: float
    unit: rad/s
    default: 0.1
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  birth.min_score:
    type: float
    unit: ''
    default: 0.5
    live: true
    accepts: [0.0, 1.0]
  birth.learn:
    type: bool
    unit: ''
    default: false
    live: true
    accepts: [false, true]
  birth.cell_size:
    type: float
    unit: m
    default: 0.5
    live: false
    accepts: [0.001, 1000000000000.0]
  birth.memory:
    type: float
    unit: s
    default: 1800.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  clutter.learn:
    type: bool
    unit: ''
    default: false
    live: true
    accepts: [false, true]
  clutter.cell_size:
    type: float
    unit: m
    default: 0.5
    live: false
    accepts: [0.001, 1000000000000.0]
  clutter.memory:
    type: float
    unit: s
    default: 60.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  clutter.burst_size:
    type: float
    unit: m
    default: 5.0
    live: false
    accepts: [0.001, 1000000000000.0]
  clutter.burst_memory:
    type: float
    unit: s
    default: 3.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  exclude.robots:
    type: bool
    unit: ''
    default: false
    live: true
    accepts: [false, true]
  exclude.behind_walls:
    type: bool
    unit: ''
    default: false
    live: true
    accepts: [false, true]
  filter.type:
    type: str
    unit: ''
    default: lmb-gaussian
    live: false
    accepts: [lmb, lmb-gaussian, cbmember]
  filter.density:
    type: str
    unit: ''
    default: ''
    live: false
    accepts: ['', gaussians, particles]
  filter.particles:
    type: int
    unit: ''
    default: 1000
    live: false
    accepts: [10, 100000]
  filter.components:
    type: int
    unit: ''
    default: 3
    live: true
    accepts: [1, 20]
  filter.association:
    type: str
    unit: ''
    default: marginal
    live: true
    accepts: [marginal, ranked]
  filter.hypotheses:
    type: int
    unit: ''
    default: 100
    live: true
    accepts: [1, 100000]
  filter.gate:
    type: float
    unit: σ
    default: 5.0
    live: true
    accepts: [1.0, 100.0]
  filter.prune_existence:
    type: float
    unit: ''
    default: 0.001
    live: true
    accepts: [5.0e-324, 0.5]
  filter.tentative_timeout:
    type: float
    unit: s
    default: 20.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  filter.lost_std:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  filter.max_tracks:
    type: int
    unit: ''
    default: 5000
    live: true
    accepts: [1, 20000]
  filter.max_delay:
    type: float
    unit: s
    default: 0.5
    live: true
    accepts: [0.0, 60.0]
  filter.seed:
    type: int
    unit: ''
    default: 0
    live: false
    accepts: [0, 1000000000000]
  report.confirm_existence:
    type: float
    unit: ''
    default: 0.7
    live: true
    accepts: [0.0, 1.0]
  report.drop_existence:
    type: float
    unit: ''
    default: 0.4
    live: true
    accepts: [0.0, 1.0]
  report.max_position_std:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  report.cutoff:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000.0]
  map.file:
    type: str
    unit: ''
    default: ''
    live: false
    accepts: []
  map.boxes:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  map.resolution:
    type: float
    unit: m
    default: 0.1
    live: false
    accepts: [0.001, 1000000000000.0]
  map.workspace:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0]
  map.occupied_threshold:
    type: int
    unit: ''
    default: 65
    live: true
    accepts: [1, 100]
  map.occlusion:
    type: bool
    unit: ''
    default: true
    live: true
    accepts: [false, true]
  search.enabled:
    type: bool
    unit: ''
    default: false
    live: false
    accepts: [false, true]
  search.resolution:
    type: float
    unit: m
    default: 0.5
    live: false
    accepts: [0.001, 1000000000000.0]
  search.initial_count:
    type: float
    unit: ''
    default: 2.0
    live: true
    accepts: [0.0, 1000000000000.0]
  search.birth_rate:
    type: float
    unit: 1/s
    default: 0.1
    live: true
    accepts: [0.0, 1000000000000.0]
  search.entrances:
    type: float[]
    unit: m
    default: []
    live: true
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  search.learn:
    type: bool
    unit: ''
    default: false
    live: false
    accepts: [false, true]
  search.diffusion:
    type: float
    unit: m²/s
    default: 0.5
    live: true
    accepts: [0.0, 1000000000000.0]
  walking.enabled:
    type: bool
    unit: ''
    default: false
    live: false
    accepts: [false, true]
  walking.speed:
    type: float
    unit: m/s
    default: 1.2
    live: false
    accepts: [0.1, 100.0]
  walking.clearance:
    type: float
    unit: m
    default: 0.4
    live: false
    accepts: [0.1, 10.0]
  walking.doors:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  walking.stops:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  walking.stop_count:
    type: float
    unit: ''
    default: 1.0
    live: false
    accepts: [0.0, 100.0]
  walking.stop_time:
    type: float
    unit: s
    default: 5.0
    live: false
    accepts: [5.0e-324, 3600.0]
  planner.objective:
    type: str
    unit: ''
    default: peecs
    live: true
    accepts: [peecs, peecs-paper, renyi, cauchy-schwarz, pent, cardinality-variance, gospa, stay, random,
      centroid, patrol, spin, tripod]
  planner.period:
    type: float
    unit: s
    default: 1.0
    live: true
    accepts: [0.001, 1000000000000.0]
  planner.step_time:
    type: float
    unit: s
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.directions:
    type: int
    unit: ''
    default: 8
    live: true
    accepts: [1, 5000]
  planner.rings:
    type: int
    unit: ''
    default: 2
    live: true
    accepts: [1, 5000]
  planner.turns:
    type: int
    unit: ''
    default: 2
    live: true
    accepts: [0, 5000]
  planner.cardinality_weight:
    type: float
    unit: ''
    default: 0.5
    live: true
    accepts: [0.0, 1.0]
  planner.error_scale:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.min_gain:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 1.0]
  planner.effort:
    type: float
    unit: ''
    default: 0.01
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.courtesy:
    type: float
    unit: 1/s
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.settle:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.follow:
    type: int
    unit: ''
    default: 0
    live: true
    accepts: [0, 1000000000000]
  planner.follow_distance:
    type: float
    unit: m
    default: 2.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  planner.min_existence:
    type: float
    unit: ''
    default: 0.01
    live: true
    accepts: [0.0, 1.0]
  planner.max_existence:
    type: float
    unit: ''
    default: 0.75
    live: true
    accepts: [0.5000000000000001, 1.0]
  planner.measurement_samples:
    type: int
    unit: ''
    default: 0
    live: true
    accepts: [0, 10000]
  planner.targets_of_interest:
    type: int[]
    unit: ''
    default: []
    live: true
    accepts:
    - [0]
    - [1000000000000]
  planner.search_weight:
    type: float
    unit: ''
    default: 0.5
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.pull:
    type: float
    unit: ''
    default: 0.05
    live: true
    accepts: [0.0, 1000000000000.0]
  planner.horizon:
    type: int
    unit: ''
    default: 1
    live: true
    accepts: [1, 100]
  planner.max_evaluations:
    type: int
    unit: ''
    default: 5000
    live: true
    accepts: [1, 1000000]
  planner.coordinate:
    type: bool
    unit: ''
    default: true
    live: true
    accepts: [false, true]
  planner.patrol_route:
    type: float[]
    unit: m
    default: []
    live: true
    accepts:
    - [-1000000000000.0, -1000000000000.0]
    - [1000000000000.0, 1000000000000.0]
  planner.seed:
    type: int
    unit: ''
    default: 0
    live: false
    accepts: [0, 1000000000000]
  platform.max_speed:
    type: float
    unit: m/s
    default: 0.5
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.max_turn_rate:
    type: float
    unit: rad/s
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.max_acceleration:
    type: float
    unit: m/s²
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.max_turn_acceleration:
    type: float
    unit: rad/s²
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.position_tolerance:
    type: float
    unit: m
    default: 0.25
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  platform.yaw_tolerance:
    type: float
    unit: rad
    default: 0.25
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  platform.drive:
    type: str
    unit: ''
    default: omnidirectional
    live: true
    accepts: [omnidirectional, differential]
  platform.radius:
    type: float
    unit: m
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.standoff:
    type: float
    unit: m
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  platform.separation:
    type: float
    unit: m
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  world.seed:
    type: int
    unit: ''
    default: 0
    live: false
    accepts: [0, 1000000000000]
  world.scan_period:
    type: float
    unit: s
    default: 1.0
    live: false
    accepts: [0.001, 1000000000000.0]
  world.duration:
    type: float
    unit: s
    default: 50.0
    live: false
    accepts: [5.0e-324, 1000000000000.0]
  world.walker_rate:
    type: float
    unit: 1/s
    default: 0.0
    live: false
    accepts: [0.0, 100.0]
  world.walker_speed:
    type: float
    unit: m/s
    default: 1.2
    live: false
    accepts: [0.01, 100.0]
  world.doors:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  world.stops:
    type: float[]
    unit: m
    default: []
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  world.stop_count:
    type: float
    unit: ''
    default: 1.0
    live: false
    accepts: [0.0, 100.0]
  world.stop_time:
    type: float
    unit: s
    default: 5.0
    live: false
    accepts: [5.0e-324, 3600.0]
  score.cutoff:
    type: float
    unit: m
    default: 100.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  detector.background:
    type: str
    unit: ''
    default: learned
    live: true
    accepts: [learned, map, none]
  detector.wall_margin:
    type: float
    unit: m
    default: 0.1
    live: true
    accepts: [5.0e-324, 2.0]
  detector.settle_time:
    type: float
    unit: s
    default: 30.0
    live: true
    accepts: [1.0, 1000000000000.0]
  detector.cluster_gap:
    type: float
    unit: m
    default: 0.1
    live: true
    accepts: [5.0e-324, 5.0]
  detector.min_width:
    type: float
    unit: m
    default: 0.04
    live: true
    accepts: [0.0, 1000000000000.0]
  detector.max_width:
    type: float
    unit: m
    default: 0.8
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  detector.max_stride:
    type: float
    unit: m
    default: 0.7
    live: true
    accepts: [0.0, 2.0]
  drive.stamped:
    type: bool
    unit: ''
    default: false
    live: false
    accepts: [false, true]
  drive.position_tolerance:
    type: float
    unit: m
    default: 0.15
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  drive.yaw_tolerance:
    type: float
    unit: rad
    default: 0.05
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  drive.clearance:
    type: float
    unit: m
    default: 0.2
    live: true
    accepts: [0.0, 1000000000000.0]
  drive.timeout:
    type: float
    unit: s
    default: 0.5
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  bag.topics:
    type: str[]
    unit: ''
    default: []
    live: true
    accepts: []
  bag.pose_source:
    type: str
    unit: ''
    default: auto
    live: true
    accepts: [auto, tf, odometry, message]
  bag.odometry_topic:
    type: str
    unit: ''
    default: ''
    live: true
    accepts: []
  input.detection_topics:
    type: str[]
    unit: ''
    default: [detections]
    live: false
    accepts: []
  input.pose_array_topics:
    type: str[]
    unit: ''
    default: []
    live: false
    accepts: []
  input.radar_topics:
    type: str[]
    unit: ''
    default: []
    live: false
    accepts: []
  input.detection_3d_topics:
    type: str[]
    unit: ''
    default: []
    live: false
    accepts: []
  input.point_cloud_topics:
    type: str[]
    unit: ''
    default: []
    live: false
    accepts: []
  input.doppler_fields:
    type: str[]
    unit: ''
    default: [doppler, doppler_velocity, velocity, radial_speed, range_rate, v_doppler_mps, radar_relative_radial_velocity]
    live: true
    accepts: []
  input.doppler_positive:
    type: str
    unit: ''
    default: away
    live: true
    accepts: [away, toward]
  input.score_fields:
    type: str[]
    unit: ''
    default: [score, confidence, snr, snr_db, signal_to_noise_ratio, intensity, power]
    live: true
    accepts: []
  input.csv_frame:
    type: str
    unit: ''
    default: sensor
    live: true
    accepts: [sensor, map]
  input.pose_source:
    type: str
    unit: ''
    default: tf
    live: false
    accepts: [tf, odometry, message]
  input.sensor_frame:
    type: str
    unit: ''
    default: ''
    live: true
    accepts: []
  input.pose_timeout:
    type: float
    unit: s
    default: 0.3
    live: true
    accepts: [0.0, 60.0]
  input.queue_size:
    type: int
    unit: ''
    default: 10
    live: false
    accepts: [1, 1000]
  input.timeout:
    type: float
    unit: s
    default: 2.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  goal.min_distance:
    type: float
    unit: m
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  goal.min_turn:
    type: float
    unit: rad
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  goal.min_interval:
    type: float
    unit: s
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  goal.retry_interval:
    type: float
    unit: s
    default: 10.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  goal.avoid_radius:
    type: float
    unit: m
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  goal.avoid_time:
    type: float
    unit: s
    default: 60.0
    live: true
    accepts: [0.0, 1000000000000.0]
  goal.use_action:
    type: bool
    unit: ''
    default: true
    live: false
    accepts: [false, true]
  goal.costmap_topic:
    type: str
    unit: ''
    default: global_costmap/costmap
    live: false
    accepts: []
  node.map_frame:
    type: str
    unit: ''
    default: map
    live: false
    accepts: []
  node.base_frame:
    type: str
    unit: ''
    default: base_link
    live: false
    accepts: []
  node.lock_step:
    type: bool
    unit: ''
    default: false
    live: false
    accepts: [false, true]
  node.start_time:
    type: float
    unit: s
    default: 2.0
    live: true
    accepts: [0.0, 1000000000000.0]
  node.prediction_time:
    type: float
    unit: s
    default: 1.5
    live: true
    accepts: [0.0, 60.0]
  node.marker_period:
    type: float
    unit: s
    default: 0.1
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.model:
    type: str
    unit: ''
    default: range-bearing
    live: true
    accepts: [range-bearing, bearing]
  sensors.NAME.range_std:
    type: float
    unit: m
    default: 0.1
    live: true
    accepts: [1.0e-06, 1000000000000.0]
  sensors.NAME.range_std_growth:
    type: float
    unit: m/m
    default: 0.0
    live: true
    accepts: [0.0, 1.0]
  sensors.NAME.bearing_std:
    type: float
    unit: rad
    default: 0.02
    live: true
    accepts: [1.0e-08, 1.0]
  sensors.NAME.lateral_std:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.doppler_std:
    type: float
    unit: m/s
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.group_distance:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.classes:
    type: str[]
    unit: ''
    default: []
    live: true
    accepts: []
  sensors.NAME.score_knots:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-1000000000000.0]
    - [1000000000000.0]
  sensors.NAME.score_log_odds:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-30.0]
    - [30.0]
  sensors.NAME.lookalike_share:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  sensors.NAME.min_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.max_range:
    type: float
    unit: m
    default: 20.0
    live: true
    accepts: [5.0e-324, 1000000000.0]
  sensors.NAME.field_of_view:
    type: float
    unit: rad
    default: 6.283185307179586
    live: true
    accepts: [5.0e-324, 6.3]
  sensors.NAME.view_centre:
    type: float
    unit: rad
    default: 0.0
    live: true
    accepts: [-6.3, 6.3]
  sensors.NAME.masked_sectors:
    type: float[]
    unit: rad
    default: []
    live: true
    accepts:
    - [-6.3, -6.3]
    - [6.3, 6.3]
  sensors.NAME.detection_probability:
    type: float
    unit: ''
    default: 0.9
    live: true
    accepts: [0.0, 1.0]
  sensors.NAME.falloff_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.falloff_rate:
    type: float
    unit: 1/m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.hidden_fraction:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  sensors.NAME.hidden_time:
    type: float
    unit: s
    default: 2.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  sensors.NAME.clutter_rate:
    type: float
    unit: 1/scan
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.target_radius:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.ghost_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  sensors.NAME.time_offset:
    type: float
    unit: s
    default: 0.0
    live: true
    accepts: [-10.0, 10.0]
  sensors.NAME.mount:
    type: float[]
    unit: m, m, rad
    default: [0.0, 0.0, 0.0]
    live: true
    accepts:
    - [-1000000000000.0, -1000000000000.0, -1000000000000.0]
    - [1000000000000.0, 1000000000000.0, 1000000000000.0]
  true_sensors.NAME.model:
    type: str
    unit: ''
    default: range-bearing
    live: true
    accepts: [range-bearing, bearing]
  true_sensors.NAME.range_std:
    type: float
    unit: m
    default: 0.1
    live: true
    accepts: [1.0e-06, 1000000000000.0]
  true_sensors.NAME.range_std_growth:
    type: float
    unit: m/m
    default: 0.0
    live: true
    accepts: [0.0, 1.0]
  true_sensors.NAME.bearing_std:
    type: float
    unit: rad
    default: 0.02
    live: true
    accepts: [1.0e-08, 1.0]
  true_sensors.NAME.lateral_std:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.doppler_std:
    type: float
    unit: m/s
    default: 0.3
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.group_distance:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.classes:
    type: str[]
    unit: ''
    default: []
    live: true
    accepts: []
  true_sensors.NAME.score_knots:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-1000000000000.0]
    - [1000000000000.0]
  true_sensors.NAME.score_log_odds:
    type: float[]
    unit: ''
    default: []
    live: true
    accepts:
    - [-30.0]
    - [30.0]
  true_sensors.NAME.lookalike_share:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  true_sensors.NAME.min_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.max_range:
    type: float
    unit: m
    default: 20.0
    live: true
    accepts: [5.0e-324, 1000000000.0]
  true_sensors.NAME.field_of_view:
    type: float
    unit: rad
    default: 6.283185307179586
    live: true
    accepts: [5.0e-324, 6.3]
  true_sensors.NAME.view_centre:
    type: float
    unit: rad
    default: 0.0
    live: true
    accepts: [-6.3, 6.3]
  true_sensors.NAME.masked_sectors:
    type: float[]
    unit: rad
    default: []
    live: true
    accepts:
    - [-6.3, -6.3]
    - [6.3, 6.3]
  true_sensors.NAME.detection_probability:
    type: float
    unit: ''
    default: 0.9
    live: true
    accepts: [0.0, 1.0]
  true_sensors.NAME.falloff_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.falloff_rate:
    type: float
    unit: 1/m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.hidden_fraction:
    type: float
    unit: ''
    default: 0.0
    live: true
    accepts: [0.0, 0.99]
  true_sensors.NAME.hidden_time:
    type: float
    unit: s
    default: 2.0
    live: true
    accepts: [5.0e-324, 1000000000000.0]
  true_sensors.NAME.clutter_rate:
    type: float
    unit: 1/scan
    default: 1.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.target_radius:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.ghost_range:
    type: float
    unit: m
    default: 0.0
    live: true
    accepts: [0.0, 1000000000000.0]
  true_sensors.NAME.time_offset:
    type: float
    unit: s
    default: 0.0
    live: true
    accepts: [-10.0, 10.0]
  true_sensors.NAME.mount:
    type: float[]
    unit: m, m, rad
    default: [0.0, 0.0, 0.0]
    live: true
    accepts:
    - [-1000000000000.0, -1000000000000.0, -1000000000000.0]
    - [1000000000000.0, 1000000000000.0, 1000000000000.0]
  birth_terms.NAME.probability:
    type: float
    unit: ''
    default: 0.02
    live: true
    accepts: [0.0, 1.0]
  birth_terms.NAME.mean:
    type: float[]
    unit: m, m, m/s, m/s, rad/s
    default: [0.0, 0.0, 0.0, 0.0, 0.0]
    live: true
    accepts:
    - [-1000000000000.0, -1000000000000.0, -1000000000000.0, -1000000000000.0, -1000000000000.0]
    - [1000000000000.0, 1000000000000.0, 1000000000000.0, 1000000000000.0, 1000000000000.0]
  birth_terms.NAME.std:
    type: float[]
    unit: m, m, m/s, m/s, rad/s
    default: [1.0, 1.0, 1.0, 1.0, 0.1]
    live: true
    accepts:
    - [5.0e-324, 5.0e-324, 5.0e-324, 5.0e-324, 5.0e-324]
    - [1000000000000.0, 1000000000000.0, 1000000000000.0, 1000000000000.0, 1000000000000.0]
  zones.NAME.corners:
    type: float[]
    unit: m
    default: []
    live: true
    accepts:
    - [-1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0]
  targets.NAME.state:
    type: float[]
    unit: m, m, m/s, m/s, rad/s
    default: [0.0, 0.0, 0.0, 0.0, 0.0]
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0, 1000000000.0]
  targets.NAME.birth_time:
    type: float
    unit: s
    default: 0.0
    live: false
    accepts: [-1000000000000.0, 1000000000000.0]
  targets.NAME.death_time:
    type: float
    unit: s
    default: 1000000000.0
    live: false
    accepts: [-1000000000000.0, 1000000000000.0]
  robots.NAME.start:
    type: float[]
    unit: m, m, rad
    default: [0.0, 0.0, 0.0]
    live: false
    accepts:
    - [-1000000000.0, -1000000000.0, -1000000000.0]
    - [1000000000.0, 1000000000.0, 1000000000.0]
scenarios: [bearings, paper, paper-cluster, paper-harsh, paper-literal, parting, plaza, plaza-wheeled,
  warehouse, warehouse-team, warehouse-wheeled]
messages:
  Density: [std_msgs/Header header, 'SensorState[] sensors', 'int64[] labels', 'float64[] existence',
    'bool[] reported', uint8 PARTICLES=0, uint8 GAUSSIANS=1, uint8 kind, uint8 dimension, 'int64[] sizes',
    'float64[] weights', 'float64[] states', 'float64[] covariances', 'float64[] undetected', uint32 grid_columns,
    float64 grid_resolution, 'float64[2] grid_origin']
  Detection: [float64 range, float64 bearing]
  DetectionArray: [std_msgs/Header header, string sensor_id, geometry_msgs/Pose sensor_pose, 'Detection[]
      detections']
  FullScan: [std_msgs/Header header, string sensor_id, geometry_msgs/Pose sensor_pose, 'Detection[] detections',
    'float64[] scores', 'string[] classes', 'float64[] covariances', 'float64[] dopplers', 'float64[]
      view', string map_frame, 'float64[] slip', string odometry_frame, 'float64[] odometry_origin', 'float64[]
      mount', 'float64[] assumed_mount']
  GroundTruth: [std_msgs/Header header, 'string[] ids', 'geometry_msgs/Point[] positions']
  PlanCosts: [std_msgs/Header header, bool goal_sent, string reason, 'geometry_msgs/Pose[] candidates',
    'float64[] costs']
  SensorState: [std_msgs/Header header, string sensor_id, geometry_msgs/Pose pose]
  SensorViews: ['string[] sensor_ids', 'float64[] starts', 'float64[] widths', 'float64[] min_ranges',
    'float64[] max_ranges']
  Track: [int64 label, float64 existence, geometry_msgs/Point position, geometry_msgs/Vector3 velocity,
    'float64[16] covariance']
  TrackArray: [std_msgs/Header header, 'Track[] tracks']
  TrackSources: [std_msgs/Header header, string topic, string sensor_id, 'int64[] labels', 'uint32[] detections']
executables: [demo, detector, go_to_goal, planner, simulator, tracker]
values:
  calibrated.yaml: {filter.type: lmb-gaussian, sensor.range_std: 0.0529, sensor.range_std_growth: 0.0,
    sensor.bearing_std: 0.00917, sensor.lateral_std: 0.0, sensor.min_range: 1.03, sensor.max_range: 11.8,
    sensor.field_of_view: 6.28, sensor.detection_probability: 0.903, sensor.hidden_fraction: 0.0, sensor.hidden_time: 2.0,
    sensor.target_radius: 0.0, sensor.clutter_rate: 0.5, motion.acceleration_std: 0.0001, motion.survival_probability: 0.98291,
    birth.speed_std: 0.283, birth.rate: 0.0345, birth.initial_count: 2.0, birth.learn: false, clutter.learn: false,
    report.confirm_existence: 0.6}
  calibrated_full.yaml:
    filter.type: lmb-gaussian
    sensor.range_std: 0.0529
    sensor.range_std_growth: 0.0
    sensor.bearing_std: 0.00917
    sensor.lateral_std: 0.0
    sensor.min_range: 1.03
    sensor.max_range: 11.8
    sensor.field_of_view: 6.28
    sensor.detection_probability: 0.903
    sensor.hidden_fraction: 0.0
    sensor.hidden_time: 2.0
    sensor.target_radius: 0.0
    sensor.clutter_rate: 0.0333
    sensor.score_knots: [0.2, 0.28, 0.34, 0.71, 0.84, 0.94, 0.99]
    sensor.score_log_odds: [-8.0, -5.44, -2.8, 0.01, 2.76, 5.4, 8.0]
    sensor.lookalike_share: 0.0
    motion.acceleration_std: 0.0001
    motion.survival_probability: 0.98291
    birth.speed_std: 0.283
    birth.rate: 0.0345
    birth.initial_count: 2.0
    birth.learn: false
    clutter.learn: false
    report.confirm_existence: 0.6
  crowd.yaml: {sensor.range_std: 0.05, sensor.bearing_std: 0.01, sensor.max_range: 15.0, sensor.detection_probability: 0.9,
    sensor.clutter_rate: 5.0, motion.acceleration_std: 0.25, motion.survival_probability: 0.985, birth.rate: 0.5,
    birth.initial_count: 5.0, birth.speed_std: 0.95, birth.learn: true, birth.cell_size: 0.6, filter.type: lmb-gaussian,
    report.confirm_existence: 0.5, report.drop_existence: 0.4, score.cutoff: 1.0}
  furnished.yaml:
    node.map_frame: map
    node.base_frame: base_link
    sensor.max_range: 8.0
    sensor.field_of_view: 6.2832
    platform.drive: differential
    platform.max_speed: 0.45
    platform.max_turn_rate: 1.0
    platform.radius: 0.3
    platform.standoff: 1.0
    input.pose_source: tf
    input.pose_timeout: 0.3
    detector.background: learned
    sensor.min_range: 0.2
    sensor.range_std: 0.1
    sensor.lateral_std: 0.1
    sensor.bearing_std: 0.005
    sensor.detection_probability: 0.9
    sensor.clutter_rate: 1.0
    sensor.hidden_fraction: 0.1
    sensor.hidden_time: 0.5
    sensor.ghost_range: 0.8
    exclude.robots: true
    exclude.behind_walls: true
    motion.acceleration_std: 1.0
    motion.survival_probability: 0.95
    birth.rate: 0.1
    birth.speed_std: 1.0
    birth.min_score: 0.5
    filter.type: lmb-gaussian
    report.max_position_std: 0.8
    platform.max_acceleration: 1.0
    platform.max_turn_acceleration: 3.0
    search.enabled: true
    planner.objective: gospa
    planner.period: 1.0
    planner.step_time: 3.0
    planner.horizon: 3
    planner.search_weight: 1.0
    planner.pull: 0.0
    planner.error_scale: 1.0
    planner.min_existence: 0.05
    planner.min_gain: 0.0
    goal.min_distance: 0.3
    goal.min_turn: 0.3
    goal.min_interval: 2.0
    node.start_time: 60.0
    map.workspace: [-12.0, -8.0, 12.0, -8.0, 12.0, 8.0, -12.0, 8.0]
    search.learn: true
    search.resolution: 1.0
    search.diffusion: 1.5
    planner.rings: 3
  gazebo.yaml:
    node.map_frame: map
    node.base_frame: base_link
    sensor.max_range: 5.0
    sensor.field_of_view: 6.2832
    platform.drive: differential
    platform.max_speed: 1.0
    platform.max_turn_rate: 1.5
    platform.radius: 0.25
    platform.standoff: 1.5
    input.pose_source: odometry
    input.pose_timeout: 0.3
    detector.background: learned
    sensor.min_range: 0.2
    sensor.range_std: 0.03
    sensor.lateral_std: 0.03
    sensor.bearing_std: 0.005
    sensor.detection_probability: 0.9
    sensor.clutter_rate: 1.0
    sensor.hidden_fraction: 0.1
    sensor.hidden_time: 0.5
    sensor.ghost_range: 0.8
    exclude.robots: true
    exclude.behind_walls: true
    motion.acceleration_std: 0.4
    motion.survival_probability: 0.95
    birth.rate: 0.1
    birth.speed_std: 1.0
    birth.min_score: 0.5
    filter.type: lmb-gaussian
    report.max_position_std: 0.8
    platform.max_acceleration: 1.0
    platform.max_turn_acceleration: 3.0
    search.enabled: false
    planner.objective: gospa
    planner.period: 0.5
    planner.step_time: 3.0
    planner.horizon: 3
    planner.search_weight: 1.5
    planner.pull: 0.2
    planner.error_scale: 1.0
    planner.min_existence: 0.3
    planner.min_gain: 0.02
    goal.min_distance: 0.3
    goal.min_turn: 0.3
    goal.min_interval: 0.5
    node.start_time: 10.0
    map.workspace: [-10.4, -7.4, 10.4, -7.4, 10.4, 7.4, -10.4, 7.4]
    sensor.falloff_range: 3.2
    sensor.falloff_rate: 0.2
  harbour.yaml: {sensor.range_std: 4.4, sensor.bearing_std: 0.007, sensor.lateral_std: 3.0, sensor.max_range: 500.0,
    sensor.detection_probability: 0.85, sensor.falloff_range: 200.0, sensor.falloff_rate: 0.002, sensor.hidden_fraction: 0.2,
    sensor.hidden_time: 4.0, sensor.clutter_rate: 12.0, clutter.learn: true, clutter.cell_size: 6.0, clutter.memory: 100.0,
    clutter.burst_size: 35.0, clutter.burst_memory: 8.0, motion.acceleration_std: 0.3, motion.survival_probability: 0.991,
    birth.rate: 0.0001, birth.initial_count: 0.7, birth.speed_std: 2.0, filter.type: lmb-gaussian, filter.components: 1,
    report.confirm_existence: 0.6, report.drop_existence: 0.5, report.max_position_std: 18.0, score.cutoff: 30.0}
  people_laser.yaml: {input.pose_source: message, detector.background: learned, sensor.range_std: 0.1,
    sensor.lateral_std: 0.1, sensor.bearing_std: 0.003, sensor.max_range: 30.0, sensor.detection_probability: 0.95,
    sensor.hidden_fraction: 0.1, sensor.hidden_time: 0.5, sensor.clutter_rate: 1.0, motion.acceleration_std: 1.0,
    motion.survival_probability: 0.95, birth.rate: 0.1, birth.speed_std: 1.0, birth.min_score: 0.5, filter.type: lmb-gaussian,
    report.max_position_std: 0.8}
  radar.yaml: {sensor.field_of_view: 2.1, sensor.min_range: 0.3, sensor.max_range: 20.0, sensor.group_distance: 0.5,
    sensor.range_std: 0.15, sensor.lateral_std: 0.15, sensor.bearing_std: 0.02, sensor.doppler_std: 0.3,
    sensor.detection_probability: 0.85, sensor.hidden_fraction: 0.2, sensor.hidden_time: 1.5, sensor.clutter_rate: 8.0,
    motion.acceleration_std: 0.7, motion.survival_probability: 0.95, birth.rate: 0.1, birth.speed_std: 1.0,
    report.max_position_std: 1.0, score.cutoff: 1.0}
  robot.yaml: {node.map_frame: map, node.base_frame: base_link, sensor.max_range: 8.0, sensor.field_of_view: 6.2832,
    platform.drive: differential, platform.max_speed: 0.4, platform.max_turn_rate: 1.0, platform.radius: 0.3,
    platform.standoff: 1.0, input.pose_source: tf, input.pose_timeout: 0.3, detector.background: learned,
    sensor.min_range: 0.2, sensor.range_std: 0.1, sensor.lateral_std: 0.1, sensor.bearing_std: 0.005,
    sensor.detection_probability: 0.9, sensor.clutter_rate: 1.0, sensor.hidden_fraction: 0.1, sensor.hidden_time: 0.5,
    sensor.ghost_range: 0.8, exclude.robots: true, exclude.behind_walls: true, motion.acceleration_std: 1.0,
    motion.survival_probability: 0.95, birth.rate: 0.1, birth.speed_std: 1.0, birth.min_score: 0.5, filter.type: lmb-gaussian,
    report.max_position_std: 0.8, platform.max_acceleration: 1.0, platform.max_turn_acceleration: 3.0,
    search.enabled: false, planner.objective: gospa, planner.period: 1.0, planner.step_time: 3.0, planner.horizon: 3,
    planner.search_weight: 1.5, planner.pull: 0.2, planner.error_scale: 1.0, planner.min_existence: 0.3,
    planner.min_gain: 0.02, goal.min_distance: 0.3, goal.min_turn: 0.3, goal.min_interval: 2.0}
  robot_team.yaml: {sensor.range_std: 0.04, sensor.range_std_growth: 0.015, sensor.bearing_std: 0.01,
    sensor.lateral_std: 0.025, sensor.min_range: 1.0, sensor.max_range: 8.0, sensor.field_of_view: 1.2,
    sensor.detection_probability: 0.8, sensor.falloff_range: 4.0, sensor.falloff_rate: 0.25, sensor.hidden_fraction: 0.5,
    sensor.hidden_time: 8.0, sensor.clutter_rate: 0.01, motion.acceleration_std: 0.009, motion.velocity_decay: 0.02,
    motion.survival_probability: 0.9995, birth.rate: 0.001, birth.initial_count: 1.0, birth.speed_std: 0.04,
    filter.type: lmb-gaussian, report.max_position_std: 1.4, score.cutoff: 1.0}
  scenario.yaml:
    world.scan_period: 0.5
    world.duration: 15.0
    world.seed: 3
    targets.anna.state: [3.0, -3.0, 0.0, 0.4, 0.0]
    targets.ben.state: [-4.0, 3.0, 0.4, 0.0, 0.0]
    sensor.max_range: 12.0
    sensor.range_std: 0.05
    sensor.bearing_std: 0.01
    sensor.clutter_rate: 0.5
    motion.acceleration_std: 0.05
    filter.type: lmb-gaussian
    filter.components: 1
    planner.directions: 4
    planner.rings: 1
    score.cutoff: 2.0
  sim.yaml: {node.lock_step: false, input.pose_source: message, goal.min_distance: 0.0, goal.min_turn: 0.0,
    goal.min_interval: 0.0}
