"""Models of motion, sensors, birth, clutter and the map, and the records between them."""
