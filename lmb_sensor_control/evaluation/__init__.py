"""Metrics, reports, Monte Carlo studies and calibration."""
