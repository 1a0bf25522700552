"""The `detector` node, in `node.py`, which runs `perception/laser/` on live laser scans."""
