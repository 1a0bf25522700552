"""Sensor control: choosing where a sensor should go next.

Start with `algorithm1.py`, the method of Gostar, Hoseinnezhad and Bab-Hadiashar, whose paper the
equation numbers here refer to. For each candidate command, `pims.py` updates the predicted tracks
with the measurements that an ideal sensor would make, and one of the `objectives/` gives the result
a cost. `planning/` builds a planner for real robots round that choice.

The update works on `multi_bernoulli.py` (the predicted tracks), `sensor_poses.py` (the candidates),
`bernoullis.py` (its results) and `particle_weights.py`. `sampling.py` replaces the ideal
measurements with random ones.

All commands are evaluated at once, so arrays have the leading axes (positions, headings). pD is the
probability of detection, r that of existence, and κ the intensity of clutter.
"""
