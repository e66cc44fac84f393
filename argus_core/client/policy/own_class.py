"""A policy that is a user's own Python object, asked as an ONNX file is."""

import time
import traceback
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from argus_core.client.policy.action import ACTION
from argus_core.client.policy.contract import DEADLINE, LOCAL_V1
from argus_core.model.arrays import Floats, Image
from argus_core.model.errors import InputError

LEAST_ANSWERS = 20  # before it is called slow


class Policy(Protocol):
    """What steers one drone after its people. It may also have `reset()`, which is called whenever it takes over."""

    def act(self, observation: NDArray[np.float32]) -> ArrayLike:
        """The action of `Argus/LocalTracking-v1`: 7 numbers, from -1 to 1. It is asked every 0.1 s.

        Args:
            observation: That environment's, (197,). `NamedObservation` names its fields.
        """


class _NoActionError(Exception):
    pass


class OwnClass:
    contract, period, takes_images, corrects_rule = LOCAL_V1, 1, False, False

    def __init__(self, name: str, policy: Policy, trial: Floats) -> None:
        """It must answer `trial` before take-off, which also lets it load and compile what it needs."""
        if not callable(getattr(policy, "act", None)):
            raise InputError(f"policy: {name} has no act(observation)")
        self._policy, self._is_taking_over = policy, True
        self._answers = self._slow_answers = 0
        self._failure: str | None = None
        try:
            self._ask(trial)
        except _NoActionError as fault:
            raise InputError(f"policy: {name} was tried on one person who stands in view, and {fault}") from None
        self.forget()

    @property
    def notice(self) -> str | None:
        if self._failure:
            return f"its policy {self._failure}; the energy rule took each such step"
        if self._answers >= LEAST_ANSWERS and 2 * self._slow_answers > self._answers:
            return f"its policy mostly takes over {1000 * DEADLINE:g} ms, for which only the twin waits"
        return None

    def forget(self) -> None:
        """The reset waits for the next question, so that it too is off the control loop and under the deadline."""
        self._is_taking_over = True

    def infer(self, observation: Floats, image: Image | None) -> Floats | None:
        began = time.perf_counter()
        try:
            action = self._ask(observation)
        except _NoActionError as fault:
            self._failure = self._failure or str(fault)
            return None
        self._answers += 1
        self._slow_answers += time.perf_counter() - began > DEADLINE
        if not np.isfinite(action).all():
            self._failure = self._failure or "gave an action that is not finite"
        return action

    def _ask(self, observation: Floats) -> Floats:
        is_taking_over, self._is_taking_over = self._is_taking_over, False
        try:
            if is_taking_over and hasattr(self._policy, "reset"):
                self._policy.reset()
            answer: Any = self._policy.act(observation.astype(np.float32))
        except (Exception, SystemExit) as error:  # a drone may be in the air
            place = traceback.extract_tb(error.__traceback__)[-1]
            raise _NoActionError(f"raised {error!r} at {Path(place.filename).name}, line {place.lineno}") from None
        try:
            # PyTorch's tensors become lists wherever they are, and whether or not they have gradients.
            return np.array(answer.tolist() if hasattr(answer, "tolist") else answer, float).reshape(len(ACTION))
        except (TypeError, ValueError):
            wanted = f"{len(ACTION)} numbers ({', '.join(ACTION._fields)})"
            raise _NoActionError(f"gave {answer!r:.60} in place of {wanted}") from None
