"""What RViz's window should hold, and so how large the markers must be."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.config import Config

_PIXELS = np.array([1020, 800])
"""Of the picture, in the window that the shipped views open."""

_UNIT_PIXELS = 4
_RANGES_ACROSS = 2.2
"""Times the sensor's range that a view which follows the robot is high."""

_FAR_RANGES_ACROSS = 1.35
"""The same of `far.rviz`, for the paper's sensor."""

_WIDEST = 8.0
"""Times the sensor's range that a view may be high, to show all of the workspace."""

FAR_RANGE = 100.0
"""Metres of sensor range from which `far.rviz` is the view."""


def frame(config: Config) -> tuple[FloatArray | None, float]:
    """The centre (2,) of the view, or None to follow the robot, and its metres per pixel."""
    reach = max(sensor.max_range for sensor in (config.sensor, *config.sensors.values()))
    corners = np.reshape(config.map.workspace or config.map.boxes, (-1, 2))
    if len(corners):
        scale = 1.08 * float((np.ptp(corners, axis=0) / _PIXELS).max())
        if 0 < scale * _PIXELS[1] <= _WIDEST * reach:
            return (corners.min(axis=0) + corners.max(axis=0)) / 2, scale
    across = _FAR_RANGES_ACROSS if reach > FAR_RANGE else _RANGES_ACROSS
    return None, across * reach / float(_PIXELS[1])


def marker_unit(config: Config) -> float:
    """The metres that markers are sized in: a few pixels of the view."""
    return _UNIT_PIXELS * frame(config)[1]


def fitted_view(folder: Path, config: Config, has_map: bool) -> dict[str, Any]:
    """The view of `folder` that suits `config`, framed, and without displays that stay empty."""
    far = config.sensor.max_range > FAR_RANGE
    view: dict[str, Any] = yaml.safe_load(
        (folder / ("far.rviz" if far else "near.rviz")).read_text(encoding="utf-8")
    )
    manager = view["Visualization Manager"]
    manager["Global Options"]["Fixed Frame"] = config.node.map_frame
    wanted = {"map": has_map, "search_grid": config.search.enabled}
    for display in manager["Displays"]:
        display["Enabled"] = wanted.get(display.get("Topic", {}).get("Value"), True)
    camera, (centre, scale) = manager["Views"]["Current"], frame(config)
    if centre is not None:
        camera |= {"Scale": 1 / scale, "X": float(centre[0]), "Y": float(centre[1])}
    elif not far:
        robot = f"{next(iter(config.robots))}/" if len(config.robots) > 1 else ""
        camera |= {"Scale": 1 / scale, "X": 0, "Y": 0}
        camera["Target Frame"] = robot + config.node.base_frame
    return view
