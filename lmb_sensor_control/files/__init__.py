"""Reading and writing files. None of it needs ROS.

`tables/` handles CSV files of detections, tracks and truth, `bags/` reads ROS bags, `parameters/`
handles parameter files, and `maps.py` reads occupancy maps. They build on `text.py` (encodings),
`yaml_file.py` (YAML within limits) and `atomic.py` (writing without loss). A bad file raises an
InputError that names it.

Start with `tables/detections.py` or `bags/reader.py`, which turn a recording into scans.
"""
