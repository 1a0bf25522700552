"""Whole trajectories of a recording: the tracker forwards, and then a smoother backwards."""

import logging
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lmb_sensor_control.arrays import TINY, BoolArray, FloatArray, IntArray, transposed
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.motion import Forecast, SwitchingModel
from lmb_sensor_control.models.motion.base import KINEMATICS, POSITION
from lmb_sensor_control.models.motion.pedestrian import STANDING, Pedestrian
from lmb_sensor_control.models.records import Estimates, Scan
from lmb_sensor_control.parameters.config import Config
from lmb_sensor_control.tracking.extensions.exclusions import in_zones
from lmb_sensor_control.tracking.history import RememberingTracker, Snapshot

_LEAST_DEATH = 1e-6
"""The least probability of dying in one step. With 0, a track that vanishes would be judged never
to have existed."""

logger = logging.getLogger(__name__)


def smooth_scans(
    scans: Iterable[Scan], config: Config, occupancy: OccupancyMap | None = None
) -> list[Estimates]:
    """As `track_scans`, but each track is judged and placed by all scans, the later ones too.

    A track runs from its first detection to its last, without gaps. One that the later scans show
    to have been clutter is left out.
    """
    tracker = RememberingTracker(config, occupancy)
    for scan in scans:
        tracker.update(scan)
    for line in tracker.warnings():
        logger.warning("%s", line)
    # CB-MeMBer shares a target's existence among several tracks, so hindsight cannot judge one.
    least_death = 1.0 if config.filter.type == "cbmember" else _LEAST_DEATH
    frames: list[Snapshot] = []
    later: Snapshot | None = None
    while tracker.history:
        later = _smoothed(tracker.history.pop(), later, least_death)
        if not frames or later.time != frames[-1].time:
            frames.append(later.take(np.flatnonzero(later.reported & later.ever_seen)))
    credible = _credible(frames)
    return [_estimates(frame, credible, config) for frame in reversed(frames)]


def _smoothed(now: Snapshot, later: Snapshot | None, least_death: float) -> Snapshot:
    """`now` given all scans, from the smoothed snapshot after it.

    The state follows Rauch, Tung and Striebel (1965), and the existence r its Bernoulli form:

        G = Cov(x, x') Cov(x')⁻¹       x ← x + G (x' − predicted)
        r ← r' + (1 − r') · r(1 − pS) / (1 − r·pS)

    In the result, a track is `reported` up to the last detection at which it is likely.
    """
    if later is None or later.dt is None:
        return replace(now, reported=now.reported & now.seen & (now.states.existence > 0.5))
    rows, heirs = _heirs(now, later)
    death = np.maximum(1 - now.states.survival(later.dt)[rows], least_death)
    # A track without an heir may only have been lost from view, and keeps its existence.
    existence, own = now.states.existence.copy(), now.states.existence[rows]
    if_gone = own * death / (1 - own + own * death)
    existence[rows] = if_gone + later.states.existence[heirs] * (1 - if_gone)
    reported = now.reported & now.seen & (existence > 0.5)

    # Past its last detection a track has nothing to tell.
    rows, heirs = rows[later.reported[heirs]], heirs[later.reported[heirs]]
    means, covariances = (moment.copy() for moment in now.states.moments())
    labels, (later_means, later_covariances) = now.labels.copy(), later.states.moments()
    reported[rows], labels[rows] = True, later.labels[heirs]
    gain, spread = np.eye(means.shape[1]), covariances[rows]
    if later.dt:
        cross, spread = now.states.take(rows).joint_covariances(later.dt)
        gain = cross @ np.linalg.pinv(spread, hermitian=True)
    means[rows] += (gain @ (later_means - later.predicted)[heirs, :, None])[..., 0]
    covariances[rows] += gain @ (later_covariances[heirs] - spread) @ transposed(gain)
    classes = now.classes
    if later.classes is not None:
        classes = np.full(len(labels), "", object) if classes is None else classes.astype(object)
        classes[rows] = later.classes[heirs]
    weights = now.states.weights.copy()
    weights[rows] = _smoothed_modes(now.states.take(rows), later.states.weights[heirs], later.dt)
    states = Forecast.of_gaussians(now.states.motion, existence, means, covariances, weights)
    return replace(now, labels=labels, states=states, reported=reported, classes=classes)


def _smoothed_modes(now: Forecast, later: FloatArray, dt: float) -> FloatArray:
    """The probabilities (tracks, modes) of the modes `now`, from the smoothed ones `dt` later.

    P(i | all scans) = Σⱼ P(i | j next, the scans so far) · P(j next | all scans)
    """
    if not dt or not isinstance(now.motion, SwitchingModel):
        return later
    flow = now.flow(now.motion, dt) + TINY
    return np.einsum("nij,nj->ni", flow / flow.sum(axis=1, keepdims=True), later)


def _heirs(now: Snapshot, later: Snapshot) -> tuple[IntArray, IntArray]:
    """The rows of the tracks that continue in `later`, and their rows there.

    Where a filter splits one track into several, the one that keeps the label continues it.
    """
    heirs = np.flatnonzero(np.isin(later.parents, now.keys))
    rows = np.searchsorted(now.keys, later.parents[heirs])
    allowed = (now.labels[rows] < 0) | (now.labels[rows] == later.labels[heirs])
    rows, heirs = rows[allowed], heirs[allowed]
    best = np.argsort(-(later.states.existence + later.reported)[heirs], kind="stable")
    rows, firsts = np.unique(rows[best], return_index=True)
    return rows, heirs[best[firsts]]


def _credible(frames: list[Snapshot]) -> BoolArray:
    """For each label, whether its track was on average taken for a target while it was detected."""
    labels = np.concatenate([np.zeros(0, int), *(frame.labels[frame.seen] for frame in frames)])
    genuine = np.concatenate([[], *(frame.genuine[frame.seen] for frame in frames)])
    return np.bincount(labels, genuine - 0.5) > 0


def _estimates(snapshot: Snapshot, credible: BoolArray, config: Config) -> Estimates:
    excluded = in_zones(config.zones.values(), snapshot.states.moments()[0][:, POSITION])
    rows = np.flatnonzero(credible[snapshot.labels] & ~excluded)
    shown = snapshot.take(rows[np.argsort(snapshot.labels[rows])])
    classes = None if shown.classes is None else tuple(shown.classes.tolist())
    existence, (means, covariances) = shown.states.existence, shown.states.moments()
    states = means[:, KINEMATICS], covariances[:, KINEMATICS, KINEMATICS]
    people = isinstance(shown.states.motion, Pedestrian)
    return Estimates(
        shown.time,
        shown.labels,
        existence,
        *states,
        classes,
        shown.sources,
        shown.unseen_time,
        shown.states.weights[:, STANDING].clip(0, 1) if people else None,
    )
