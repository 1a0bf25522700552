"""What a detector's score says: how much likelier it is for a target than for clutter."""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.parameters.tracking import SensorParameters

_SCORE_MARGIN = 0.01
"""Added to both s and 1 − s, so that a score of 0 or 1 gives odds of about 100 to 1, and no
certainty that later scans could not overturn."""


def off_scale(scores: FloatArray | None) -> bool:
    """Whether any score is outside 0 to 1, so that only `calibrate` can say what they mean."""
    return scores is not None and bool(((scores < 0) | (scores > 1)).any())


def score_odds(scores: FloatArray, model: SensorParameters) -> FloatArray:
    """Return p(s | target) / p(s | clutter) for each score s, and 1 for NaN.

    Without a learned curve in `score_knots`, the densities are taken to be 2s and 2(1 − s).
    """
    if model.score_knots:
        odds = np.exp(np.interp(scores, model.score_knots, model.score_log_odds))
    else:
        odds = (scores + _SCORE_MARGIN) / (1 + _SCORE_MARGIN - scores)
    return np.where(np.isnan(scores), 1.0, odds)
