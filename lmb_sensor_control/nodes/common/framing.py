"""Chooses the part of the map that RViz shows, and a size of markers that suits that scale."""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.config import Config

_PIXELS = np.array([1020, 800])
"""The width and height in pixels of the 3D view, in the window that the shipped RViz files open."""

_UNIT_PIXELS = 4
"""The pixels that one unit of marker size covers, so that markers look the same at any scale."""

_RANGES_ACROSS = 2.2
"""The height of a view that follows the robot, in sensor ranges. Below 2 it would cut off the
sensor's field of view."""

_FAR_RANGES_ACROSS = 1.35
"""The height of the view in `far.rviz`, in sensor ranges. That file is for the paper's sensor."""

_WIDEST = 8.0
"""The greatest height of a view of the whole workspace, in sensor ranges. In a larger workspace the
field of view would be too small to see, so the view follows the robot."""

_MARGIN = 1.08
"""The size of the view over that of the workspace, which keeps its edges off the window's."""

FAR_RANGE = 100.0
"""The sensor range in metres above which `far.rviz` is used in place of `near.rviz`."""


def frame(config: Config) -> tuple[FloatArray | None, float]:
    """Return the view's centre (2,), or None to follow the robot, and its metres per pixel."""
    reach = max(sensor.max_range for sensor in (config.sensor, *config.sensors.values()))
    corners = np.reshape(config.map.workspace or config.map.boxes, (-1, 2))
    if len(corners):
        scale = _MARGIN * float((np.ptp(corners, axis=0) / _PIXELS).max())
        if 0 < scale * _PIXELS[1] <= _WIDEST * reach:
            return (corners.min(axis=0) + corners.max(axis=0)) / 2, scale
    across = _FAR_RANGES_ACROSS if reach > FAR_RANGE else _RANGES_ACROSS
    return None, across * reach / float(_PIXELS[1])


def marker_unit(config: Config) -> float:
    """Return the length in metres that the sizes of markers are multiples of."""
    return _UNIT_PIXELS * frame(config)[1]


def fitted_view(folder: Path, config: Config, has_map: bool) -> dict[str, Any]:
    """Return the RViz configuration from `folder` that suits `config`.

    Its camera is set to show the workspace, and displays that would stay empty are turned off.
    """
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
