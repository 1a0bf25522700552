"""Readers for the messages of radars: a RadarScan in `scans.py`, a cloud in `point_clouds.py`."""
