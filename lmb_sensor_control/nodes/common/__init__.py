"""What the nodes share. Nothing here imports from a node's own folder.

Start with `base.py`, the class that every node derives from. The other modules are:

- `main.py` and `arguments.py` run a node as a process.
- `settings.py` holds a node's parameters, and `health.py` its diagnostics.
- `poses.py` finds where a sensor or a robot is, and `scan_queue.py` holds scans until then.
- `conversions.py` and `density.py` convert between the library's records and messages.
- `markers.py` and `framing.py` draw in RViz and fit its view to the scene.
"""
