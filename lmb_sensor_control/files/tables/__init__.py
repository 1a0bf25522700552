"""The CSV files: detections, tracks, truth, and which detection fed which track.

Start with the module of the file that interests you: `detections.py`, `tracks.py`, `truth.py` or
`sources.py`. The columns of a detections file are in `scan_columns.py` and `detection_columns.py`,
and `scan_writer.py` writes one. `frames.py` reads what tracks and truth files have in common.

All readers use `table.py`, which turns rows into arrays. It finds the columns and their units with
`header.py`, and parses single values with `cells.py`.
"""
