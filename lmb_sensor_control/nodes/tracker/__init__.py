"""The `tracker` node."""
