"""Turns sensor messages into scans of detections, for the nodes and for bags alike, without ROS.

Start with `message_types.py`. Its table gives the reader of each type of message, and a new
sensor's message goes there. A message takes three steps:

1. Its reader returns the `Contents` (`contents.py`), which are still in the message's own frame.
   The readers are in `object_lists.py`, `own_messages.py` and `radar/`.
2. A node or the bag reader finds the sensor's 3D pose in the map, as a `Placement`
   (`placement.py`). Both use `robot_frames.py` to get it from tf.
3. `projection.py` projects the contents onto the ground plane, which gives a `Scan`.

A LaserScan holds beams and not detections, so its beams are projected first, and the detector in
`laser/` then finds the targets.
"""
