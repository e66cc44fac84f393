"""A PettingZoo parallel environment: a fleet shares one reward, so handing a target over can be learned."""

from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from argus_core.client import memory, odometry
from argus_core.client.policy.observation import BOUND
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.formats.overrides import Overrides
from argus_core.model.columns import PLANAR
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_core.perception.filtering import SEEN_AT
from argus_sim.envs.arena import Arena
from argus_sim.envs.episodes import ENERGY, FILM_STEP, SAFETY, STEPS
from argus_sim.envs.stepping import checked_actions
from argus_sim.envs.task import action_box, make_task, observation_box
from argus_sim.envs.top_view import RENDER_METADATA, TopView

TEAMMATES, TEAMMATE_SIZE = 3, 5
ByDrone = dict[str, Any]


class FleetTrackingEnv(ParallelEnv):  # type: ignore[misc]
    """Every target is everyone's. Each drone also observes its nearest teammates."""

    metadata = RENDER_METADATA | {"name": "argus_fleet_tracking_v0"}

    def __init__(
        self,
        world: World | str | Path = "plaza",
        overrides: Overrides = (),
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        loaded, task, ids = make_task(world, overrides, options)
        self._arena = Arena(loaded, task, ids, len(loaded.fleet.names))
        self.render_mode = render_mode
        self._view = TopView(self._arena, render_mode)
        self.possible_agents = list(loaded.fleet.names)
        self.agents: list[str] = []
        self.observation_spaces = {name: observation_box(TEAMMATES * TEAMMATE_SIZE) for name in self.possible_agents}
        self.action_spaces = {name: action_box() for name in self.possible_agents}
        self._random = np.random.default_rng()

    def observation_space(self, agent: str) -> spaces.Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Box:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[ByDrone, ByDrone]:
        self._random = self._random if seed is None else np.random.default_rng(seed)
        self._arena.reset(self._random)
        self.agents = list(self.possible_agents)
        return self._observe(), {name: {} for name in self.agents}

    def step(self, actions: ByDrone) -> tuple[ByDrone, ByDrone, ByDrone, ByDrone, ByDrone]:
        arena, names, episodes = self._arena, self.agents, self._arena.episodes
        if not names or set(actions) != set(names):
            raise InputError(
                f"actions: should have one for each of {', '.join(names)}" if names else "call reset first"
            )
        episodes.memory[:, :, memory.ASSIGNED] = episodes.memory[:, :, memory.IN_USE] * (
            episodes.memory[:, :, SEEN_AT] > episodes.counters[0, STEPS] * TICK - memory.FRESH
        )
        arena.step(checked_actions([actions[name] for name in names], (len(names), 3)))
        film, step = arena.task.film, episodes.counters[0, FILM_STEP]
        rows = slice(film.starts[step], film.starts[step + 1])
        verdicts = judge_all(
            film.faces[rows],
            np.vstack([film.bodies[rows], arena.task.walls]),
            arena.poses[:, PLANAR].copy(),
            arena.task.optics.aov,
        )
        coverage = float((verdicts == COVERED).any(axis=0).sum() / max(verdicts.shape[1], 1))
        terms = {
            name: {"coverage": coverage, "energy": row[ENERGY], "safety": row[SAFETY]}
            for name, row in zip(names, episodes.outcomes.tolist(), strict=True)
        }
        is_time_up = (
            bool(episodes.counters[0, STEPS] >= arena.task.episode_steps or step == len(film.starts) - 2)
            and not arena.has_collided
        )
        observations = self._observe()
        self.agents = [] if is_time_up or arena.has_collided else names
        rewards = {name: sum(own.values()) for name, own in terms.items()}
        return observations, rewards, dict.fromkeys(names, arena.has_collided), dict.fromkeys(names, is_time_up), terms

    def render(self) -> Any:
        return self._view.render()

    def close(self) -> None:
        self._view.close()
        self._arena.close()

    def _observe(self) -> dict[str, NDArray[np.float32]]:
        episodes, observations = self._arena.episodes, {}
        places = episodes.odometry[:, odometry.X] + 1j * episodes.odometry[:, odometry.Y]
        headings = np.exp(1j * episodes.odometry[:, odometry.YAW])
        for number, name in enumerate(self.possible_agents):
            offsets = (places - places[number]) / headings[number]
            turns = headings / headings[number]
            teammates = np.zeros((TEAMMATES, TEAMMATE_SIZE))
            for slot, other in enumerate(np.argsort(np.abs(offsets))[1 : TEAMMATES + 1]):
                teammates[slot] = 1, offsets[other].real, offsets[other].imag, turns[other].real, turns[other].imag
            observations[name] = np.append(episodes.observations[number], teammates.clip(-BOUND, BOUND)).astype(
                np.float32
            )
        if self.render_mode == "human":
            self.render()
        return observations
