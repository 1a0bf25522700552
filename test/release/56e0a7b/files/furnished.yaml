# Our nodes in nav2.launch.py: robot.yaml, set to search the furnished hall.
/**:
  ros__parameters:
    scenario: robot.yaml
    node:
      start_time: 60.0        # there is no pose until AMCL is up
    map:
      workspace: [-12, -8,  12, -8,  12, 8,  -12, 8]
    platform:
      max_speed: 0.45
    search:
      enabled: true
      learn: true
      resolution: 1.0
      diffusion: 1.5
    planner:
      rings: 3
      search_weight: 1.0
      pull: 0.0
      min_existence: 0.05
      min_gain: 0.0
