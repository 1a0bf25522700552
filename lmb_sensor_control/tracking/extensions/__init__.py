"""What real sensors and places need beyond the paper's filter, with one effect in each file.

Start with `Extension` in `tracking/step.py`, and `Factors` in `tracking/factors.py`.
`mutual_occlusion.py` is the shortest example.
"""
