"""The laser detector: it turns each sweep into a scan of detections with scores."""

from functools import partial

import numpy as np
from scipy.special import expit

from lmb_sensor_control.arrays import BoolArray, FloatArray
from lmb_sensor_control.errors import InputError
from lmb_sensor_control.maps.occupancy import OccupancyMap
from lmb_sensor_control.models.geometry import compose, invert, range_and_bearing
from lmb_sensor_control.models.records import Odometry, Scan, checked_pose
from lmb_sensor_control.parameters.robot import DetectorParameters
from lmb_sensor_control.perception.laser.background import Background
from lmb_sensor_control.perception.laser.candidates import Candidates, label_whole_objects
from lmb_sensor_control.perception.laser.ego_motion import DeskewedSweep
from lmb_sensor_control.perception.laser.motion_evidence import BodyHistory
from lmb_sensor_control.perception.laser.odometry import LaserOdometry, SweepPoses
from lmb_sensor_control.perception.laser.scan_matching import ComplexArray, as_pairs
from lmb_sensor_control.perception.laser.scoring import log_odds
from lmb_sensor_control.perception.laser.standing import StandingPlaces
from lmb_sensor_control.perception.laser.sweep import Sweep

_MAX_TIME_REVERSAL = 1.0
"""Seconds by which a sweep may be older than the last one. More means that the clock began again,
as when a bag loops, and resets the detector."""
_MAX_PAUSE = 3.0
"""Seconds without a sweep that reset the detector, because the laser may be anywhere by then."""

_WALKER_LOG_ODDS = 2.5
"""Log odds above which a body is known to have walked, and may then stand for `settle_time`. If it
is lower, furniture that once scored well by chance is reported for that long."""
_STANDING_SCORE = 0.6
"""The least score of a body that is known to have walked. It is above `_TARGET_SCORE`, so that a
person who stops does not join the background."""
_STANDING_STILLNESS = 0.9
"""The share of the last sweeps in which such a body must have kept its place for the place to be
remembered. If it is lower, places that a slow walker only passed are remembered too."""
_TARGET_SCORE = 0.5
"""Score from which a body is kept out of the background and of scan matching: even odds."""
_MIN_SCORE = 0.005
"""Score below which a body is not reported. Weak detections above it can still keep a track."""
_MAX_SCORE = 0.8
"""The cap on scores. With a higher one, a person who comes out of occlusion would start a second
track at once."""
_STATIC_VOTES = 1
"""A body stands where furniture is if more than this many older sweeps hit something static there.
One sweep alone may have hit a passer-by."""

_PERSISTENCE_TIME = 0.5
"""Seconds for which a body must last to get the full score if `detector.background` is `none`.
Sunlight causes false returns that are briefer. A longer time delays new tracks."""
_PERSISTENCE_POWER = 3
"""The score is then the share of that time to this power, so that half the time scores only 1/8."""
_MIN_PERSISTENCE_SCORE = 5 * _MIN_SCORE
"""The floor of that score. It is above `_MIN_SCORE`, so a body is reported from its first sweep."""

_ROBOT_RADIUS = 0.6
"""Metres from the laser within which whatever moves with it is a part of the robot. Farther away, a
body that has walked is taken for a person who keeps pace."""
_ROBOT_RETURN_SHARE = 0.8
"""A return within that radius is removed before clustering if it moved with the laser in more than
this share of the sweeps. If it is lower, a person close by loses returns."""
_ROBOT_PART_WIDTHS = (0.05, 0.2)
"""Metres: the widths of a thin and of a wide part of the robot, such as a bracket and a panel."""
_ROBOT_PART_SHARES = (0.15, 0.7)
"""The share of the sweeps in which a body of each of those widths must have moved with the laser to
be a part of the robot. A bracket needs less, because beams hit it only now and then."""


