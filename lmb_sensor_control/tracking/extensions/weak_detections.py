"""Detections that score below `birth.min_score` keep a known target alive, but confirm no other."""

from lmb_sensor_control.arrays import BoolArray
from lmb_sensor_control.tracking.step import Extension, Step


class WeakDetections(Extension):
    """Lets a weak detection update only a track that has been reported."""

    def allow(self, step: Step) -> BoolArray | None:
        scan, terms = step.scan, step.terms
        if scan.scores is None or scan.strong.all():
            return None
        return scan.strong[terms.measurement] | (step.tracks.labels[terms.track] > 0)
