"""Chooses a lone drone's action: by its trained policy of either version, or else by the `energy` rule."""

import math
from functools import partial

import numpy as np

from argus_core.client import memory as slots
from argus_core.client.odometry import YAW, X, Y, Z, new_odometry
from argus_core.client.policy import picture
from argus_core.client.policy.action import ACTION, FULL_PAN, FULL_PITCH, HELM, new_helm
from argus_core.client.policy.climber import Climber
from argus_core.client.policy.energy import best_bearing, energy_action
from argus_core.client.policy.framer import Framer
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.observation import OBSERVATION_SIZE, observe
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.safety import Leash
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.drone import Drone
from argus_core.model.fleet import GRAVITY

PAN_LEAD = 0.3  # [s] by which a gimbal is aimed ahead


class Follower:
    """Missions fly this, and `argus evaluate` scores it."""

    def __init__(
        self,
        briefing: Briefing,
        drone: Drone,
        odometry: Floats,
        memory: Floats,
        policy: LearnedPolicy | None,
    ) -> None:
        self._briefing, self._odometry, self._memory = briefing, odometry, memory
        self._drone, self._policy = drone, policy
        self._watts, self._known = drone.power.coefficients, picture.new_known()
        self._usual = SelfKnowledge.of(briefing, drone, briefing.traits.usual)
        self.framer = Framer(briefing, drone, odometry, memory)
        self._climber = Climber(briefing, drone, odometry, memory)
        self.has_fallen_back = False  # at the latest action
        self.fallbacks = 0  # steps on which the energy rule stood in for the policy
        self.aims = False  # whether the latest action pans the gimbal

    def action(self, time: float, leash: Leash, last: Floats, helm: Floats, idle_pitch: float) -> Floats:
        """`idle_pitch` is where the rule points a gimbal that has nobody to frame."""
        policy, usual, action = self._policy, self._usual, None
        walls = self._briefing.airspace.at(helm[HELM.height]).limits
        observe_flat = partial(self._observe_flat, time, walls, leash, last)
        if policy and policy.contract.version:
            action = policy.step(partial(self._observe_framed, time, walls, leash, last, helm))
        elif policy:
            action = policy.step(observe_flat)
        self.has_fallen_back = policy is not None and action is None
        self.fallbacks += self.has_fallen_back
        self.aims = action is not None and len(action) == len(ACTION)
        if action is not None and self.aims:
            return action
        framing, whole = self.framer.framing(time, idle_pitch), np.zeros(len(ACTION))
        if action is None:
            levelled = self.framer.levelled(observe_flat(), framing)
            action = energy_action(levelled, self._watts, usual.limits.reaction, framing)
            whole[ACTION.steady] = max(1 - math.atan(framing.push / GRAVITY) / usual.limits.tilt, 0.0)
            bearing = best_bearing(levelled, PAN_LEAD)
            whole[ACTION.pan] = bearing / FULL_PAN * usual.is_stabilised
            self.aims = bool(self._memory[:, slots.ASSIGNED].any())  # or else the goal's own aim holds
            whole[ACTION.climb] = self._climber.climb(time, helm[HELM.height], bearing, self.framer.traits)
        whole[: len(action)], whole[ACTION.pitch] = action, framing.pitch / FULL_PITCH
        return whole

    @classmethod
    def plainest_observation(cls, briefing: Briefing, drone: Drone) -> Floats:
        """That of a drone over its pad, whom one person faces from the middle of its range."""
        (x, y), odometry, memory = drone.pad, new_odometry(*drone.pad, drone.airframe), slots.new_memory()
        odometry[[X, Y, Z, YAW]] = x, y, drone.altitude, 0.0
        ahead = (drone.camera.min_range + drone.camera.reach) / 2
        slots.assign(memory, 0.0, np.array([[x + ahead, y, math.pi, 0.5, 0.0, 0.0]]))
        walls, leash = briefing.airspace.at(drone.altitude).limits, (float(x), float(y), float(briefing.safety.leash))
        follower, helm = cls(briefing, drone, odometry, memory, None), new_helm(x, y, 0.0, drone.altitude, 0.0)
        return follower._observe_framed(0.0, walls, leash, np.zeros(len(ACTION)), helm)

    def _observe_flat(self, time: float, walls: Floats, leash: Leash, last: Floats) -> Floats:
        seen, usual = np.empty(OBSERVATION_SIZE), self._usual
        observe(self._odometry, self._memory, time, walls, leash, usual.optics, usual.limits, last, seen)
        return seen

    def _observe_framed(self, time: float, walls: Floats, leash: Leash, last: Floats, helm: Floats) -> Floats:
        seen, itself = (
            np.empty(picture.OBSERVATION_SIZE),
            SelfKnowledge.of(self._briefing, self._drone, self.framer.traits),
        )
        hiding = self._briefing.territory.sight_walls
        picture.observe_alone(
            self._odometry, self._memory, time, (walls, hiding), leash, itself, last, helm, self._known, seen
        )
        return seen
