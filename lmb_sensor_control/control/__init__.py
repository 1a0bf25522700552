"""Sensor control: commands, the PIMS update, objectives, look-ahead and the planner."""
