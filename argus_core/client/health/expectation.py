"""What the drone should be doing, going by its sticks and its airframe alone.

No sensor can make this wrong, and it is never quite right: it settles disputes between sensors, and starts none.
"""

import cmath
import math

from argus_core.client.health.trail import Trail
from argus_core.flight.limits import Limits
from argus_core.model.fleet import Performance
from argus_core.model.signals import TICK, Command, Navdata, Phase

HOVER_AFTER = 0.5 + TICK  # [s] without a new command, a driver lets go of the sticks
LONGEST_DELAY = 5.0  # [s]


class Sticks:
    """What it was told. Each stick is kept as its sum over time, from which any span's mean follows."""

    def __init__(self) -> None:
        self._sums = Trail(LONGEST_DELAY)
        self._time = self._told_at = -math.inf
        self._held: tuple[float, ...] = (0.0,) * 5
        self._sum: tuple[float, ...] = self._held
        self.flying_since = self.landing_since = math.inf  # since when it has been told so, without a break

    def tell(self, time: float, command: Command) -> None:
        self._catch_up(time)
        self._told_at, is_steered = time, command.fly and not command.hover
        self._held = (command.forward, command.left, command.up, command.turn, 1.0) if is_steered else (0.0,) * 5
        self.flying_since = min(self.flying_since, time) if command.fly else math.inf
        self.landing_since = math.inf if command.fly else min(self.landing_since, time)

    def mean(self, begin: float, end: float) -> list[float]:
        """Forward, left, up and turn; and the share of the span in which it was steered."""
        self._catch_up(end)
        pairs = zip(self._sums.at(begin), self._sums.at(end), strict=True)
        return [(after - before) / (end - begin) for before, after in pairs]

    def _catch_up(self, time: float) -> None:
        if time > self._time:
            held_for = max(min(time, self._told_at + HOVER_AFTER) - self._time, 0.0) if self._held[-1] else 0.0
            self._sum = tuple(total + held_for * stick for total, stick in zip(self._sum, self._held, strict=True))
            self._time = time
            self._sums.add(time, *self._sum)


class Expectation:
    def __init__(self, drone: Performance, sticks: Sticks) -> None:
        self._sticks = sticks
        self.adopt(drone)
        self.level = 0j  # forward and left: its speed [m/s] or its tilt [rad], as it is steered
        self.climb = self.turn = 0.0  # [m/s, rad/s]
        self._upward_push = 0.0  # [m/s²]
        self._untrimmed = 0j  # [m/s²] of drag that its autopilot has yet to learn
        self.mean_climb = 0.0  # over the last step
        self.climbed = self.turned = 0.0  # [m, rad] in all
        self.climbing_travel = 0.0  # the same, whichever way
        self.is_steered = False

    @property
    def full_level(self) -> float:
        return self._limits.speed if self._limits.velocity_lag else self._limits.tilt

    def level_of(self, navdata: Navdata) -> complex:
        if self._limits.velocity_lag:
            return complex(navdata.forward_speed, navdata.left_speed)
        return complex(navdata.pitch, -navdata.roll)

    def slowed(self, slowness: float) -> "Expectation":
        """From now on, and from rest."""
        return Expectation(self.drone.responding(self._response.slowed(slowness)), self._sticks)

    def adopt(self, drone: Performance) -> None:
        self.drone, self._response, self._limits = drone, drone.airframe.response, Limits.of(drone)

    def advance(self, time: float, dt: float, phase: Phase) -> None:
        response, limits, body = self._response, self._limits, self.drone.airframe.body
        heard_at = time - response.command_delay
        forward, left, up, turn, steered = (
            self._sticks.mean(heard_at - dt, heard_at) if phase == Phase.FLYING else [0] * 5
        )
        self.is_steered = steered > 0.99
        climb = -response.landing_speed if phase == Phase.LANDING else limits.climb_rate * up
        climbing = _closed(climb - self.climb, dt, response.climb_lag, response.max_climb_acceleration).real
        if response.thrust_lag:
            self._upward_push += _closed(climbing / dt - self._upward_push, dt, response.thrust_lag).real
            climbing = dt * self._upward_push
        turning = _closed(
            limits.yaw_rate * turn - self.turn, dt, response.yaw_lag, body.max_torque[2] / body.inertia[2]
        ).real
        self.mean_climb = self.climb + climbing / 2
        self.climbed += dt * self.mean_climb
        self.climbing_travel += dt * abs(self.mean_climb)
        self.turned += dt * (self.turn + turning / 2)
        self.climb += climbing
        self.turn += turning
        tilt_lag = self.drone.tilt_lag
        if limits.velocity_lag:
            self.level *= cmath.rect(1, -dt * self.turn)
            gap = (
                limits.speed * complex(forward, left) * cmath.rect(1, -response.command_delay * self.turn) - self.level
            )
            change = _closed(gap, dt, limits.velocity_lag + tilt_lag / 2, limits.acceleration)
            self._untrimmed *= cmath.rect(math.exp(-dt / response.trim_lag), -dt * self.turn)
            change -= dt * self._untrimmed
            self._untrimmed += limits.drag * change * math.exp(-dt / 2 / response.trim_lag)
            self.level += change
        else:
            self.level += _closed(limits.tilt * complex(forward, left) - self.level, dt, tilt_lag)


def _closed(gap: complex, dt: float, lag: float, fastest: float | None = None) -> complex:
    """As much of a gap as a first-order lag closes."""
    change = gap * -math.expm1(-dt / lag)
    return change * min(1.0, dt * fastest / abs(change)) if fastest and change else change
