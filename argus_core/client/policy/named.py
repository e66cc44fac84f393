"""A v1 observation's fields by name."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from argus_core.client.policy import picture, team_picture
from argus_core.model.errors import InputError, suggestion


class NamedObservation:
    """The fields of a v1 observation by name, such as `seen.height` and `seen.targets.forward[..., 0]`.

    docs/environments.md lists them. `targets`, and a fleet's `teammates`, are record arrays with a row for each.

    Args:
        observation: A lone drone's, (..., 197), or a fleet's, (..., 570). The fields keep its leading axes.
    """

    def __init__(self, observation: ArrayLike) -> None:
        numbers = np.asarray(observation, np.float32)
        if numbers.shape[-1:] not in ((picture.OBSERVATION_SIZE,), (team_picture.OBSERVATION_SIZE,)):
            sizes = f"{picture.OBSERVATION_SIZE} or {team_picture.OBSERVATION_SIZE}"
            raise InputError(f"observation: should be v1's, with a last axis of {sizes}, not {numbers.shape}")
        is_fleet = numbers.shape[-1] == team_picture.OBSERVATION_SIZE
        own = picture.OWN_FIELDS + team_picture.CROWD._fields * is_fleet
        self._own = dict(zip(own, np.moveaxis(numbers, -1, 0), strict=False))
        self.targets = _rows(numbers[..., len(own) : team_picture.MATES_START], picture.SEEN._fields)
        self.teammates = _rows(numbers[..., team_picture.MATES_START :], team_picture.SEEN_MATE._fields)

    def __getattr__(self, name: str) -> Any:
        own = vars(self).get("_own", {})
        if name not in own:
            raise AttributeError(f"an observation has no field '{name}'; {suggestion(name, dir(self))}")
        return own[name]

    def __dir__(self) -> list[str]:
        return [*vars(self).get("_own", ()), "targets", "teammates"]


def _rows(numbers: np.ndarray, fields: Sequence[str]) -> np.recarray:
    return np.ascontiguousarray(numbers).view([(name, np.float32) for name in fields]).view(np.recarray)
