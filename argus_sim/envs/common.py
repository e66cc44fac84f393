"""What the Gymnasium and PettingZoo faces of the task share."""

import logging
from dataclasses import replace
from functools import cache
from os import PathLike, fspath
from typing import Any

from gymnasium.envs.registration import EnvSpec


class PlainSpec:
    """Keeps paths in `spec` as text, so that `spec.to_json()` works."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> EnvSpec | None:
        return self._spec

    @spec.setter
    def spec(self, given: EnvSpec | None) -> None:
        self._spec = given and replace(given, kwargs=_plain(given.kwargs))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner) for inner in value]
    return fspath(value) if isinstance(value, PathLike) else value


@cache
def mention_v1() -> None:
    """Once in a process."""
    logging.getLogger("argus").warning(
        "This is the v0 task, by the flat rule. v1 has the real frame, climb and the gimbal, as missions do: "
        "ask for Argus/LocalTracking-v1, version=1 or --env v1."
    )
