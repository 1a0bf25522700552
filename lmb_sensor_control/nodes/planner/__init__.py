"""The `planner` node, which runs a `Planner` on the tracker's density and sends goals to robots.

Start with `node.py`. Its inputs come from `bases.py` (where each robot is), `obstacles.py`
(the costmap or the laser) and `interest.py` (clicks in RViz). Its goals leave through
`navigation.py`, which filters them with `goal_gate.py` and talks to Nav2 through `nav2_client.py`.
`drawings.py` shows the plans in RViz.
"""
