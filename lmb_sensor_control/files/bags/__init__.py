"""Scans from bags."""
