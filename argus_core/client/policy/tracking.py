"""Runs a drone's local policy round an anchor."""

import math

import numpy as np

from argus_core.client.awareness import Awareness
from argus_core.client.flight_step import Wish
from argus_core.client.odometry import VX, VY
from argus_core.client.pilot import Pilot
from argus_core.client.policy.action import ACTION, HELM, new_helm, steer
from argus_core.client.policy.follower import Follower
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.own_post import round_own_post
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.safety import paid_out
from argus_core.flight.briefing import Briefing
from argus_core.model.fleet import GRAVITY
from argus_core.model.goal import Goal
from argus_core.model.signals import Command

NEARLY_THERE = 2.0  # [m]


class LocalTracking:
    def __init__(self, briefing: Briefing, pilot: Pilot, knows: Awareness, policy: LearnedPolicy | None) -> None:
        self._pilot, self._knows, self._policy = pilot, knows, policy
        self._itself = SelfKnowledge.of(briefing, knows.drone, briefing.traits.usual)
        self._action, self._helm = np.zeros(len(ACTION)), np.zeros(len(HELM))
        self.follower = Follower(briefing, knows.drone, knows.odometry, knows.memory, policy)
        self.anchor: Goal | None = None
        self.steered_at = -math.inf  # when the world's `policy` last gave the action, and nothing stood in for it

    def anchor_at(self, goal: Goal | None) -> None:
        self.anchor = goal
        if goal:
            self._action = np.zeros(len(ACTION))
            self._helm = new_helm(goal.x, goal.y, goal.yaw, goal.z or self._knows.drone.altitude, goal.pitch)
            if self._policy:
                self._policy.restart()

    def aim(self) -> tuple[float, float | None]:
        """The gimbal's pitch while it tracks, and its pan if the policy sets that."""
        return self._helm[HELM.pitch], self._helm[HELM.pan] if self.follower.aims else None

    def steady_tilt(self, time: float, goal: Goal) -> float | None:
        """The most to lean on the last stretch to a goal, where its targets are in view; but enough to stop there."""
        gap, speed = math.dist(self._pilot.place, (goal.x, goal.y)), math.hypot(*self._knows.odometry[VX : VY + 1])
        if gap > NEARLY_THERE:
            return None
        return math.atan(max(self.follower.framer.framing(time, goal.pitch).push, speed**2 / (gap + 0.1)) / GRAVITY)

    def step(self, time: float, leash_length: float, top_speed: float = math.inf, is_paid_out: bool = False) -> Command:
        anchor, helm = self.anchor, self._helm
        assert anchor is not None
        leash = float(anchor.x), float(anchor.y), float(leash_length)
        knows, observed = self._knows, leash
        if self._policy and self._policy.needs_a_post and knows.is_cut_off(time):
            observed = round_own_post(leash, knows.memory, time, self._pilot.place, knows.drone.camera)
        self._action = self.follower.action(time, observed, self._action, helm, anchor.pitch)
        if not (self.follower.has_fallen_back or (self._policy and self._policy.contract.is_fleet)):
            self.steered_at = time
        vx, vy, yaw_rate, tilt = steer(knows.odometry, self._itself, self._action, helm)
        leash = paid_out(leash, *self._pilot.place) if is_paid_out else leash
        share = min(top_speed / max(math.hypot(vx, vy), 1e-9), 1.0)
        return self._pilot.move(Wish(share * vx, share * vy, yaw_rate, helm[HELM.height], tilt, leash))
