"""What the drone should be doing, going by its sticks and its airframe alone.

No sensor can make this wrong, and it is never quite right: it settles disputes between sensors, and starts none.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from argus_core.flight.limits import Limits
from argus_core.geometry.compiled import leaf, pinned, step_kernel
from argus_core.model.arrays import Floats
from argus_core.model.fleet import Performance
from argus_core.model.signals import TICK, Command, Navdata, Phase

HOVER_AFTER = 0.5 + TICK  # [s] without a new command, a driver lets go of the sticks
KEPT_COMMANDS = 64  # more than five seconds of them
TOLD_AT, FORWARD, LEFT, UP, TURN, STEERED = range(6)


class Sticks:
    """What it was told."""

    def __init__(self) -> None:
        self.told, self.count = np.zeros((KEPT_COMMANDS, STEERED + 1)), 0  # a ring
        self.flying_since = self.landing_since = math.inf  # since when it has been told so, without a break

    def tell(self, time: float, command: Command) -> None:
        is_steered = command.fly and not command.hover
        self.told[self.count % KEPT_COMMANDS] = (
            time,
            command.forward,
            command.left,
            command.up,
            command.turn,
            is_steered,
        )
        self.count += 1
        self.flying_since = min(self.flying_since, time) if command.fly else math.inf
        self.landing_since = math.inf if command.fly else min(self.landing_since, time)


class Expected(NamedTuple):
    level: complex = 0j  # forward and left: its speed [m/s] or its tilt [rad], as it is steered
    climb: float = 0.0  # [m/s]
    turn: float = 0.0  # [rad/s]
    upward_push: float = 0.0  # [m/s²]
    untrimmed: complex = 0j  # [m/s²] of drag that its autopilot has yet to learn
    mean_climb: float = 0.0  # over the last step
    climbed: float = 0.0  # [m] in all
    turned: float = 0.0  # [rad]
    climbing_travel: float = 0.0  # [m] up and down alike
    is_steered: bool = False


class _Lags(NamedTuple):
    """As the airframe's `response` has them; 0 for one that it lacks."""

    command_delay: float
    landing_speed: float
    climb_lag: float
    max_climb_acceleration: float
    thrust_lag: float
    yaw_lag: float
    trim_lag: float
    tilt_lag: float
    max_yaw_acceleration: float


class Expectation:
    def __init__(self, drone: Performance, sticks: Sticks) -> None:
        self._sticks, self._advanced, self.now = sticks, pinned(_advanced), Expected()
        self.adopt(drone)

    @property
    def full_level(self) -> float:
        return self._limits.speed if self._limits.velocity_lag else self._limits.tilt

    def level_of(self, navdata: Navdata) -> complex:
        if self._limits.velocity_lag:
            return complex(navdata.forward_speed, navdata.left_speed)
        return complex(navdata.pitch, -navdata.roll)

    def slowed(self, slowness: float) -> "Expectation":
        """From now on, and from rest."""
        return Expectation(self.drone.responding(self.drone.airframe.response.slowed(slowness)), self._sticks)

    def adopt(self, drone: Performance) -> None:
        response, body = drone.airframe.response, drone.airframe.body
        own = {"tilt_lag": drone.tilt_lag, "max_yaw_acceleration": body.max_torque[2] / body.inertia[2]}
        self.drone, self._limits = drone, Limits.of(drone)
        self._lags = _Lags._make(float(own.get(name) or getattr(response, name) or 0) for name in _Lags._fields)

    def advance(self, time: float, dt: float, phase: Phase) -> None:
        heard = self._sticks.told, self._sticks.count if phase == Phase.FLYING else 0
        step = float(time), float(dt), phase == Phase.LANDING
        self.now = Expected._make(self._advanced(self.now, heard, step, self._limits, self._lags))


@leaf
def _mean_sticks(told: Floats, count: int, begin: float, end: float) -> tuple[complex, float, float, float]:
    """Forward and left, up and turn; and the share of the span in which it was steered."""
    level, up, turn, steered, replaced_at = 0j, 0.0, 0.0, 0.0, end
    for back in range(min(count, KEPT_COMMANDS)):
        command = told[(count - 1 - back) % KEPT_COMMANDS]
        share = (min(replaced_at, command[TOLD_AT] + HOVER_AFTER) - max(begin, command[TOLD_AT])) / (end - begin)
        replaced_at = min(replaced_at, command[TOLD_AT])
        if share > 0 and command[STEERED]:
            level, steered = level + share * complex(command[FORWARD], command[LEFT]), steered + share
            up, turn = up + share * command[UP], turn + share * command[TURN]
    return level, up, turn, steered


@step_kernel
def _advanced(
    was: Expected, heard: tuple[Floats, int], step: tuple[float, float, bool], limits: Limits, lags: _Lags
) -> tuple[complex, float, float, float, complex, float, float, float, float, bool]:
    """The fields of the next `Expected`."""
    time, dt, is_landing = step
    heard_at = time - lags.command_delay
    level_sticks, up, turn_stick, steered = _mean_sticks(heard[0], heard[1], heard_at - dt, heard_at)
    climb = -lags.landing_speed if is_landing else limits.climb_rate * up
    climbing, upward_push = _closed(climb - was.climb, dt, lags.climb_lag, lags.max_climb_acceleration).real, 0.0
    if lags.thrust_lag:
        upward_push = was.upward_push + _closed(climbing / dt - was.upward_push, dt, lags.thrust_lag, 0.0).real
        climbing = dt * upward_push
    turning = _closed(limits.yaw_rate * turn_stick - was.turn, dt, lags.yaw_lag, lags.max_yaw_acceleration).real
    turn, mean_climb = was.turn + turning, was.climb + climbing / 2
    if limits.velocity_lag:
        level = was.level * cmath.rect(1.0, -dt * turn)
        gap = limits.speed * level_sticks * cmath.rect(1.0, -lags.command_delay * turn) - level
        untrimmed = was.untrimmed * cmath.rect(math.exp(-dt / lags.trim_lag), -dt * turn)
        change = _closed(gap, dt, limits.velocity_lag + lags.tilt_lag / 2, limits.acceleration) - dt * untrimmed
        level, untrimmed = level + change, untrimmed + limits.drag * change * math.exp(-dt / 2 / lags.trim_lag)
    else:
        level, untrimmed = was.level + _closed(limits.tilt * level_sticks - was.level, dt, lags.tilt_lag, 0.0), 0j
    sums = (
        was.climbed + dt * mean_climb,
        was.turned + dt * (was.turn + turning / 2),
        was.climbing_travel + dt * abs(mean_climb),
    )
    return (level, was.climb + climbing, turn, upward_push, untrimmed, mean_climb, *sums, steered > 0.99)


@leaf
def _closed(gap: complex, dt: float, lag: float, fastest: float) -> complex:
    """As much of a gap as a first-order lag closes, no faster than `fastest` unless that is 0."""
    change = gap * -math.expm1(-dt / lag)
    return change * min(1.0, dt * fastest / abs(change)) if fastest and abs(change) else change
