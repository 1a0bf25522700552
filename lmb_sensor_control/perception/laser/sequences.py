"""Compares neighbours in short 1D arrays, without the overhead of `np.roll` and `np.diff`."""

import numpy as np

from lmb_sensor_control.arrays import BoolArray


def rolled(values: np.ndarray, first: int) -> np.ndarray:
    """Return `np.roll(values, -first)`. With `first` = -1, that is each value's predecessor."""
    return np.concatenate([values[first:], values[:first]])


def run_starts(values: np.ndarray) -> BoolArray:
    """Which of `values` differ from the one before. The first always does."""
    begins = np.ones(len(values), dtype=bool)
    begins[1:] = values[1:] != values[:-1]
    return begins


def differences(values: np.ndarray, start: complex = 0) -> np.ndarray:
    """Return each of `values` minus the one before it, which for the first is `start`."""
    result = values.copy()
    result[1:] -= values[:-1]
    result[:1] -= start
    return result
