"""The simulator: true targets, platforms, sensors, and the closed loop."""
