"""The tracker, which turns scans into labelled tracks and into the belief that a planner needs.

Start with `Tracker.update` in `tracker.py`, which runs six stages on a `Step`. What real sensors
and places need beyond the paper's filter is in `extensions/`, and `parts.py` assembles those.
`evidence.py` weighs a scan by its rate, `lost_tracks.py` gives tracks up, and `reporting.py`
decides which ones the user gets. `smoothing.py` revises them after a recording.
"""
