"""What a person tells the drones in flight."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Literal

from argus_core.model.signals import Observation

Action = Literal["hold", "resume", "land"]


class Operator:
    """Its word goes straight to each Client, so neither a stalled planner nor a rehearsed link loss can stop it."""

    def __init__(self, names: Sequence[str]) -> None:
        self.words: dict[str, Literal["hold", "land"] | None] = dict.fromkeys(names)

    @property
    def verdict(self) -> str | None:
        return "the operator landed the fleet" if set(self.words.values()) == {"land"} else None

    def tell(self, action: Action, names: Iterable[str]) -> None:
        """From any thread. A landing is final."""
        for name in names:
            if self.words[name] != "land":
                self.words[name] = None if action == "resume" else action

    def told(self, observation: Observation) -> Observation:
        if not any(words := list(self.words.values())):
            return observation
        pairs = zip(observation.drones, words, strict=True)
        return replace(observation, drones=tuple(replace(own, operator=word) for own, word in pairs))
