"""The `detector` node."""
