"""The laser detector."""
