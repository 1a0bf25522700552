"""The search grid: the expected number of targets that no sensor has detected, in each cell.

They form a Poisson process, and a scan multiplies their counts by 1 − pD (Williams, "Marginal
multi-Bernoulli filters", 2015). The grid starts new tracks, and tells the planner where to search.

`grids.py` has the records that the belief carries, and `area.py` the cells and the walls between
them. Most motion models use the extension in `targets.py`, which learns through `arrivals.py`. The
pedestrian model uses the one in `people.py`, which keeps those who stand apart from those who walk.
It moves them by `people_flow.py`, and learns where they usually are through `usual_people.py`.
"""
