"""A trained policy in flight: asked once a period, and never waited for long."""

import math
from collections.abc import Callable
from concurrent.futures import Future

import cv2
import numpy as np

from argus_core.client.policy.contract import DEADLINE, IMAGE_SHAPE, Decider
from argus_core.client.policy.energy import FLAT, energy_action
from argus_core.client.policy.network import Network, policy_path
from argus_core.flight.limits import Limits
from argus_core.model.arrays import Floats, Image
from argus_core.model.background import Background, done_at_once
from argus_core.model.errors import InputError
from argus_core.model.fleet import Performance
from argus_core.model.signals import Frame

STALE_FRAME = 1.5  # [s] after which a policy that needs pictures has no answer


def policy_image(frame: Frame) -> Image:
    """Small, and RGB."""
    small = cv2.resize(frame.image, IMAGE_SHAPE[1::-1], interpolation=cv2.INTER_AREA)
    return np.ascontiguousarray(small[:, :, ::-1], np.uint8)


class LearnedPolicy:
    def __init__(
        self, source: str | Decider, drone: Performance, background: Background = done_at_once, is_fleet: bool = False
    ) -> None:
        """`source` is a path, the name of a policy that ships with Argus, or what is already open."""
        self._network: Decider = Network(policy_path(source, is_fleet)) if isinstance(source, str) else source
        self.contract, self.takes_images = self._network.contract, self._network.takes_images
        if self.contract.is_fleet != is_fleet:
            kind, key = ("a local", "policy") if is_fleet else ("a fleet's", "strategy")
            raise InputError(f"{source}: is {kind} policy, so a world names it under `{key}`")
        self._watts, self._reaction = drone.power.coefficients, Limits.of(drone).reaction
        self._background, self.needs_a_post = background, source == "learned"
        self.completed: Callable[[Floats], Floats] = lambda observation: observation  # with what else it observes
        self._answer: Future[Floats | None] = done_at_once(lambda: None)
        self._held: Floats | None = None
        self._steps_left = 0
        self._frame: Frame | None = None

    @property
    def notice(self) -> str | None:
        return self._network.notice

    def restart(self) -> None:
        """For a new episode."""
        self._network.forget()
        self._steps_left = 0

    def look(self, time: float, frame: Frame | None) -> None:
        """Take in the front camera's latest frame, if one has come."""
        if self.takes_images:
            frame = frame or self._frame
            self._frame = frame if frame and time - frame.time < STALE_FRAME else None

    def step(self, observe: Callable[[], Floats]) -> Floats | None:
        """This step's action. It observes only when a new one is due."""
        if self._steps_left == 0 or self._held is None:
            self._held, self._steps_left = self(self.completed(observe())), self._network.period
        self._steps_left -= 1
        return self._held

    def __call__(self, observation: Floats) -> Floats | None:
        """None if the answer is late or is no action, and then the energy rule steps in."""
        if not self._answer.done():
            return None
        frame = self._frame
        self._answer = self._background(
            lambda: self._network.infer(observation, policy_image(frame) if frame else None)
        )
        try:
            action = self._answer.result(DEADLINE)
        except TimeoutError:
            return None
        if action is None or not math.isfinite(sum(action.tolist())):
            self._network.forget()
            return None
        if self._network.corrects_rule:
            action = action.clip(-1, 1) + energy_action(observation, self._watts, self._reaction, FLAT)
        return np.asarray(action.clip(-1, 1))
