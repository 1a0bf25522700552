"""The laser detector, which finds people in the scans of a fixed or a moving 2D laser.

Start reading at `detector.LaserDetector`, which takes each scan through these steps:

1. `sweep` normalises what the driver sent.
2. `odometry` finds the laser's own motion and de-skews the scan. It builds on `ego_motion`,
   `scan_matching` and `time_offset`.
3. `background` tells static structure from the rest, by comparison with earlier scans.
4. `candidates` groups the rest into possible people, with the clustering of `bodies`.
5. `scoring` rates each of them, mostly by the evidence of `motion_evidence` that it moves.
   `standing` remembers where those who walked have stopped.

`bank` keeps one detector for each laser. `grid` is no part of the detector: it builds an obstacle
grid for a planner that has no map.

These terms are used throughout:

- A *sweep* is the raw ranges of one LaserScan. A `Scan` is the detections that are made from it.
- A *return* is the point at which a beam hit something.
- An *object* is a cluster of neighbouring returns, such as a leg. A *body* is the one or more
  objects that are taken for one person.
- The *world* frame is the frame of scan matching. Its origin is the laser's first pose, and unlike
  the map it does not jump when localisation corrects itself.

Points are mostly complex numbers, x + iy, so that a rotation is a product.

The thresholds and weights were tuned together on the recordings that docs/laser.md lists. The text
beside each says what it trades off, and not that its value is the best. Measure a change with
benchmarks/laser.py.
"""
