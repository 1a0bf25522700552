"""The laser detector: one sweep in, one scan of graded detections out."""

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
from lmb_sensor_control.perception.laser.candidates import Candidates, by_whole_objects
from lmb_sensor_control.perception.laser.ego_motion import PlacedSweep
from lmb_sensor_control.perception.laser.matching import ComplexArray, as_pairs
from lmb_sensor_control.perception.laser.odometry import Fix, Reckoning
from lmb_sensor_control.perception.laser.scoring import log_odds
from lmb_sensor_control.perception.laser.sweep import Sweep
from lmb_sensor_control.perception.laser.trails import Trails

_TIME_JUMP = 1.0
"""A sweep this many seconds older than the last one means that the clock began again."""
_LONGEST_PAUSE = 3.0
"""After this many seconds without a sweep, the laser may be anywhere."""
_SURE = 2.5
"""Log odds that make a body a walker, who may then stand for `settle_time`."""
_LEAST_SCORE, _RESTING_SCORE, _MOST_SCORE = 0.005, 0.6, 0.8
"""A higher score would let a walker who comes out of hiding start a second track at once."""
_PERSISTENCE = 0.5
"""Seconds for which a body must last where no background is removed. Sunlight sparkles."""
_ARMS_LENGTH = 0.6
"""Metres beyond which a walker who keeps pace with the laser is still no part of the robot."""


class LaserDetector:
    """Finds people in the sweeps of one laser."""

    def __init__(self, parameters: DetectorParameters, occupancy: OccupancyMap | None = None):
        self.occupancy = occupancy
        self._parameters = parameters
        self.reset()

    @property
    def time_offset(self) -> float | None:
        """Seconds to add to the scans' stamps to get the time of their poses; None if unknown."""
        return self._reckoning.clock.seconds

    def reset(self) -> None:
        """Forget what was learned."""
        self._reckoning = Reckoning()
        self._background = Background(self._parameters.wall_margin)
        self._trails = Trails()
        self._time: float | None = None

    def reconfigure(self, parameters: DetectorParameters) -> None:
        """Use new parameters. The learned background holds for one margin only."""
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
        """The centres of the bodies in `sweep`, which a laser at `pose` in the map made.

        A body that moves, or has stopped, scores 0.5 or more. One that may be furniture scores
        less, and one that is proven to be is left out. With a map there are no scores.
        """
        pose = checked_pose(pose, "the laser's pose").copy()
        if not np.isfinite(sweep.time):
            raise InputError(f"a scan's time must be finite, not {sweep.time}")
        if self._parameters.background == "map" and self.occupancy is None:
            raise InputError("detector.background is 'map', but there is no map")
        if self._time is not None and not -_TIME_JUMP <= sweep.time - self._time <= _LONGEST_PAUSE:
            self.reset()
        self._time = sweep.time
        placed, fix = self._reckoning.locate(sweep, pose, odometry)
        centres, scores = self._graded(placed, fix)
        return Scan(
            sweep.time,
            np.column_stack(range_and_bearing(fix.matched, as_pairs(centres))),
            fix.timely,
            sensor_id,
            scores=None if self._parameters.background == "map" else scores,
            view=sweep.view(),
            odometry=odometry,
            slip=fix.slip,
        )

    def _graded(self, placed: PlacedSweep, fix: Fix) -> tuple[ComplexArray, FloatArray]:
        """The centres of the bodies in the world, and their scores. Learns from the sweep."""
        background, parameters, time = self._background, self._parameters, placed.sweep.time
        background.look(placed)
        votes, ages = background.earlier(placed.to_world(placed.points)), background.ages()
        if parameters.background == "learned":
            wall = by_whole_objects(placed, votes.walls(ages), parameters)
        else:
            wall = self._on_the_map(placed, fix)
        carried = background.carried(placed)
        fixed = (carried > 0.8) & (np.abs(placed.points) < _ARMS_LENGTH) & ~wall
        bodies = Candidates.of(
            placed, wall | fixed, parameters, partial(self._trails.headings, background)
        )
        comparison = self._trails.compare(background, bodies)
        settled = bodies.share(votes.settled(ages))
        odds, velocities = log_odds(placed, bodies, votes, settled, comparison)

        walked = comparison.walked(settled > 1, odds > 0)
        walked[time - walked > parameters.settle_time] = -np.inf
        apart = (walked > -np.inf) & (np.abs(placed.from_world(bodies.centres)) > _ARMS_LENGTH)
        # The edge of a bracket flickers, and a whole panel does not.
        needed = np.interp(bodies.widths, (0.05, 0.2), (0.15, 0.7))
        own = (bodies.share(carried) > needed) & ~apart
        walked = np.where(own, -np.inf, np.where(odds > _SURE, time, walked))
        least = np.where(walked > -np.inf, _RESTING_SCORE, 0)
        scores = np.clip(expit(odds), least, _MOST_SCORE)

        velocities[odds < 0] = 0
        moving = bodies.returns_of((scores >= 0.5) | own) | fixed
        self._reckoning.learn(moving)
        if (slot := background.keep(placed, moving)) is not None:
            self._trails.keep(
                slot, bodies, bodies.solid * ~own, comparison.stillness, velocities, walked
            )
        if parameters.background == "none":
            lasting = bodies.solid * comparison.persistence(_PERSISTENCE)
            scores = np.clip(lasting**3, 5 * _LEAST_SCORE, _MOST_SCORE)
        shown = ~own & ((scores >= _LEAST_SCORE) | (parameters.background == "map"))
        return bodies.centres[shown], scores[shown]

    def _on_the_map(self, placed: PlacedSweep, fix: Fix) -> BoolArray:
        if self.occupancy is None or self._parameters.background != "map":
            return np.zeros(len(placed.points), dtype=bool)
        x, y, yaw = compose(fix.timely, compose(invert(fix.matched), placed.pose))
        positions = as_pairs(complex(x, y) + np.exp(1j * yaw) * placed.points)
        return self.occupancy.clearance(positions) <= self._parameters.wall_margin
