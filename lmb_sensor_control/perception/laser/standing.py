"""Where people who were seen to walk now stand, for when the laser sees those places again."""

import numpy as np

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.perception.laser.background import Background
from lmb_sensor_control.perception.laser.candidates import SAMPLES, Candidates

_SAME_PLACE = 0.2
"""Metres within which a body is the person who stood there. It must cover the shift of the centre
when only one leg is in sight. If it is larger, furniture beside the place is taken for them."""
_LEG_WIDTH = 0.1
"""Metres. A body that is narrower than this, and under half as wide as the person was, is not them.
Otherwise the leg of a table near their place is taken for them once they have gone."""
_EMPTY_SHARE = 0.5
"""A person has left once beams pass through at least this share of their outline."""
_MAX_PLACES = 100
"""Places that are kept, which bounds the time. The newest come first."""

_PLACE = np.dtype([("centre", complex), ("outline", complex, SAMPLES), ("walked", float)])


class StandingPlaces:
    """Remembers each place until it is seen empty, however long it is hidden or out of view.

    The stored sweeps cannot do that, as they reach back only briefly. Without this memory, someone
    who stood while the laser looked away would join the background as soon as it looked back.
    """

    def __init__(self) -> None:
        self._places = np.zeros(0, dtype=_PLACE)

    def last_walked(self, background: Background, bodies: Candidates, since: float) -> FloatArray:
        """Return when the person in each body's place last walked, or -inf, (bodies,).

        This also forgets the places that the present sweep shows empty, and those of people who
        have not walked `since` that time.
        """
        places = self._places[self._places["walked"] >= since]
        if not len(places):
            self._places = places
            return np.full(len(bodies), -np.inf)
        distances = np.abs(bodies.centres[:, None] - places["centre"])
        widths = np.abs(places["outline"][:, -1] - places["outline"][:, 0])
        distances[bodies.widths[:, None] < np.minimum(widths / 2, _LEG_WIDTH)] = np.inf
        same = (distances < _SAME_PLACE) & (distances == distances.min(axis=0, initial=np.inf))
        passed = background.present_votes(places["outline"].ravel()).passed.reshape(-1, SAMPLES)
        self._places = places[same.any(axis=0) | (passed.mean(axis=1) < _EMPTY_SHARE)]
        return np.where(same, places["walked"], -np.inf).max(axis=1)

    def store(self, bodies: Candidates, walked: FloatArray, still: BoolArray) -> None:
        """Remember the `bodies` that are `still` and have `walked`; both are (bodies,)."""
        standing = still & (walked > -np.inf)
        if not standing.any():
            return
        new = np.zeros(np.count_nonzero(standing), dtype=_PLACE)
        new["centre"], new["outline"] = bodies.centres[standing], bodies.outlines[standing]
        new["walked"] = walked[standing]
        apart = (np.abs(new["centre"][:, None] - self._places["centre"]) >= _SAME_PLACE).all(axis=0)
        self._places = np.concatenate([new, self._places[apart]])[:_MAX_PLACES]
