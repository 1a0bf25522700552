"""Data association: the probability that each detection came from each track.

`marginals.py` is the default, and the place to start. `ranked.py` is the paper's truncation to the
best hypotheses. Both first split the problem into independent groups, with `graph.py`.
"""
