# How fresh each reported track is. The arrays are in the order of the TrackArray of the same stamp.

std_msgs/Header header  # the time of the newest scan, and the map frame
int64[] labels
float64[] unseen_time   # s since the track was last detected
bool[] only_predicted   # whether that is over half a second
float64[] standing      # probability that the target stands; empty unless the model has that mode
