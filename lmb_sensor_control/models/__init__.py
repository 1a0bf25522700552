"""The models of targets and sensors that the tracker, the planner and the simulator share.

Start reading at `records`, which has the data that go in and come out, and then at `sensor`.

- `motion` and `birth` model the targets.
- `sensor` combines a `field_of_view`, a detection probability, clutter and a measurement model from
  `measurement` or `bearing`. `shadows` adds the occlusion of targets by each other.
- `sensor_scan` prepares a scan for the filter. It draws on `scores`, `doppler`, `own_noise` and
  `grouping` for what a detection may carry besides its range and bearing.
- `geometry` has the planar poses and transforms.
"""
