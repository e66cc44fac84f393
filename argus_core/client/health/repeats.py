"""A source that says the very same again and again."""

import math

from argus_core.client.health.tolerances import REPEATS

FROZEN = "tracker is frozen"


class Repeats:
    def __init__(self) -> None:
        self._value: object = None
        self.count, self.since = 0, math.inf

    def note(self, time: float, value: object) -> None:
        self.count, self._value = self.count + 1 if value == self._value else 0, value
        self.since = min(self.since, time) if self.count else time

    @property
    def is_frozen(self) -> bool:
        return self.count >= REPEATS
