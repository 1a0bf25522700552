"""The tracker, which turns scans into labelled tracks and into the belief that a planner needs.

Start with `Tracker.update` in `tracker.py`, which runs six stages on a `Step`. What real sensors
and places need beyond the paper's filter is in `extensions/`, and `parts.py` assembles those.
`reporting.py` decides which tracks the user gets. `smoothing.py` revises them after a recording.
"""
