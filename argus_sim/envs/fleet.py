"""A PettingZoo parallel environment: a fleet shares one reward, so handing a target over can be learned."""

from pathlib import Path
from typing import Any

import numpy as np
from gymnasium import spaces
from numpy.typing import NDArray
from pettingzoo import ParallelEnv

from argus_core.client import memory, odometry
from argus_core.client.policy.contract import FLEET_V0, FLEET_V1
from argus_core.client.policy.observation import with_teammates
from argus_core.coverage.rule import COVERED, judge_all
from argus_core.formats.overrides import Overrides
from argus_core.model.columns import PLANAR
from argus_core.model.errors import InputError
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.common import mention_v1
from argus_sim.envs.episodes import COVERAGE, ENERGY, FILM_STEP, HINT, SAFETY, STEPS
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.framing.searches import Searches
from argus_sim.envs.stepping import COLLISION_COST, checked_actions
from argus_sim.envs.task import action_box, make_task, observation_box
from argus_sim.envs.top_view import RENDER_METADATA, TopView
from argus_sim.envs.v0.arena import Arena

DRONE_STATE, TARGET_STATE, STATE_BOUND = 10, 8, 1e4
ByDrone = dict[str, Any]


class FleetTrackingEnv(ParallelEnv):  # type: ignore[misc]
    """Every target is everyone's. Each drone also observes its nearest teammates.

    With `perception: onboard` in the world or its overrides, they hear only of those whom some camera has seen.

    Args:
        world: A bundled world's name, a file, or a loaded world.
        overrides: Keys to change in a name's or file's world, as in `load_world`.
        render_mode: `rgb_array` or `human`, for a view from above.
        version: 1 for the real frame, climb and the gimbal, as in missions; or 0, by the flat rule.
        **options: `targets`, `episode_seconds` [s] and `randomise`, as in docs/environments.md.
    """

    metadata = RENDER_METADATA | {"name": "argus_fleet_tracking_v0"}

    def __init__(
        self,
        world: World | str | Path = "plaza",
        overrides: Overrides = (),
        render_mode: str | None = None,
        version: int = 0,
        **options: Any,
    ) -> None:
        if version not in (0, 1):
            raise InputError(f"version: should be 0 or 1, not {version!r}")
        loaded, task, ids = make_task(world, overrides, options, is_fleet=True)
        if loaded.finds_people_itself and not version:
            raise InputError("perception: onboard needs version=1")
        self.possible_agents = list(loaded.fleet.names)
        drones, contract = len(self.possible_agents), FLEET_V1 if version else FLEET_V0
        self.arena: Batch
        if loaded.finds_people_itself:
            self.arena = Searches(loaded, task, ids)
        else:
            self.arena = Flights(loaded, task, ids, 1, is_fleet=True) if version else Arena(loaded, task, ids, drones)
        self.metadata = self.metadata | {"name": f"argus_fleet_tracking_v{version}"}
        self.render_mode = render_mode
        self._view = TopView(self.arena, render_mode)
        self.agents: list[str] = []
        self.observation_spaces = {name: observation_box(contract) for name in self.possible_agents}
        self.action_spaces = {name: action_box(contract) for name in self.possible_agents}
        self._centre = np.mean(loaded.fleet.used_pads, axis=0)
        self._most_targets = int(np.diff(task.film.starts).max())
        size = drones * DRONE_STATE + self._most_targets * TARGET_STATE + 1
        self.state_space = spaces.Box(-STATE_BOUND, STATE_BOUND, (size,), np.float32)
        self.person_ids = ids
        self._random: np.random.Generator | None = None  # made by the first reset, so that earlier copies differ
        if not version:
            mention_v1()

    def observation_space(self, agent: str) -> spaces.Box:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> spaces.Box:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[ByDrone, ByDrone]:
        if seed is not None or self._random is None:
            self._random = np.random.default_rng(seed)
        self.arena.reset(self._random)
        self.agents = list(self.possible_agents)
        return self._observe(), {name: self._belief() for name in self.agents}

    def step(self, actions: ByDrone) -> tuple[ByDrone, ByDrone, ByDrone, ByDrone, ByDrone]:
        arena, names, episodes = self.arena, self.agents, self.arena.episodes
        if not names or set(actions) != set(names):
            raise InputError(
                f"actions: should have one for each of {', '.join(names)}" if names else "call reset first"
            )
        given = checked_actions([actions[name] for name in names], episodes.actions.shape)
        if arena.contract.version:
            arena.step(given)
            coverage, hints = float(episodes.outcomes[0, COVERAGE]), episodes.outcomes[:, HINT].tolist()
        else:
            for own in episodes.memory:
                memory.adopt_fresh(own, episodes.counters[0, STEPS] * TICK)
            arena.step(given)
            coverage, hints = self._flat_coverage(), []
        terms = {
            name: {"coverage": coverage, "energy": row[ENERGY], "safety": row[SAFETY]}
            for name, row in zip(names, episodes.outcomes.tolist(), strict=True)
        }
        rewards = {name: sum(own.values()) for name, own in terms.items()}
        for name, hint in zip(names, hints, strict=False):
            terms[name] |= (
                {arena.hint: hint} | {key: rows[0] for key, rows in arena.verdicts().items()} | self._belief()
            )
        has_collided = bool(episodes.outcomes[:, SAFETY].min() <= -COLLISION_COST)
        steps, moment = episodes.counters[0, [STEPS, FILM_STEP]].tolist()
        is_time_up = not has_collided and (
            steps >= arena.task.episode_steps or moment == len(arena.task.film.starts) - 2
        )
        observations = self._observe()
        self.agents = [] if is_time_up or has_collided else names
        return observations, rewards, dict.fromkeys(names, has_collided), dict.fromkeys(names, is_time_up), terms

    def state(self) -> NDArray[np.float32]:
        """The truth, for a critic: every drone, every target present, and the share of the episode that is left."""
        arena, film = self.arena, self.arena.task.film
        bodies, step = arena.episodes.bodies, arena.episodes.counters[0, FILM_STEP]
        roll, pitch, yaw = arena.attitudes.T
        drones = np.column_stack(
            [bodies[:, :2] - self._centre, bodies[:, [2, 7, 8, 9]], roll, pitch, np.cos(yaw), np.sin(yaw)]
        )
        poses, targets = (
            film.poses[film.starts[step] : film.starts[step + 1]],
            np.zeros((self._most_targets, TARGET_STATE)),
        )
        targets[: len(poses)] = np.column_stack(
            [np.ones(len(poses)), poses[:, :2] - self._centre, np.cos(poses[:, 2]), np.sin(poses[:, 2]), poses[:, 3:6]]
        )
        left = 1 - arena.episodes.counters[0, STEPS] / arena.task.episode_steps
        return (
            np.concatenate([drones.ravel(), targets.ravel(), [left]]).clip(-STATE_BOUND, STATE_BOUND).astype(np.float32)
        )

    def render(self) -> Any:
        return self._view.render()

    def close(self) -> None:
        self._view.close()
        self.arena.close()

    def _belief(self) -> dict[str, Any]:
        if not isinstance(self.arena, Searches):
            return {}
        return {"tracks": self.arena.belief.people, "unseen": self.arena.belief.unseen}

    def _flat_coverage(self) -> float:
        task, step = self.arena.task, self.arena.episodes.counters[0, FILM_STEP]
        rows = slice(task.film.starts[step], task.film.starts[step + 1])
        occluders = np.vstack([task.film.bodies[rows], task.walls])
        verdicts = judge_all(task.film.faces[rows], occluders, self.arena.poses[:, PLANAR].copy(), task.optics.aov)
        return float((verdicts == COVERED).any(axis=0).sum() / max(verdicts.shape[1], 1))

    def _observe(self) -> dict[str, NDArray[np.float32]]:
        episodes, observations = self.arena.episodes, {}
        poses = episodes.odometry[:, [odometry.X, odometry.Y, odometry.YAW]]
        for number, (name, seen) in enumerate(zip(self.possible_agents, episodes.observations, strict=True)):
            if not self.arena.contract.version:
                seen = with_teammates(seen, episodes.odometry[number], np.delete(poses, number, axis=0))
            observations[name] = seen.astype(np.float32)
        if self.render_mode == "human":
            self.render()
        return observations
