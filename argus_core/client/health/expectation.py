"""What the drone should be doing, going by its sticks and its airframe alone. No sensor can make this wrong."""

import math
from collections import deque

from argus_core.flight.limits import Limits
from argus_core.model.fleet import Fleet
from argus_core.model.signals import TICK, Command, Phase

HOVER_AFTER = 0.5  # [s] without a new command, a driver lets go of the sticks


class Expectation:
    def __init__(self, fleet: Fleet) -> None:
        self._response, self._limits = fleet.airframe.response, Limits.of(fleet)
        self._told: deque[tuple[float, Command]] = deque([(-math.inf, Command())])
        self._time, self._climb, self._turn = math.inf, 0.0, 0.0
        self.flying_since = math.inf  # since when it has been told to fly, without a break
        self.climbed = self.turned = 0.0  # [m, rad] in all
        self.climbing_travel = self.turning_travel = 0.0  # the same, whichever way
        self.push: complex | None = None  # forward and left, as a share of a full stick; None while it hovers

    def tell(self, time: float, command: Command) -> None:
        self._told.append((time, command))
        self.flying_since = min(self.flying_since, time) if command.fly else math.inf

    def advance(self, time: float, phase: Phase) -> None:
        response, limits = self._response, self._limits
        dt, self._time = max(time - self._time, 0.0), time
        while len(self._told) > 1 and self._told[1][0] <= time - response.command_delay:
            self._told.popleft()
        told_at, command = self._told[0]
        is_steered = phase == Phase.FLYING and not command.hover and time - told_at < HOVER_AFTER + TICK
        climb = limits.climb_rate * command.up if is_steered else -response.landing_speed * (phase == Phase.LANDING)
        self._climb += (climb - self._climb) * -math.expm1(-dt / response.climb_lag)
        self._turn += (is_steered * limits.yaw_rate * command.turn - self._turn) * -math.expm1(-dt / response.yaw_lag)
        self.climbed, self.climbing_travel = (
            self.climbed + dt * self._climb,
            self.climbing_travel + dt * abs(self._climb),
        )
        self.turned, self.turning_travel = self.turned + dt * self._turn, self.turning_travel + dt * abs(self._turn)
        lag = limits.velocity_lag or 2 / response.tilt_frequency
        push = self.push or 0j
        self.push = (
            push + (complex(command.forward, command.left) - push) * -math.expm1(-dt / lag) if is_steered else None
        )
