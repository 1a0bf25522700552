"""The finished runs of a study on disk, so that it can be resumed and extended."""

import dataclasses
import hashlib
import json
import logging
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from lmb_sensor_control.errors import InputError
from lmb_sensor_control.files.atomic import atomic_write
from lmb_sensor_control.files.maps import load_map
from lmb_sensor_control.models.records import Truth
from lmb_sensor_control.parameters.config import COLLECTIONS, GROUPS, Config, is_retired

logger = logging.getLogger(__name__)


class RunStore:
    """One method's finished runs: a JSON file for each seed, and one for the settings of all.

    Opening a store raises an InputError if `folder` holds runs of this method with other settings.
    Runs from another version of the code give only a warning.
    """

    def __init__(
        self, folder: Path, label: str, config: Config, targets: Sequence[Truth] | None
    ) -> None:
        slug = re.sub(r"[^a-z0-9]+", "-", label.lower())[:40].strip("-")
        self._folder = folder / f"{slug}-{_digest([ascii(label).encode()])[:8]}"
        self._settings: dict[str, Any] = {
            "code": _code_digest(),
            "values": _values(config, targets),
        }
        self._has_runs = any(self._folder.glob("seed-*.json"))
        if not self._has_runs:
            return
        stored = _read(self._folder / "settings.json") or {}
        before, now = stored.get("values", {}), self._settings["values"]
        same_code = stored.get("code") == self._settings["code"]
        for name in sorted({*before, *now}):
            # Another version may have other parameters, but not other targets or robots.
            is_compared = (name in before and name in now) or name.split(".")[0] not in GROUPS
            if is_compared and before.get(name) != now.get(name) and not is_retired(name):
                raise InputError(
                    f"{self._folder} holds runs of {label!r} from another configuration: {name} "
                    f"was {str(before.get(name))[:60]} and is now {str(now.get(name))[:60]}; "
                    "choose another --out, or delete that folder"
                )
        if not same_code:
            logger.warning("%s holds runs from another version of the code", self._folder)

    def load(self, seed: int) -> dict[str, Any] | None:
        """Return the result for a seed, or None if it is absent or damaged."""
        return _read(self._folder / f"seed-{seed}.json")

    def save(self, seed: int, result: dict[str, Any]) -> None:
        """Keep the result for a seed."""
        if not self._has_runs:
            _write(self._folder / "settings.json", self._settings)
            self._has_runs = True
        _write(self._folder / f"seed-{seed}.json", result)


def _values(config: Config, targets: Sequence[Truth] | None) -> dict[str, Any]:
    """Return all that a run depends on but its seed, with defaults, as JSON would read it back."""
    groups = {name: getattr(config, name) for name in GROUPS}
    for name in COLLECTIONS:
        groups |= {f"{name}.{member}": group for member, group in getattr(config, name).items()}
    values = {
        f"{prefix}.{field}": value
        for prefix, group in groups.items()
        for field, value in dataclasses.asdict(group).items()
        if field != "seed"
    }
    if config.map.file and (grid := load_map(config)):
        place = repr((grid.cells.shape, grid.resolution, grid.origin.tolist()))
        values["map.file"] = _digest([place.encode(), grid.cells.tobytes()])
    frames = (ascii((t.time, t.ids, t.positions.tolist())).encode() for t in targets or ())
    values["--targets"] = _digest(frames) if targets else "not given"
    return json.loads(json.dumps(values))


def _code_digest() -> str:
    """Return a hash of the package's source files.

    `colcon build --symlink-install` leaves a dangling link where a file has been moved or deleted.
    """
    sources = filter(Path.is_file, Path(__file__).parents[1].rglob("*.py"))
    return _digest(path.read_bytes() for path in sorted(sources))


def _digest(parts: Iterable[bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update(part)
    return digest.hexdigest()[:16]


def _read(path: Path) -> dict[str, Any] | None:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None
    return content if isinstance(content, dict) else None


def _write(path: Path, content: dict[str, Any]) -> None:
    with atomic_write(path) as file:
        file.write(json.dumps(content))
