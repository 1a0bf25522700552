# The planner's answer to one density, for one robot.

std_msgs/Header header           # the density's stamp, and the map frame
bool goal_sent                   # whether a goal went out on goal_pose
string reason                    # why none did
geometry_msgs/Pose[] candidates  # poses of the base; empty if no decision was made
float64[] costs                  # one for each candidate; the lowest wins
