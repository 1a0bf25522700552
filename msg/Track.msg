# One tracked target.

int64 label                     # stays the same for the life of the track
float64 existence               # probability that the target exists
geometry_msgs/Point position    # m; z is 0
geometry_msgs/Vector3 velocity  # m/s, along the map's axes; z is 0
float64[16] covariance          # of x, y, vx, vy, row by row
