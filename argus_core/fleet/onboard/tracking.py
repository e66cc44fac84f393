"""Runs a drone's local policy round an anchor."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from argus_core.fleet.briefing import Briefing
from argus_core.fleet.goals import Goal
from argus_core.fleet.onboard.energy_policy import energy_action
from argus_core.fleet.onboard.navigator import REACTION, Limits
from argus_core.fleet.onboard.observation import OBSERVATION_SIZE, Optics, observe, wanted_motion
from argus_core.fleet.onboard.pilot import Pilot, Spot
from argus_core.model.arrays import Floats
from argus_core.model.signals import Command
from argus_core.perception.odometry import VX, VY, YAW, YAW_RATE, X, Y

Policy = Callable[[Floats], Floats | None]  # an observation in, an action out; None if it has no answer


class LocalTracking:
    def __init__(
        self, briefing: Briefing, pilot: Pilot, odometry: Floats, memory: Floats, policy: Policy | None
    ) -> None:
        self._briefing, self._pilot, self._odometry, self._memory, self._policy = (
            briefing,
            pilot,
            odometry,
            memory,
            policy,
        )
        self._optics, self._limits = Optics.of(briefing.camera, briefing.traits.usual), Limits.of(briefing.fleet)
        self._watts = briefing.fleet.power.coefficients
        self._observation, self._action = np.zeros(OBSERVATION_SIZE), np.zeros(3)
        self._resting_at: Goal | None = None
        self.anchor: Goal | None = None
        self.fallbacks = 0  # steps on which the energy rule stood in for the policy

    def anchor_at(self, goal: Goal | None) -> None:
        self.anchor = self._resting_at = goal
        self._action = np.zeros(3)

    def step(self, time: float, leash_length: float) -> Command:
        anchor = self.anchor
        assert anchor is not None
        leash, z = (float(anchor.x), float(anchor.y), float(leash_length)), anchor.z or self._briefing.fleet.altitude
        walls = self._briefing.airspace.at(z).limits
        observe(
            self._odometry,
            self._memory,
            time,
            walls,
            leash,
            self._optics,
            self._limits,
            self._action,
            self._observation,
        )
        action = self._policy(self._observation) if self._policy else None
        self.fallbacks += self._policy is not None and action is None
        self._action = energy_action(self._observation, self._watts) if action is None else action
        if any(motion := wanted_motion(self._odometry, self._limits, self._action)):
            self._resting_at = None
            return self._pilot.move(*motion, z, leash)
        if self._resting_at is None:  # hovering holds a pose, or errors in speed would add up
            x, y = stopping_place(self._odometry, self._limits.braking)
            self._resting_at = replace(anchor, x=x, y=y, yaw=self._odometry[YAW] + 0.3 * self._odometry[YAW_RATE])
        return self._pilot.fly_to(self._resting_at, leash)


def stopping_place(odometry: Floats, braking: float) -> Spot:
    seconds = REACTION / 2 + np.hypot(odometry[VX], odometry[VY]) / (3 * braking)
    return float(odometry[X] + seconds * odometry[VX]), float(odometry[Y] + seconds * odometry[VY])
