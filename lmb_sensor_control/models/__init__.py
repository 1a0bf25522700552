"""Models of motion, sensors, birth, clutter and the map, and the records that pass between parts."""
