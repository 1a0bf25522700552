"""The occupancy map of a configuration: a Nav2 map file, or a list of boxes."""

import logging
import math
import warnings
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.yaml_file import read_yaml
from lmb_sensor_control.maps.occupancy import LETHAL, UNKNOWN, OccupancyMap, check_map_size
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.parameters.schema import Definition

_MARGIN_WITH_WORKSPACE = 1.0
"""Metres of free space round a map of boxes when a workspace already bounds the robots."""

_MARGIN_WITHOUT_WORKSPACE = 10.0
"""The same margin without a workspace. The map's edge then bounds the robots, so a smaller margin
confines them more, and a larger one needs more cells.
"""

_KEYS = {
    "image": Definition(None, "", "", kind=str),
    "resolution": Definition(None, "m", "", above=0),
    "origin": Definition(None, "m, m, rad", "", is_list=True, length=3),
    "occupied_thresh": Definition(None, "", "", at_least=0, at_most=1),
    "free_thresh": Definition(None, "", "", at_least=0, at_most=1),
    "negate": Definition(0, "", "", kind=int, at_least=0, at_most=1),
    "mode": Definition("trinary", "", "", kind=str, choices=("trinary", "scale", "raw")),
}
"""The keys of a Nav2 map file, with their defaults and limits. One without a default is required.
"""


def load_map(config: Config) -> OccupancyMap | None:
    """Return the map that `map.file` or `map.boxes` gives, or None if neither is set."""
    if config.map.file:
        return read_map(Path(config.map.file))
    return _box_map(config) if config.map.boxes else None


def read_map(path: Path) -> OccupancyMap:
    """Read a map's YAML file and its image, with the thresholds and modes of Nav2's map server."""
    document = read_yaml(path)
    try:
        settings = _settings(document)
        shades, opaque = _read_image(path.parent / Path(settings["image"]).expanduser())
        cells = _cell_values(settings)[shades]
        cells[~opaque] = UNKNOWN
        occupancy = OccupancyMap(cells[::-1], settings["resolution"], settings["origin"])
        if occupancy.warning:
            logging.getLogger(__name__).warning("%s: %s", path, occupancy.warning)
        return occupancy
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _settings(document: object) -> dict[str, Any]:
    if not isinstance(document, dict):
        raise InputError("a map file needs keys such as image, resolution and origin")
    given = {str(key).strip().lower(): value for key, value in document.items()}
    if isinstance(given.get("negate"), bool):
        given["negate"] = int(given["negate"])
    if isinstance(given.get("mode"), str):
        given["mode"] = given["mode"].lower()
    missing = [key for key, rule in _KEYS.items() if rule.default is None and key not in given]
    if missing:
        raise InputError(f"a map file needs the key {missing[0]}")
    settings = {key: rule.check(key, given.get(key, rule.default)) for key, rule in _KEYS.items()}
    if settings["free_thresh"] >= settings["occupied_thresh"]:
        raise InputError("free_thresh must be below occupied_thresh")
    return settings


def _read_image(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return each pixel's shade from 0 to 255, and whether it is opaque; both (rows, columns)."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)
            image = Image.open(path, formats=("PPM", "PNG", "BMP", "JPEG"))
        with image:
            check_map_size(image.height, image.width)
            if image.mode.startswith("I"):
                shades = (np.asarray(image) >> 8).astype(np.uint8)
                return shades, np.ones(shades.shape, dtype=bool)
            pixels = np.asarray(image.convert("RGBA"))
    except InputError:
        raise
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the image {path}: {cause}") from None
    total = pixels[..., 0].astype(np.uint16) + pixels[..., 1] + pixels[..., 2]
    return (total + 1) // 3, pixels[..., 3] == 255


def _cell_values(settings: dict[str, Any]) -> np.ndarray:
    """Return the table (256,) that turns a pixel's shade into a cell's occupancy value."""
    shade = np.arange(256)
    if settings["mode"] == "raw":
        return np.where(shade <= LETHAL, shade, UNKNOWN).astype(np.int8)
    occupied = shade / 255 if settings["negate"] else 1 - shade / 255
    low, high = settings["free_thresh"], settings["occupied_thresh"]
    between = UNKNOWN
    if settings["mode"] == "scale":
        between = np.rint(LETHAL * (occupied - low) / (high - low))
    return np.select([occupied > high, occupied < low], [LETHAL, 0], between).astype(np.int8)


def _box_map(config: Config) -> OccupancyMap:
    """Return a map that covers the boxes, the workspace and the robots' starts.

    Every cell that a box touches is occupied.
    """
    resolution = config.map.resolution
    boxes = np.reshape(config.map.boxes, (-1, 2, 2))
    starts = [value for robot in config.robots.values() for value in robot.start[:2]]
    points = np.reshape([*config.map.boxes, *config.map.workspace, *starts], (-1, 2))
    margin = _MARGIN_WITH_WORKSPACE if config.map.workspace else _MARGIN_WITHOUT_WORKSPACE
    origin = np.floor((points.min(axis=0) - margin) / resolution) * resolution
    columns, rows = (math.ceil(side / resolution) for side in points.max(axis=0) + margin - origin)
    try:
        check_map_size(rows, columns)
    except InputError as error:
        raise InputError(f"map.boxes at map.resolution {resolution:g}: {error}") from None
    cells = np.zeros((rows, columns), dtype=np.int8)
    for low, high in np.round((boxes - origin) / resolution, 4):
        left, bottom = np.floor(low).astype(int)
        right, top = np.ceil(high).astype(int)
        cells[bottom : max(top, bottom + 1), left : max(right, left + 1)] = LETHAL
    return OccupancyMap(cells, resolution, np.append(origin, 0.0))
