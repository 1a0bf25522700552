"""Multi-target tracking with an LMB filter, and sensor control with PIMS and PEECS."""
