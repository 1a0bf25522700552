"""What the simulator shows in RViz."""

from collections.abc import Mapping

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.models.records import Truth
from lmb_sensor_control.nodes.common.markers import WHITE, Sketch


def draw_truth(sketch: Sketch, truth: Truth, robots: Mapping[str, FloatArray]) -> None:
    """Draw a dot at each true target, and an arrow at the pose (3,) of each robot."""
    sketch.dots("targets", truth.positions, np.array([1.0, 1.0, 1.0, 0.35]), 4.5)
    for pose in robots.values():
        sketch.arrow("robots", pose, WHITE)
