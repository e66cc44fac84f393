"""Runs a drone's local policy round an anchor."""

import math
from collections.abc import Callable

import numpy as np

from argus_core.client.odometry import VX, VY
from argus_core.client.pilot import Pilot
from argus_core.client.policy.action import motion_for, new_rest
from argus_core.client.policy.energy import energy_action
from argus_core.client.policy.framer import Framer
from argus_core.client.policy.observation import OBSERVATION_SIZE, Optics, observe
from argus_core.flight.briefing import Briefing
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY
from argus_core.model.goal import Goal
from argus_core.model.signals import Command

NEARLY_THERE = 2.0  # [m]
Policy = Callable[[Floats], Floats | None]  # an observation in, an action out; None if it has no answer


class LocalTracking:
    def __init__(
        self, briefing: Briefing, pilot: Pilot, odometry: Floats, memory: Floats, policy: Policy | None
    ) -> None:
        self._briefing = briefing
        self._pilot = pilot
        self._odometry = odometry
        self._memory = memory
        self._optics = Optics.of(briefing.camera, briefing.traits.usual)
        self._limits = Limits.of(briefing.fleet)
        self._policy, self._watts = policy, briefing.fleet.power.coefficients
        self._action, self._rest = np.zeros(3), np.zeros(4)
        self.framer = Framer(briefing, odometry, memory)
        self.anchor: Goal | None = None
        self.pitch = 0.0  # of the gimbal, while it tracks
        self.fallbacks = 0  # steps on which the energy rule stood in for the policy

    def anchor_at(self, goal: Goal | None) -> None:
        self.anchor = goal
        if goal:
            self._action = np.zeros(3)
            self._rest = new_rest(goal.x, goal.y, goal.yaw)

    def steady_tilt(self, time: float, goal: Goal) -> float | None:
        """The most to lean on the last stretch to a goal, where its targets are in view; but enough to stop there."""
        gap, speed = math.dist(self._pilot.place, (goal.x, goal.y)), math.hypot(*self._odometry[VX : VY + 1])
        if gap > NEARLY_THERE:
            return None
        return math.atan(max(self.framer.framing(time, goal.pitch).push, speed**2 / (gap + 0.1)) / GRAVITY)

    def step(self, time: float, leash_length: float) -> Command:
        anchor = self.anchor
        observation = np.empty(OBSERVATION_SIZE)
        assert anchor is not None
        leash = float(anchor.x), float(anchor.y), float(leash_length)
        z = anchor.z or self._briefing.fleet.altitude
        walls = self._briefing.airspace.at(z).limits
        observe(self._odometry, self._memory, time, walls, leash, self._optics, self._limits, self._action, observation)
        action = self._policy(observation) if self._policy else None
        self.fallbacks += self._policy is not None and action is None
        framing = self.framer.framing(time, anchor.pitch)
        self.pitch, tilt = framing.pitch, None
        if action is None:
            action = energy_action(
                self.framer.levelled(observation, framing), self._watts, self._limits.reaction, framing
            )
            tilt = math.atan(framing.push / GRAVITY)
        self._action = action
        return self._pilot.move(*motion_for(self._odometry, self._limits, action, self._rest), z, leash, tilt)
