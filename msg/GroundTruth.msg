# The simulator's true targets.

std_msgs/Header header
string[] ids
geometry_msgs/Point[] positions  # one for each id
