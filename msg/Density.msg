# All that the tracker knows, and all that the planner needs.

std_msgs/Header header  # the time of the newest scan, and the map frame
SensorState[] sensors

# One entry for each track, tentative ones included.
int64[] labels          # negative until the track is first reported
float64[] existence
bool[] reported

# The density of each track is a weighted sum of components: particles, or Gaussians.
uint8 PARTICLES=0
uint8 GAUSSIANS=1
uint8 kind
uint8 dimension         # of the state: 4 for x, y, vx, vy; 5 with the turn rate
int64[] sizes           # how many components each track has; they follow in the order of the tracks
float64[] weights       # one for each component; those of a track sum to 1
float64[] states        # `dimension` values for each component
float64[] covariances   # `dimension` squared values for each Gaussian; empty for particles

# The expected number of undetected targets in each cell of a grid, row by row. Empty without search.
float64[] undetected
uint32 grid_columns
float64 grid_resolution  # m; 0 without search
float64[2] grid_origin   # x and y of the outer corner of the first cell
