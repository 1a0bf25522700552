"""The planner, which turns the tracker's belief into a goal for each robot.

Start with `planner.py`. It leaves each robot's decision to `stepwise.py`, for a base that makes one
step at a time as in the paper, or to `wheeled.py`, for a base with inertia. `baselines.py` has
simple rules to compare them with. The other modules propose candidates, reject unsafe ones, and add
costs to those of Algorithm 1, for search, following and teams.
"""
