"""What makes a message, a report or a frame arrive late."""

from collections import deque
from typing import Generic, TypeVar

Item = TypeVar("Item")


class DelayLine(Generic[Item]):
    def __init__(self, latency: float) -> None:
        self._latency = latency
        self._in_flight: deque[tuple[float, Item]] = deque()

    def send(self, time: float, item: Item) -> None:
        """Nothing overtakes, so one that is sent with a later time holds up those behind it."""
        self._in_flight.append((time + self._latency, item))

    def arrived(self, time: float) -> tuple[Item, ...]:
        """All that is due and has not been taken yet."""
        due = []
        while self._in_flight and self._in_flight[0][0] <= time + 1e-6:
            due.append(self._in_flight.popleft()[1])
        return tuple(due)
