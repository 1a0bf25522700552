"""The `simulator` node, which puts the simulated world of `sim/` on ROS topics.

Start with `node.py`. `drawings.py` shows the truth in RViz, and `recorder.py` collects a run from
the topics for the demo's report.
"""
