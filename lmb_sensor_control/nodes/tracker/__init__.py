"""The `tracker` node, which runs a `Tracker` on detections or laser scans and publishes its tracks.

Start with `node.py`, which subscribes, updates the tracker and publishes. `track_outputs.py`
converts the tracks to the message types that other packages take, and `drawings.py` draws them in
RViz. The other modules prepare the node's input.
"""
