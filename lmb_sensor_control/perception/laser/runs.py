"""Neighbours in short 1D arrays. `np.roll` and `np.diff` take longer to start than to work."""

import numpy as np

from lmb_sensor_control.arrays import BoolArray


def rolled(values: np.ndarray, first: int) -> np.ndarray:
    """The ring of `values`, begun at the index `first`. With -1, each one's predecessor."""
    return np.concatenate([values[first:], values[:first]])


def changes(values: np.ndarray) -> BoolArray:
    """Which of `values` begin a run of equal ones."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = values[1:] != values[:-1]
    return begins


def steps(values: np.ndarray, start: complex = 0) -> np.ndarray:
    """Each of `values` less the one before it, which for the first is `start`."""
    result = values.copy()
    result[1:] -= values[:-1]
    result[:1] -= start
    return result
