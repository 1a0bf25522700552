"""The ROS 2 nodes. Nothing outside this package imports ROS.

A node turns messages into the library's records, calls the library, and publishes the result.
`detector/`, `tracker/`, `planner/` and `simulator/` each hold one node, and `common/` holds what
they share. `go_to_goal.py` drives a robot that has no Nav2, `demo.py` runs a simulated closed loop
in one process, and `launching.py` has the parts of the launch files.

Start with `common/base.py`, and then read `node.py` in the folder of the node that interests you.
"""

import pkgutil

import lmb_sensor_control

# `msg` is generated into the install space. Keep it in reach when a checkout is first on the path.
lmb_sensor_control.__path__ = pkgutil.extend_path(lmb_sensor_control.__path__, "lmb_sensor_control")
