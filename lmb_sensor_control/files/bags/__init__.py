"""Reads the scans in a ROS 1 or ROS 2 bag, without ROS.

Start with `read_bag` in `reader.py`. `opening.py` and `storage.py` get the messages out of the
file. `namespaces.py` decides which tf and odometry belong to a topic, `frames.py` interpolates
them, and `poses.py` places a sensor with them. `sensors.py` names the sensors, and hands their
messages to `perception/`, as the nodes do.
"""
