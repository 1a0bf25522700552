"""Where each track was last detected, for the extensions that need it."""

import numpy as np

from lmb_sensor_control.tracking.step import Extension, Step


class LastPositions(Extension):
    """Keeps the attributes `first_position` and `last_position` up to date."""

    def learn(self, step: Step) -> None:
        old, places = step.attributes, step.tracks.positions
        new = ~old.first_position.any(axis=1, keepdims=True)
        step.attributes = old._replace(
            first_position=np.where(new, places, old.first_position),
            last_position=np.where(new | step.detected[:, None], places, old.last_position),
        )