class LaserDetector:
    """Finds people in the sweeps of one laser, which must come in the order of time.

    It does not classify shapes. With the learned background it reports whatever has about the size
    of a person and has moved, so it reports a trolley and misses someone who has stood still from
    the start. `occupancy` is used only if `detector.background` is `map`.
    """

    def __init__(self, parameters: DetectorParameters, occupancy: OccupancyMap | None = None):
        self.occupancy = occupancy
        self._parameters = parameters
        self.reset()

    @property
    def time_offset(self) -> float | None:
        """Seconds to add to the scans' stamps to get the time of their poses; None if unknown."""
        return self._odometry.time_offset.seconds

    def reset(self) -> None:
        """Forget the background, the earlier bodies, the laser's motion and the time offset."""
        self._odometry = LaserOdometry()
        self._background = Background(self._parameters.wall_margin)
        self._history = BodyHistory()
        self._standing = StandingPlaces()
        self._time: float | None = None

    def reconfigure(self, parameters: DetectorParameters) -> None:
        """Use new parameters. A new `wall_margin` resets the detector, whose votes rest on it."""
        earlier, self._parameters = self._parameters, parameters
        if parameters.wall_margin != earlier.wall_margin:
            self.reset()

    def detect(
        self,
        sweep: Sweep,
        pose: FloatArray,
        sensor_id: str = "sensor",
        odometry: Odometry | None = None,
    ) -> Scan:
        """Return the range and bearing of each body in `sweep`, and learn from the sweep.

        `pose` (3,) is the laser's x, y and yaw in the map. `odometry` lets the detector tell a
        correction of that pose from motion.

        A body that moves, or has stopped lately, scores 0.5 or more. One that may be furniture
        scores less, and one that clearly is furniture is left out. If `detector.background` is
        `map`, there are no scores.
        """
        pose = checked_pose(pose, "the laser's pose").copy()
        if not np.isfinite(sweep.time):
            raise InputError(f"a scan's time must be finite, not {sweep.time}")
        if self._parameters.background == "map" and self.occupancy is None:
            raise InputError("detector.background is 'map', but there is no map")
        if (
            self._time is not None
            and not -_MAX_TIME_REVERSAL <= sweep.time - self._time <= _MAX_PAUSE
        ):
            self.reset()
        self._time = sweep.time
        deskewed, poses = self._odometry.locate(sweep, pose, odometry)
        centres, scores = self._score_bodies(deskewed, poses)
        return Scan(
            sweep.time,
            np.column_stack(range_and_bearing(poses.matched, as_pairs(centres))),
            poses.in_map,
            sensor_id,
            scores=None if self._parameters.background == "map" else scores,
            view=sweep.view(),
            odometry=odometry,
            slip=poses.slip,
        )

    def _score_bodies(
        self, deskewed: DeskewedSweep, poses: SweepPoses
    ) -> tuple[ComplexArray, FloatArray]:
        """Return the bodies' centres in the world and their scores, both (bodies,)."""
        background, parameters, time = self._background, self._parameters, deskewed.sweep.time

        # Remove the walls and the robot's nearest parts, and group the other returns into bodies.
        background.set_present(deskewed)
        votes = background.stored_votes(deskewed.to_world(deskewed.points))
        ages = background.ages()
        if parameters.background == "learned":
            wall = label_whole_objects(deskewed, votes.walls(ages), parameters)
        else:
            wall = self._on_the_map(deskewed, poses)
        carried = background.moved_with_laser(deskewed)
        robot_returns = (
            (carried > _ROBOT_RETURN_SHARE) & (np.abs(deskewed.points) < _ROBOT_RADIUS) & ~wall
        )
        bodies = Candidates.of(
            deskewed, wall | robot_returns, parameters, partial(self._history.headings, background)
        )

        evidence = self._history.compare(background, bodies)
        static_votes = bodies.mean_over_samples(votes.count_static(ages))
        odds, velocities = log_odds(deskewed, bodies, votes, static_votes, evidence)

        # `walked` is the time at which each body last walked, or -inf. It keeps the score of a
        # person who has stopped high until `settle_time` has passed.
        walked = evidence.last_walked(static_votes > _STATIC_VOTES, odds > 0)
        since = time - parameters.settle_time
        walked = np.maximum(walked, self._standing.last_walked(background, bodies, since))
        walked[time - walked > parameters.settle_time] = -np.inf
        person = (walked > -np.inf) & (np.abs(deskewed.from_world(bodies.centres)) > _ROBOT_RADIUS)
        needed = np.interp(bodies.widths, _ROBOT_PART_WIDTHS, _ROBOT_PART_SHARES)
        robot_part = (bodies.mean_over_samples(carried) > needed) & ~person
        walked = np.where(robot_part, -np.inf, np.where(odds > _WALKER_LOG_ODDS, time, walked))
        least = np.where(walked > -np.inf, _STANDING_SCORE, 0)
        scores = np.clip(expit(odds), least, _MAX_SCORE)

        # Store the sweep, with what moves marked so that it does not become background.
        velocities[odds < 0] = 0
        moving = bodies.returns_of((scores >= _TARGET_SCORE) | robot_part) | robot_returns
        self._odometry.update_keyframes(moving)
        if (slot := background.store(deskewed, moving)) is not None:
            self._history.store(
                slot, bodies, bodies.support * ~robot_part, evidence.stillness, velocities, walked
            )
            self._standing.store(bodies, walked, evidence.stillness > _STANDING_STILLNESS)

        if parameters.background == "none":
            lasting = bodies.support * evidence.persistence(_PERSISTENCE_TIME)
            scores = np.clip(lasting**_PERSISTENCE_POWER, _MIN_PERSISTENCE_SCORE, _MAX_SCORE)
        shown = ~robot_part & ((scores >= _MIN_SCORE) | (parameters.background == "map"))
        return bodies.centres[shown], scores[shown]

    def _on_the_map(self, deskewed: DeskewedSweep, poses: SweepPoses) -> BoolArray:
        """Which returns (returns,) are within `wall_margin` of the map's walls, if it is in use."""
        if self.occupancy is None or self._parameters.background != "map":
            return np.zeros(len(deskewed.points), dtype=bool)
        x, y, yaw = compose(poses.in_map, compose(invert(poses.matched), deskewed.pose))
        positions = as_pairs(complex(x, y) + np.exp(1j * yaw) * deskewed.points)
        return self.occupancy.clearance(positions) <= self._parameters.wall_margin
