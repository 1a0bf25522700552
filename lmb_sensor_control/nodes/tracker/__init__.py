"""The `tracker` node.

Start with `node.py`. On the way in, `full_scans.py` picks one of a detector's two messages for each
scan, and `stamps.py` checks the stamp. On the way out, `track_outputs.py` publishes the tracks in
standard message types, and `drawings.py` draws them for RViz.
"""
