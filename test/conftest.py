"""Fixtures and settings that all tests share."""

import logging
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]
# For their helper modules. Humble's pytest has no `pythonpath` option.
sys.path[:0] = [str(ROOT / "test" / name) for name in ("nodes", "release")]


@pytest.fixture(autouse=True)
def _plain_loggers():
    """Once `launch` is imported, new loggers do not propagate, which hides them from `caplog`."""
    logging.setLoggerClass(logging.Logger)
    for name in list(logging.root.manager.loggerDict):
        if name.startswith("lmb_sensor_control"):
            logging.getLogger(name).propagate = True


@pytest.fixture(scope="session")
def repository():
    return ROOT


@pytest.fixture(scope="session")
def recordings():
    """The folder of recorded data sets, which is not part of the repository."""
    folder = Path(os.environ.get("LMB_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no recorded data; set LMB_DATA to its folder")
    return folder
