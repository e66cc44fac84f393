"""`Argus/LocalTracking-v0`: one drone on PyBullet keeps its assigned targets covered, at least energy."""

from pathlib import Path
from typing import Any

import cv2
import gymnasium
import numpy as np
from gymnasium import spaces

from argus_core.formats.overrides import Overrides
from argus_core.geometry.mounts import body_mounted
from argus_core.model.signals import TICK
from argus_core.model.world import World
from argus_sim.envs.arena import Arena
from argus_sim.envs.stepping import REWARD_TERMS, checked_actions
from argus_sim.envs.task import action_box, make_task, observation_box
from argus_sim.envs.top_view import RENDER_METADATA, TopView
from argus_sim.rendering.cameras import Cameras
from argus_sim.twin import shoot_of

IMAGE_SHAPE = (90, 160, 3)


class LocalTrackingEnv(gymnasium.Env[Any, Any]):
    """docs/learning.md has the tables of observations, actions and reward."""

    metadata = RENDER_METADATA

    def __init__(
        self,
        world: World | str | Path = "plaza",
        overrides: Overrides = (),
        images: bool = False,
        render_mode: str | None = None,
        **options: Any,
    ) -> None:
        self.arena = Arena(*make_task(world, overrides, options), drones=1)
        self.render_mode = render_mode
        self._view = TopView(self.arena, render_mode)
        self.action_space = action_box()
        self.observation_space = observation_box()
        self._cameras = Cameras(shoot_of(self.arena.world), self.arena.physics.origin) if images else None
        self._image = np.zeros(IMAGE_SHAPE, np.uint8)
        self._steps = 0
        if images:
            self.observation_space = spaces.Dict(
                state=observation_box(), image=spaces.Box(0, 255, IMAGE_SHAPE, np.uint8)
            )

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Any, dict[str, Any]]:
        super().reset(seed=seed)
        self.arena.reset(self.np_random)
        self._steps = 0
        if self._cameras:
            self._cameras.fronts[0].restart(int(self.np_random.integers(2**62)))
        return self._observe(), {}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        self.arena.step(checked_actions(action, (3,))[None])
        self._steps += 1
        *terms, terminated, truncated, depth = self.arena.episodes.outcomes[0].tolist()
        return (
            self._observe(),
            sum(terms),
            bool(terminated),
            bool(truncated),
            dict(zip(REWARD_TERMS, terms, strict=True), depth=depth),
        )

    def render(self) -> Any:
        return self._view.render()

    def close(self) -> None:
        for part in (self._view, self.arena, self._cameras):
            if part:
                part.close()

    def _observe(self) -> Any:
        arena = self.arena
        state = self.arena.episodes.observations[0].astype(np.float32)
        if self.render_mode == "human":
            self.render()
        if self._cameras is None:
            return state
        time, sensor = self._steps * TICK, self._cameras.fronts[0]
        if self._steps % max(1, round(1 / TICK / arena.world.front.rate_hz)) == 0:
            self._cameras.expose_front(time, 0, arena.poses, arena.targets, body_mounted(arena.poses))
        for frame in sensor.arrived(time if self._steps else np.inf):
            self._image = np.asarray(
                cv2.resize(frame.image, IMAGE_SHAPE[1::-1], interpolation=cv2.INTER_AREA), np.uint8
            )[:, :, ::-1]
        return {"state": state, "image": self._image.copy()}
