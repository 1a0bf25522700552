"""The ROS 2 nodes. Nothing outside this folder imports ROS."""

import pkgutil

import lmb_sensor_control

# `msg` is generated into the install space. Keep it in reach when a checkout is first on the path.
lmb_sensor_control.__path__ = pkgutil.extend_path(lmb_sensor_control.__path__, "lmb_sensor_control")
