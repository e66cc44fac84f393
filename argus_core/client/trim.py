"""Makes up for an autopilot that does not fly the velocity that it is asked for.

Against drag or wind, PX4's loop falls short for seconds on end, and then overshoots for as long.
"""

import cmath

from argus_core.model.signals import Command

SECONDS = 1.2  # over which a shortfall is learnt; an autopilot that is merely slow or quick cannot make this swing
MOST = 1.5  # [m/s]


class Trim:
    """Velocities are complex numbers."""

    def __init__(self, full_speed: float) -> None:
        self._full_speed, self._excess_world = full_speed, 0j

    def learn(self, dt: float, excess_body: complex, yaw: float) -> None:
        """`excess_body` is the velocity flown, less that which its sticks should have brought about."""
        excess = self._excess_world + min(dt / SECONDS, 1.0) * (excess_body * cmath.rect(1, yaw) - self._excess_world)
        self._excess_world = excess * MOST / max(abs(excess), MOST)

    def forget(self) -> None:
        self._excess_world = 0j

    def applied_to(self, command: Command, yaw: float) -> Command:
        if command.hover or not self._excess_world:
            return command
        sticks = complex(command.forward, command.left) - self._excess_world * cmath.rect(1, -yaw) / self._full_speed
        sticks /= max(abs(sticks), 1.0)
        return command._replace(forward=sticks.real, left=sticks.imag)
