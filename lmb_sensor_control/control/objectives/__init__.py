"""The objectives, which give each candidate command a cost. Lower is better.

An objective is a function of a `pims.Update` that returns an array (positions, headings). Start
with `registry.py`, which lists them by name, and `peecs.py`, which has the paper's own.
`divergences.py` rewards information, `cardinality.py` looks at the number of targets, and
`gospa.py` at the expected tracking error.

In the formulas, r is a track's probability of existence, and c is `update.scale`: the position
error in metres at which a track counts as lost.
"""
