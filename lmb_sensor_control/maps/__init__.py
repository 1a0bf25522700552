"""Maps of the plane: where the obstacles are, and where events happen.

Start reading at `occupancy.OccupancyMap`, which says what a sensor can see and where a robot fits.
It casts its lines of sight with `sight`, and `routes` finds shortest paths on it. `fading_grid` is
independent of them: it holds densities that are learned while tracking, such as that of clutter.
"""
