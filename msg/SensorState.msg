# The last scan that the tracker used from one sensor.

std_msgs/Header header   # when the scan was made, and the sensor's frame
string sensor_id
geometry_msgs/Pose pose  # of the sensor at that time, in the map frame
