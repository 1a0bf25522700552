"""The animated replay in a report. This module packs the data, and `assets/replay.js` plays it."""

import base64
import io
import json
from typing import Any

import numpy as np
from matplotlib.image import imsave

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.evaluation.page import COLOURS, asset, section
from lmb_sensor_control.evaluation.scene import Scene, detected_positions, evenly
from lmb_sensor_control.evaluation.scoring import TIME_TOLERANCE, nearest_times
from lmb_sensor_control.models.records import Estimates
from lmb_sensor_control.models.sensor import Sensor
from lmb_sensor_control.parameters.config import Config

MAX_FRAMES = 1500
"""The most frames in a replay. A longer run is thinned evenly, to bound the size of the file."""

MAX_MARKS = 150_000
"""About the most tracks, targets, detections and sensors in all frames together. A crowded scene
gets fewer frames, for the same reason.
"""

_UNITS_ACROSS = 20_000
"""Positions are stored as whole numbers, with this many units across the longer side of the scene.
More units stay exact at a higher zoom, but need more digits.
"""


def replay_section(scene: Scene, config: Config) -> str:
    """Return the HTML of the replay, with its controls, data and script."""
    packer = _Packer(scene)
    count = len(scene.estimates)
    sample = [packer.frame(scene.estimates[index]) for index in evenly(count, 40)]
    layers = ("tracks", "truth", "detections", "poses")
    marks = sum(len(frame[layer]) for frame in sample for layer in layers) / len(sample)
    chosen = evenly(count, min(MAX_FRAMES, int(MAX_MARKS / max(marks, 1))))
    models = [Sensor(config.sensor_for(sensor.name)) for sensor in scene.sensors]
    data = {
        "unit": packer.unit,
        "size": ((scene.bounds[1] - scene.bounds[0]) / packer.unit).tolist(),
        "colours": COLOURS,
        "map": packer.map(),
        "sensors": [
            {
                "name": sensor.name[:40],
                "colour": sensor.colour,
                "near": model.parameters.min_range / packer.unit,
                "far": min(model.parameters.max_range / packer.unit, 10 * _UNITS_ACROSS),
                "sectors": model.view.sectors,
            }
            for sensor, model in zip(scene.sensors, models, strict=True)
        ],
        "frames": [packer.frame(scene.estimates[index]) for index in chosen],
    }
    # Without "<", no name can end the script element.
    packed = json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")
    note = "Drag to pan, Ctrl and scroll to zoom, double-click to see it all."
    if len(chosen) < count:
        note += f" {len(chosen)} of {count} times are shown."
    body = (
        f"{asset('replay.html')}"
        f'<script id="replay-data" type="application/json">{packed}</script>\n'
        f"<script>\n{asset('replay.js')}</script>"
    )
    return section("Replay", note, body)


class _Packer:
    """Turns a scene into JSON data, with positions in steps of `unit` metres from its centre."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._centre = scene.bounds.mean(axis=0)
        self._truth_times = np.array([frame.time for frame in scene.truth])
        self._truth_period = _period(self._truth_times)
        self._scan_periods = [_period(sensor.times) for sensor in scene.sensors]
        self.unit = float((scene.bounds[1] - scene.bounds[0]).max() / _UNITS_ACROSS)

    def frame(self, estimates: Estimates) -> dict[str, Any]:
        """Return the tracks of one time, with the nearest truth and each sensor's latest scan."""
        scene, time = self._scene, estimates.time
        status = f"{time - scene.start:.2f} s · tracks: {len(estimates.labels)}"
        if predicted := np.count_nonzero(estimates.only_predicted):
            status += f", {predicted} only predicted"
        poses, detections, truth = [], [], []
        for number, sensor in enumerate(scene.sensors):
            latest = np.searchsorted(sensor.times, time + TIME_TOLERANCE) - 1
            if latest >= 0 and time - sensor.times[latest] <= 5 * self._scan_periods[number]:
                scan = scene.scans[sensor.indices[latest]]
                poses.append([number, *self._to_units(scan.pose[:2]), round(scan.pose[2], 3)])
                detections += self._to_units(detected_positions(scan))
        if scene.truth:
            nearest = scene.truth[nearest_times(self._truth_times, np.array([time]))[0]]
            if abs(nearest.time - time) <= self._truth_period:
                truth = self._to_units(nearest.positions)
                status += f" · targets: {len(truth)}"
        return {
            "time": round(time - scene.start, 3),
            "status": status,
            "poses": poses,
            "detections": detections,
            "truth": truth,
            "tracks": self._tracks(estimates),
        }

    def map(self) -> dict[str, Any] | None:
        """Return the map as a PNG image with its cell size and origin, or None without a map."""
        if self._scene.map_image is None:
            return None
        pixels, size, origin = self._scene.map_image
        image = io.BytesIO()
        imsave(image, pixels, format="png", origin="upper", metadata={"Software": None})  # type: ignore[dict-item]
        return {
            "image": "data:image/png;base64," + base64.b64encode(image.getvalue()).decode(),
            "cell": size / self.unit,
            "origin": [*self._to_units(origin[:2]), float(origin[2])],
        }

    def _tracks(self, estimates: Estimates) -> list[list[int]]:
        """Return each track's label, x, y, and its 2σ ellipse's half axes and angle in degrees.

        A track that is only predicted also has its tenths of a second unseen, and then 1 if its
        target probably stands.
        """
        variances, axes = np.linalg.eigh(np.nan_to_num(estimates.covariances[:, :2, :2]))
        radii = 2 * np.sqrt(np.maximum(variances[:, ::-1], 0)) / self.unit
        angles = np.degrees(np.arctan2(axes[:, 1, 1], axes[:, 0, 1]))
        positions = (estimates.positions - self._centre) / self.unit
        rows = np.column_stack(
            [estimates.labels, positions, np.minimum(radii, 10 * _UNITS_ACROSS), angles]
        )
        tracks: list[list[int]] = rows.round().astype(np.int64).tolist()
        if estimates.unseen_time is not None:
            for row in np.flatnonzero(estimates.only_predicted):
                stands = estimates.standing is not None and estimates.standing[row] > 0.5
                tracks[row] += [round(10 * min(estimates.unseen_time[row], 1e9)), int(stands)]
        return tracks

    def _to_units(self, positions: FloatArray) -> list[Any]:
        return ((positions - self._centre) / self.unit).round().astype(np.int64).tolist()


def _period(times: FloatArray) -> float:
    """Return the median step of the sorted `times` in seconds, with a margin for rounding."""
    return TIME_TOLERANCE + (float(np.median(np.diff(times))) if len(times) > 1 else 0.0)
