# The tracker's whole belief: a Density, and all that a Density has no fields for.

Density density  # its `undetected` is empty if the two grids of undetected people below are given
SensorViews views

# The mode of motion of each component of `density`; empty if the motion model has only one.
# The pedestrian model has 0 for standing, 1 for walking steadily and 2 for turning.
uint8[] modes
float64 stay_time  # s; the learned mean time for which someone stands, or 0 if none is learned

TrackAttribute[] attributes

# Expected numbers of people in the cells of the density's grid, row by row. All four are empty
# unless the tracker searches with the pedestrian model.
float64[] undetected_standing
float64[] undetected_walking
float64[] usual_standing  # the mean over time, of tracked and undetected people
float64[] usual_walking
