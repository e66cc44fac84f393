"""`Argus/LocalTracking`: one drone keeps its assigned targets covered, at least energy."""

from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from argus_core.client.policy.contract import IMAGE_SHAPE
from argus_core.formats.overrides import Overrides
from argus_core.model.world import World
from argus_sim.envs.batch import Batch
from argus_sim.envs.common import PlainSpec, mention_v1
from argus_sim.envs.framing.flights import Flights
from argus_sim.envs.front_eye import FrontEye
from argus_sim.envs.stepping import REWARD_TERMS, checked_actions
from argus_sim.envs.task import Task, TaskOptions, action_box, make_task, observation_box
from argus_sim.envs.top_view import RENDER_METADATA, TopView
from argus_sim.envs.v0.arena import Arena


class LocalTrackingEnv(PlainSpec, gymnasium.Env[Any, Any]):
    """v0, on PyBullet; new work should take v1. docs/environments.md has the observations, actions and reward.

    Args:
        world: A bundled world's name, a file, or a loaded world.
        overrides: Keys to change in a name's or file's world, as in `load_world`.
        images: Whether to observe the front camera too, as (90, 160, 3) RGB.
        render_mode: `rgb_array` or `human`, for a view from above.
        **options: `targets`, `episode_seconds` [s] and `randomise`, as in docs/environments.md.
    """

    metadata = RENDER_METADATA

    def __init__(
        self,
        world: World | str | Path = "plaza",
        overrides: Overrides = (),
        images: bool = False,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self.arena = self._new_arena(*make_task(world, overrides, options))
        self.render_mode, self.person_ids = render_mode, self.arena.ids
        self._view = TopView(self.arena, render_mode)
        self.eye = FrontEye(self.arena, TaskOptions(**options).randomise) if images else None
        self.action_space = action_box(self.arena.contract)
        self.observation_space = state = observation_box(self.arena.contract)
        if images:
            self.observation_space = spaces.Dict(state=state, image=spaces.Box(0, 255, IMAGE_SHAPE, np.uint8))

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.arena.reset(self.np_random)
        if self.eye:
            self.eye.restart(int(self.np_random.integers(2**62)))
        return self._observe(), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        arena = self.arena
        arena.step(checked_actions(action, (arena.contract.actions,))[None])
        *terms, terminated, truncated, hint = arena.episodes.outcomes[0].tolist()
        info = dict(zip((*REWARD_TERMS, arena.hint), (*terms, hint), strict=True))
        info |= {key: rows[0] for key, rows in arena.verdicts().items()}
        return self._observe(), sum(terms), bool(terminated), bool(truncated), info

    def render(self) -> Any:
        return self._view.render()

    def close(self) -> None:
        for part in (self._view, self.arena, self.eye):
            if part:
                part.close()

    def _new_arena(self, world: World, task: Task, ids: tuple[str, ...]) -> Batch:
        mention_v1()
        return Arena(world, task, ids, drones=1)

    def _observe(self) -> Any:
        state = self.arena.episodes.observations[0].astype(np.float32)
        if self.render_mode == "human":
            self.render()
        return state if self.eye is None else {"state": state, "image": self.eye.look()}


class LocalFramingEnv(LocalTrackingEnv):
    """v1: by the real frame, with climb and the gimbal."""

    def _new_arena(self, world: World, task: Task, ids: tuple[str, ...]) -> Batch:
        return Flights(world, task, ids, count=1)
