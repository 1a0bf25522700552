"""Multi-target tracking with an LMB filter, and sensor control with PIMS and PEECS.

The names here are the public API. They load on first use, so that importing the ROS messages or
starting the command line does not wait for SciPy.
"""

import importlib
from typing import Any

_MODULES = {
    "errors": ("InputError",),
    "parameters.config": ("Config",),
    "models.records": ("Scan", "Estimates", "Truth"),
    "maps.occupancy": ("OccupancyMap",),
    "models.measurement": ("MeasurementModel", "RangeBearing"),
    "models.motion": ("MotionModel", "ExtraState"),
    "densities.protocol": ("Densities", "Likelihoods"),
    "filters.tracks": ("Filter", "Posterior"),
    "filters.lmb": ("LmbFilter",),
    "tracking.tracker": ("Tracker", "track_scans"),
    "tracking.smoothing": ("smooth_scans",),
    "control.planning.planner": ("Planner", "Plan"),
    "control.objectives.registry": ("Objective",),
    "files.parameters.reader": ("load_config",),
    "files.maps": ("load_map",),
    "files.tables.detections": ("read_detections", "write_detections"),
    "files.tables.tracks": ("read_tracks", "write_tracks"),
    "files.tables.truth": ("read_truth", "write_truth"),
    "sim.loop": ("run_closed_loop",),
    "evaluation.metrics": ("ospa", "gospa"),
    "evaluation.scoring": ("score",),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
