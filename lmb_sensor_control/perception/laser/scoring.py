"""Scores each body with the log odds that it is someone who moves.

The log odds are a weighted sum of features. The weights began as a logistic regression of real
legs, pasted into the recordings of robots that drove through offices, against all else there. They
were then rounded, and adjusted to give few false tracks.
"""

import numpy as np

from lmb_sensor_control.arrays import FloatArray
from lmb_sensor_control.perception.laser.background import Votes
from lmb_sensor_control.perception.laser.candidates import Candidates
from lmb_sensor_control.perception.laser.ego_motion import DeskewedSweep
from lmb_sensor_control.perception.laser.motion_evidence import MotionEvidence
from lmb_sensor_control.perception.laser.scan_matching import ComplexArray

_BIAS = -6.0
"""Log odds of a body with all features at 0. Raising it gives tracks sooner, and more false
ones."""
_TRAIL_WEIGHT = 8.0
"""Log odds for each second of evidence in the body's trail, the main sign of motion."""
_OPENNESS_WEIGHT = 3.5
"""Log odds for a body that is wholly in the open, and so no fragment of a wall."""
_RANGE_WEIGHT = -0.5
"""Log odds for each metre of range. The effect of a tilt or an error of yaw grows with range."""
_MAX_RANGE = 8.0
"""Metres beyond which range costs no more, so that a far person can still be found."""
_STATIC_VOTE_WEIGHT = -1.0
"""Log odds for each older sweep that hit something static in the body's place."""
_TURN_RATE_WEIGHT = -1.5
"""Log odds for each rad/s at which the laser turns, since its pose is then less accurate."""
_MAX_TURN_RATE = 1
"""The rad/s beyond which turning costs no more, so that a fast turn does not blind the detector."""
_ATTACHED_WEIGHT = -2.0
"""Log odds for a body whose surface continues into the background."""
_STILLNESS_WEIGHT = -2.0
"""Log odds for a body that was in the very same place about half a second ago."""

_FLATNESS_WEIGHT = -5.0
"""Log odds for a wide, straight body, such as the line that a tilted laser draws on the floor."""
_FLOOR_RANGE = 4
"""Metres of range from which flatness counts in full. A slight tilt strikes the floor far away."""
_FLAT_WIDTH = 0.25
"""Metres of width at which flatness begins to count, so that a leg is never flat. It counts in full
at twice this."""
_FLAT_BULGE = 0.1
"""The most that a flat body departs from its chord, as a share of its width. A disc's is 0.5."""
_FLAT_GAP = 0.4
"""The largest gap between the samples of a flat body, as a share of its width. Evenly spread ones
have 0.25, and the gap between two legs is larger."""

_UNLIKELY = -2.0
"""Log odds below which a body counts as clutter. To save time, no trail is looked for that could
not lift a body to this."""
_CLUTTER_WEIGHT = -0.8
"""Log odds for each other body nearby that is clutter. Among many, some line up by chance."""
_CLUTTER_RADIUS = 1.5
"""Metres within which such a body is nearby. A larger radius delays people among furniture."""
_MAX_CLUTTER = 4
"""The most such bodies that count, so that a clear trail can outweigh them."""

_REFLECTION_WIDTH = 0.09
"""Metres of width below which a body may be the laser's own reflection. Legs are mostly wider."""
_REFLECTION_TOLERANCE = 0.5
"""The share by which its velocity may differ from that of a reflection. If it is larger, more
distant people who walk alongside the robot are suppressed."""


def log_odds(
    deskewed: DeskewedSweep,
    bodies: Candidates,
    votes: Votes,
    static_votes: FloatArray,
    evidence: MotionEvidence,
) -> tuple[FloatArray, ComplexArray]:
    """Return each body's log odds, and its velocity in the world in m/s, both (bodies,).

    `votes` are the stored sweeps' votes on the present returns. `static_votes` (bodies,) is how
    many older sweeps hit something static in each body's place. The velocity is that of the body's
    best trail, or 0 if none was looked for.
    """
    ranges = np.abs(deskewed.from_world(bodies.centres))
    laser_velocity = complex(*deskewed.velocity[:2]) * np.exp(1j * deskewed.pose[2])
    odds = (
        _BIAS
        + _OPENNESS_WEIGHT * bodies.openness
        + _RANGE_WEIGHT * np.minimum(ranges, _MAX_RANGE)
        + _STATIC_VOTE_WEIGHT * static_votes
        + _TURN_RATE_WEIGHT * min(abs(deskewed.velocity[2]), _MAX_TURN_RATE)
        + _ATTACHED_WEIGHT * bodies.attached
        + _STILLNESS_WEIGHT * evidence.stillness
        + _FLATNESS_WEIGHT * _flatness(bodies.outlines) * np.minimum(ranges / _FLOOR_RANGE, 1)
    )
    trails, velocities = evidence.trails(
        votes, (_UNLIKELY - odds) / _TRAIL_WEIGHT, abs(laser_velocity)
    )
    odds += _TRAIL_WEIGHT * trails
    unlikely = bodies.centres[odds < _UNLIKELY]
    nearby = (np.abs(bodies.centres[:, None] - unlikely) < _CLUTTER_RADIUS).sum(axis=1) - (
        odds < _UNLIKELY
    )
    odds += _CLUTTER_WEIGHT * np.minimum(nearby, _MAX_CLUTTER)

    # The laser sees its own reflection in a glass wall as a narrow body. That body slides along
    # the wall with the part of the laser's velocity that is across the line of sight.
    sight = (bodies.centres - complex(*deskewed.pose[:2])) / np.maximum(ranges, 1e-6)
    sideways = 1j * sight * (laser_velocity * sight.conj()).imag
    reflection = (bodies.widths < _REFLECTION_WIDTH) & (
        np.abs(velocities - sideways) < _REFLECTION_TOLERANCE * np.abs(sideways)
    )
    return np.where(reflection, np.minimum(odds, _UNLIKELY), odds), velocities


def _flatness(outlines: ComplexArray) -> FloatArray:
    """Rate each outline from 0, if it is narrow or curved, to 1, if it is wide and straight."""
    chords = outlines[:, -1:] - outlines[:, :1]
    lengths = np.abs(chords[:, 0])
    bulges = np.abs(((outlines - outlines[:, :1]) * chords.conj()).imag).max(axis=1)
    gaps = np.abs(outlines[:, 1:] - outlines[:, :-1]).max(axis=1)
    straight = bulges < _FLAT_BULGE * lengths**2
    return np.clip(lengths / _FLAT_WIDTH - 1, 0, 1) * straight * (gaps < _FLAT_GAP * lengths)
