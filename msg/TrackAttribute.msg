# One thing that the tracker knows of each track of a FullDensity, in the order of its labels.
#
# "ghost" and "lookalike" are the probabilities that a track is a reflection, or an object that the
# detector mistakes for a target. "unseen_time" is the seconds since its last detection. Other names
# are the tracker's own, and may come and go; a reader skips those that it does not know.

string name
float64[] values  # equally many for each track, or empty for a text
string[] texts    # one for each track, or empty for numbers
