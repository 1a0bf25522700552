"""The simulator, which needs no ROS: true targets, moving robots, their sensors, and the loop.

Start with `loop.py`, which joins the simulated world to the tracker and the planner, and then read
`world.py`. The world's targets come from `targets.py` and `walkers.py`, its robots move by
`platform.py` or `wheeled_base.py`, and `sensing.py` draws their detections. `tripod.py` places a
fixed sensor as a baseline, and `conduct.py` measures how the robots behaved.

`furnished.py` and `furnished_sdf.py` stand apart: they build a hall with people for Gazebo.
"""
