# The reported tracks.

std_msgs/Header header  # the time of the newest scan, and the map frame
Track[] tracks
