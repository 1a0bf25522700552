"""A base with inertia, driven along its route by pure pursuit as a navigation stack would."""

import cmath
import math

from lmb_sensor_control.sim.platform import Platform

_TIME_STEP = 0.05
"""The longest step in seconds of the controller and the integration. Shorter steps take more time.
"""

_LOOKAHEAD = 0.5
"""Metres from a corner of the route at which the base steers for the next, or its radius if that is
less. A larger distance cuts corners more, and a smaller one is easier to overshoot.
"""

_TURN_IN_PLACE_ANGLE = 0.8
"""The heading error in radians at which a differential base has slowed to a turn on the spot. With
a larger angle it drives wider arcs, and with a smaller one it stops more often.
"""


class WheeledBase(Platform):
    """A base whose acceleration is limited, and which stops within the tolerances of its goal.

    It does not check for collisions, so it keeps clear of obstacles only as far as it keeps to its
    route. Velocities are complex numbers, x + iy, in m/s.
    """

    _velocity = 0j
    _turn_rate = 0.0

    def advance(self, dt: float) -> None:
        ticks = max(math.ceil(dt / _TIME_STEP - 1e-9), 1)
        for _ in range(ticks):
            self._tick(dt / ticks)

    def _tick(self, dt: float) -> None:
        base, facing = self._limits, cmath.exp(1j * self._yaw)
        velocity, angle = self._desired_motion()
        braking = math.sqrt(2 * (base.max_turn_acceleration or 1e9) * abs(angle))
        rate = math.copysign(min(base.max_turn_rate, braking, abs(angle) / (2 * dt)), angle)
        self._turn_rate += _limited(rate - self._turn_rate, base.max_turn_acceleration * dt).real
        # A differential base holds its velocity in its own frame, where it can only be forward.
        if self._differential:
            velocity = abs(velocity) * max(1 - (angle / _TURN_IN_PLACE_ANGLE) ** 2, 0.0)
        self._velocity += _limited(velocity - self._velocity, base.max_acceleration * dt)
        step = self._velocity * dt * (facing if self._differential else 1)
        self._x, self._y = self._x + step.real, self._y + step.imag
        self._yaw = math.remainder(self._yaw + self._turn_rate * dt, math.tau)

    def _desired_motion(self) -> tuple[complex, float]:
        """Return the velocity in the map that the base should have, and the radians to turn by.

        The speed is at most √(2·a·d), from which the base can still brake in the distance d that is
        left.
        """
        base, here = self._limits, (self._x, self._y)
        while self._corners and math.dist(here, self._corners[0]) <= (
            min(_LOOKAHEAD, base.radius) if len(self._corners) > 1 else base.position_tolerance
        ):
            self._corners.pop(0)
        angle = math.remainder(self._goal_yaw - self._yaw, math.tau)
        if not self._corners:
            return 0j, angle * (abs(angle) > base.yaw_tolerance)
        way = complex(*self._corners[0]) - complex(*here)
        left = abs(way) + sum(map(math.dist, self._corners, self._corners[1:]))
        speed = min(base.max_speed, math.sqrt(2 * (base.max_acceleration or 1e9) * left))
        if self._differential:
            angle = math.remainder(cmath.phase(way) - self._yaw, math.tau)
        return speed * way / abs(way), angle


def _limited(change: complex, most: float) -> complex:
    """Return `change`, scaled down to the size `most` if it is larger. A limit of 0 means none."""
    return change * most / abs(change) if 0 < most < abs(change) else change
