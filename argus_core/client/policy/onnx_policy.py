"""A policy's ONNX file as a class, for users to wrap."""

import copy
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from argus_core.client.policy.network import Network, policy_path
from argus_core.model.arrays import Floats
from argus_core.model.errors import InputError


class OnnxPolicy:
    """A `Policy` that runs a v1 file, with its memory and its period. Derive from it to make inputs of your own.

    Args:
        path: Of the file, or `learned` for the local policy that ships with Argus.
    """

    def __init__(self, path: str | Path) -> None:
        self._path = path
        self._network = network = Network(policy_path(str(path)), is_wrapped=True)
        if not network.contract.version or network.takes_images:
            raise InputError(f"{path}: is for v0 or takes images, so a world names the file itself")
        self._held = np.zeros(network.contract.actions)
        self._steps_left = 0

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        """Copies share the open file, which keeps no state and cannot be copied."""
        memo[id(self._network)] = copy.copy(self._network)
        twin = object.__new__(type(self))
        vars(twin).update(copy.deepcopy(vars(self), memo))
        return twin

    def reset(self) -> None:
        """Forget the past."""
        self._network.forget()
        self._steps_left = 0

    def act(self, observation: ArrayLike) -> Floats:
        """This step's action, (7,).

        Args:
            observation: The file's inputs, (N,).
        """
        if self._steps_left == 0:
            action = self._network.infer(np.asarray(observation), None)
            if action is None:
                raise InputError(f"{self._path}: takes ({self._network.inputs},), not {np.shape(observation)}")
            self._held, self._steps_left = action.clip(-1, 1), self._network.period
        self._steps_left -= 1
        return self._held.copy()
