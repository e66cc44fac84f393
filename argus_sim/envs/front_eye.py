"""The front camera's picture, for an environment with `images`."""

from typing import Any

import numpy as np

from argus_core.client.policy.contract import IMAGE_SHAPE
from argus_core.client.policy.learned import policy_image
from argus_core.model.arrays import Image
from argus_core.model.signals import TICK, Frame
from argus_sim.envs.batch import Batch
from argus_sim.envs.episodes import STEPS
from argus_sim.rendering.cameras import Cameras
from argus_sim.rendering.light import Light
from argus_sim.twin import shoot_of


class FrontEye:
    def __init__(self, batch: Batch, varies_light: bool) -> None:
        self._batch, self._varies_light, self._light = batch, varies_light, Light()
        self._cameras = self._new_cameras()
        self._image = np.zeros(IMAGE_SHAPE, np.uint8)
        self.frame: Frame | None = None  # the latest to arrive

    def restart(self, seed: int) -> None:
        self._cameras.fronts[0].restart(seed)
        self._cameras.figures.humans.clear()  # so that no stride carries over
        if self._varies_light:
            self._light = Light.drawn(np.random.default_rng([seed, 0x11647]))
            self._cameras.relight(self._light)

    def look(self) -> Image:
        batch, sensor = self._batch, self._cameras.fronts[0]
        steps = int(batch.episodes.counters[0, STEPS])
        if steps % max(1, round(1 / TICK / batch.world.front.rate_hz)) == 0:
            self._cameras.expose_front(steps * TICK, 0, batch.poses, batch.targets, batch.attitudes)
        for frame in sensor.arrived(steps * TICK if steps else np.inf):
            self.frame, self._image = frame, policy_image(frame)
        return self._image.copy()

    def close(self) -> None:
        self._cameras.close()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_cameras": (self._cameras.fronts, self._cameras.figures.humans)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A copy draws on a stage of its own, and keeps the frames that are on their way."""
        self.__dict__.update(state)
        self._cameras = self._new_cameras()
        self._cameras.fronts, self._cameras.figures.humans = state["_cameras"]
        self._cameras.relight(self._light)

    def _new_cameras(self) -> Cameras:
        x, y = np.array(self._batch.world.fleet.used_pads).mean(axis=0).round(-2).tolist()
        return Cameras(shoot_of(self._batch.world, feeds_a_policy=True), (x, y))
