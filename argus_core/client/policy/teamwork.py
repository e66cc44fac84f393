"""Flies a v1 fleet policy on one Client, from the people and the teammates that it has heard of."""

import math

import numpy as np

from argus_core.client.awareness import Awareness
from argus_core.client.flight_step import Wish
from argus_core.client.pilot import Pilot
from argus_core.client.policy.action import ACTION, HELM, new_helm, steer
from argus_core.client.policy.learned import LearnedPolicy
from argus_core.client.policy.picture import new_known
from argus_core.client.policy.self_knowledge import SelfKnowledge
from argus_core.client.policy.team_picture import HABIT, MATE, OBSERVATION_SIZE, note_habit, observe_in_team
from argus_core.flight.briefing import Briefing
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal
from argus_core.model.signals import TICK, Command

IDLE_SECONDS = 20.0  # with nobody about, before it lands
HABIT_PERIOD = 1.0  # [s]


class Teamwork:
    def __init__(self, briefing: Briefing, pilot: Pilot, knows: Awareness, policy: LearnedPolicy) -> None:
        self._briefing, self._pilot, self._knows, self._policy = briefing, pilot, knows, policy
        self._itself = SelfKnowledge.of(briefing, knows.drone, briefing.traits.usual)
        self._action, self._helm, self._habit = np.zeros(len(ACTION)), np.zeros(len(HELM)), np.zeros(len(HABIT))
        self._stepped_at = self._noted_at = self._wanted_at = -math.inf
        self.fallbacks = 0  # steps on which it hovered for want of an answer

    def goal(self, time: float) -> Goal | None:
        """Where it is and looks, while there is anyone to cover."""
        people = self._knows.around.people
        self._wanted_at = time if len(people) else self._wanted_at
        if time - self._noted_at > HABIT_PERIOD - TICK / 2:
            self._noted_at = time
            note_habit(self._habit, people, HABIT_PERIOD)
        if time - self._wanted_at > IDLE_SECONDS:
            return None
        (x, y, _, yaw), (low, high) = self._knows.pose, self._itself.heights
        return Goal(x, y, yaw, z=min(max(self._knows.drone.altitude, low), high))

    def aim(self) -> tuple[float, float | None]:
        return self._helm[HELM.pitch], self._helm[HELM.pan]

    def step(self, time: float, goal: Goal) -> Command:
        if time - self._stepped_at > 5 * TICK:
            self._action, self._helm = np.zeros(len(ACTION)), new_helm(goal.x, goal.y, goal.yaw, goal.z or 0.0, 0.0)
            self._policy.restart()
        self._stepped_at = time
        if (action := self._policy.step(lambda: self._observe(time))) is None:
            self.fallbacks += 1
            action = np.zeros(len(ACTION))
            action[[ACTION.pitch, ACTION.pan]] = self._action[[ACTION.pitch, ACTION.pan]]
        self._action = action
        vx, vy, yaw_rate, tilt = steer(self._knows.odometry, self._itself, action, self._helm)
        return self._pilot.move(Wish(vx, vy, yaw_rate, self._helm[HELM.height], tilt))

    def _observe(self, time: float) -> Floats:
        knows, around, seen = self._knows, self._knows.around, np.empty(OBSERVATION_SIZE)
        rows = []
        for peer in knows.teammates():
            look = peer.pose[3] + peer.aim[1]
            rows.append((*peer.pose[:3], *peer.velocity, math.cos(look), math.sin(look)))
        observe_in_team(
            knows.odometry,
            around.people,
            float(time - around.people_at),
            np.array(rows, float).reshape(-1, len(MATE)),
            self._habit,
            (self._briefing.airspace.at(self._helm[HELM.height]).limits, self._briefing.territory.sight_walls),
            self._itself,
            self._action,
            self._helm,
            new_known(len(around.people)),
            seen,
        )
        return seen
