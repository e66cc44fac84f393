"""Every lesson's episodes side by side, a decision at a time, for training a v1 policy."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from argus_core.client.escort import AT_POST
from argus_core.client.policy.action import ACTION
from argus_core.geometry.compiled import in_parallel
from argus_core.model.arrays import Bools, Floats
from argus_core.model.errors import InputError
from argus_sim.envs.episodes import COVERAGE, ENERGY, HINT, SAFETY, TERMINATED, TRUNCATED
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.framing.foresight import foresight
from argus_sim.envs.framing.teacher import Teacher
from argus_sim.envs.task import make_task
from argus_sim.envs.vector import Observations
from argus_sim.learning.curriculum import Lesson
from argus_sim.vehicle.columns import BODY

FLEET_SECONDS = 30  # of an episode; each lesson adds a little, so that they do not all end together
# A step, for each metre from a moving post. A mission's Central chooses better posts than the environment's does.
POST_PULL = 0.08


class Outcome(NamedTuple):
    """Of one decision, for each drone."""

    rewards: Floats  # to learn from
    returns: Floats  # the environment's own
    ended: Bools


class Classroom:
    def __init__(self, lessons: Sequence[Lesson], is_fleet: bool, drones: int, period: int) -> None:
        """Each lesson gets about its share of `drones`."""
        self.period, self._parts = period, list[Flights]()
        for number, (world, randomise, moving_posts) in enumerate(lessons):
            options = {"randomise": randomise, "moving_posts": moving_posts} | (
                {"episode_seconds": FLEET_SECONDS + 1.3 * number} if is_fleet else {}
            )
            if is_fleet and world.finds_people_itself:
                raise InputError("perception: the teacher needs a tracker; train on FleetTrackingEnv for onboard")
            team = len(world.fleet.names) if is_fleet else 1
            count = max(1, round(drones / len(lessons) / team))
            self._parts.append(Flights(*make_task(world, (), options, is_fleet), count, is_fleet))
            self._parts[-1].explains = False
        self.contract = self._parts[0].contract
        self.sizes = [part.count * part.team for part in self._parts]
        self.size = sum(self.sizes)
        self.matters = np.repeat([_actions_that_matter(part) for part in self._parts], self.sizes, axis=0)
        self._teachers: list[Teacher] = []

    def reset(self, random: np.random.Generator) -> None:
        for part in self._parts:
            part.reset(random)

    def observations(self) -> Observations:
        return np.concatenate([part.episodes.observations for part in self._parts], dtype=np.float32)

    def foresight(self) -> Observations:
        return np.concatenate(in_parallel(foresight, self._parts), dtype=np.float32)

    def advice(self, tries: int) -> Observations:
        """The teacher's actions. Ask before every decision from the start, or never again."""
        self._teachers = self._teachers or [Teacher(part, self.period, tries) for part in self._parts]
        return np.concatenate([teacher.actions() for teacher in self._teachers], dtype=np.float32)

    def decide(self, actions: Observations) -> Outcome:
        """Hold the actions for a period. Episodes that end begin again."""
        shares = np.split(actions.clip(-1, 1), np.cumsum(self.sizes)[:-1])
        outcomes = in_parallel(lambda each: self._hold(*each), zip(self._parts, shares, strict=True))
        return Outcome(*map(np.concatenate, zip(*outcomes, strict=True)))

    def _hold(self, part: Flights, actions: Observations) -> Outcome:
        part.episodes.actions[:] = actions
        live, sums = np.ones(part.count, bool), np.zeros_like(part.episodes.outcomes)
        for step in range(self.period):
            part.observes = step == self.period - 1
            part.advance(np.zeros_like(live), live)
            sums += part.episodes.outcomes * live.repeat(part.team)[:, None]
            live = sums[:: part.team, TERMINATED] + sums[:: part.team, TRUNCATED] == 0
        if not live.all():
            part.advance(~live, np.zeros_like(live))
        costs, film = sums[:, ENERGY] + sums[:, SAFETY], part.task.film
        returns = rewards = sums[:, COVERAGE] + costs
        if part.framing.is_fleet:
            # A drone is paid for those whom it alone covers: what is best for each is then best for the fleet.
            fair_share = len(film.tracks) / (len(film.starts) - 1) / part.team
            rewards = sums[:, HINT] / fair_share + costs
        elif part.task.has_moving_posts:
            gaps = np.linalg.norm(part.episodes.anchors - part.episodes.bodies[:, : BODY.y + 1], axis=1)
            rewards = returns - live * self.period * POST_PULL * (gaps - AT_POST).clip(0)
        return Outcome(rewards, returns, (~live).repeat(part.team))


def _actions_that_matter(flights: Flights) -> Bools:
    itself, matters = flights.framing.itself, np.ones(len(ACTION), bool)
    matters[[ACTION.climb, ACTION.pitch, ACTION.pan]] = (
        itself.heights[0] < itself.heights[1],
        itself.has_gimbal,
        itself.is_stabilised,
    )
    return matters
