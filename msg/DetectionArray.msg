# One scan of one sensor. Publish it when it is empty too: that says "looked, and saw nothing".

std_msgs/Header header          # when the scan was made, and the sensor's frame
string sensor_id                # selects the parameters sensors.<sensor_id>; may be empty
geometry_msgs/Pose sensor_pose  # in the map frame; read only if input.pose_source is "message"
Detection[] detections
