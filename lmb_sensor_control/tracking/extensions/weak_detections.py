"""Detections that score below `birth.min_score` keep a known target alive, but confirm no other."""

import numpy as np

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.tracking.step import Extension, Step


class WeakDetections(Extension):
    """Lets a weak detection update only a reported track that is sharp enough to claim it.

    Most weak detections are of things that were there all along, and that will be there in the next
    scan too. A vague track that took one would follow it from then on. So the track must explain
    the detection better than the scan's weak detections do, spread evenly over the view.
    """

    def allow(self, step: Step) -> BoolArray | None:
        scan, terms, tracks = step.scan, step.terms, step.tracks
        if scan.scores is None or scan.strong.all():
            return None
        others = np.count_nonzero(~scan.strong) / scan.sensor.view.volume
        likelier = tracks.existence[terms.track] * terms.likelihood > others
        return scan.strong[terms.measurement] | (likelier & (tracks.labels[terms.track] > 0))
