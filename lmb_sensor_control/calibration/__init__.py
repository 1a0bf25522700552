"""Estimating a tracker's parameters from a recording."""
