"""Reading and writing the YAML parameter files that the nodes and the command line share.

Start with `load_config` in `reader.py`, which turns a file and its base scenarios into a `Config`.
`sections.py` parses one file and decides which node gets which section, and `writer.py` writes the
commented file that `calibrate` produces.
"""
