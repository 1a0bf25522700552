"""How much a body looks like someone who moves, as log odds.

The weights began as a logistic regression of real legs, pasted into the recordings of robots that
drove through offices, against all else there. They were then rounded, and adjusted to give few
false tracks.
"""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.perception.laser.background import Votes
from lmb_sensor_control.perception.laser.candidates import Candidates
from lmb_sensor_control.perception.laser.ego_motion import PlacedSweep
from lmb_sensor_control.perception.laser.matching import ComplexArray
from lmb_sensor_control.perception.laser.trails import Comparison

_BASE = -6.0
_TRAIL = 8.0
"""For each second of evidence."""
_ROOM = 3.5
_RANGE = -0.5
"""For each metre, up to `_FAR`. A tilt of the laser or an error of its yaw grows with range."""
_FAR = 8.0
_OCCUPIED = -1.0
"""For each earlier sweep that met something still in the body's place."""
_CLUTTER = -0.8
"""For each body nearby that has no trail, up to four."""
_TURNING = -1.5
"""For each radian per second, up to one."""
_ATTACHED = -2.0
_STILL = -2.0
_FLAT = -5.0
"""For a straight piece at 4 m or more, such as a tilted laser draws on the floor."""
_SPECK = 0.09
_HOPELESS = -2.0
"""No trail is looked for that could not lift the odds to this."""


def log_odds(
    placed: PlacedSweep,
    bodies: Candidates,
    votes: Votes,
    settled: FloatArray,
    comparison: Comparison,
) -> tuple[FloatArray, ComplexArray]:
    """The log odds and the velocity of each body. `settled` sweeps met its place still."""
    ranges = np.abs(placed.from_world(bodies.centres))
    pace = complex(*placed.velocity[:2]) * np.exp(1j * placed.pose[2])
    odds = (
        _BASE
        + _ROOM * bodies.room
        + _RANGE * np.minimum(ranges, _FAR)
        + _OCCUPIED * settled
        + _TURNING * min(abs(placed.velocity[2]), 1)
        + _ATTACHED * bodies.attached
        + _STILL * comparison.stillness
        + _FLAT * _flatness(bodies.outlines) * np.minimum(ranges / 4, 1)
    )
    trails, velocities = comparison.trails(votes, (_HOPELESS - odds) / _TRAIL, abs(pace))
    odds += _TRAIL * trails
    idle = bodies.centres[odds < _HOPELESS]
    nearby = (np.abs(bodies.centres[:, None] - idle) < 1.5).sum(axis=1) - (odds < _HOPELESS)
    odds += _CLUTTER * np.minimum(nearby, 4)

    # A laser's reflection in a glass wall is a speck that keeps pace with it along the wall.
    sight = (bodies.centres - complex(*placed.pose[:2])) / np.maximum(ranges, 1e-6)
    abeam = 1j * sight * (pace * sight.conj()).imag
    glint = (bodies.widths < _SPECK) & (np.abs(velocities - abeam) < 0.5 * np.abs(abeam))
    return np.where(glint, np.minimum(odds, _HOPELESS), odds), velocities


def _flatness(outlines: ComplexArray) -> FloatArray:
    """From 0 for what is narrow or bulges, to 1 for a straight piece wider than a person."""
    chords = outlines[:, -1:] - outlines[:, :1]
    lengths = np.abs(chords[:, 0])
    bulges = np.abs(((outlines - outlines[:, :1]) * chords.conj()).imag).max(axis=1)
    gaps = np.abs(outlines[:, 1:] - outlines[:, :-1]).max(axis=1)
    return np.clip(lengths / 0.25 - 1, 0, 1) * (bulges < 0.1 * lengths**2) * (gaps < 0.4 * lengths)
