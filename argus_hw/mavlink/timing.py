"""Dates a vehicle's readings by when it measured them, and lets it do the same for our poses."""

import math
from collections import deque

from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.vehicle import Clock

ASKING_PERIOD = 0.5  # [s]
MEMORY = 0.4  # [s] over which the least delayed message counts; a simulator's clock may run a little slow
DATING_ERROR = 0.15  # [s] that is left, mostly from the tracker's own reports


class VehicleClock:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._offsets: deque[tuple[float, float]] = deque()  # when each came, and our clock less its own then
        self._round_trips: deque[float] = deque(maxlen=10)
        self._asked: deque[int] = deque(maxlen=10)
        self._ask_at = self._dated = -math.inf

    def questions(self) -> list[Message]:
        if (now := self._clock()) < self._ask_at:
            return []
        self._ask_at = now + ASKING_PERIOD
        self._asked.append(round(1e9 * now))
        return [mav.MAVLink_timesync_message(0, self._asked[-1])]

    def hear(self, timesync: Message) -> list[Message]:
        """Returns the answer, if it is a question.

        That is the vehicle's own time again, in which we also stamp our poses. It then has no skew to follow, though
        a simulator's clock runs unevenly beside ours.
        """
        if timesync.tc1 == 0:
            return [mav.MAVLink_timesync_message(timesync.ts1, timesync.ts1)]
        if timesync.ts1 in self._asked:
            self._round_trips.append(self._clock() - timesync.ts1 / 1e9)
        return []

    def note(self, milliseconds_since_boot: int) -> None:
        """Of a message that has just arrived."""
        now, offsets = self._clock(), self._offsets
        offset = now - milliseconds_since_boot / 1000
        while offsets and offsets[-1][1] >= offset:
            offsets.pop()
        offsets.append((now, offset))
        while offsets[0][0] < now - MEMORY:
            offsets.popleft()

    def date(self, milliseconds_since_boot: int) -> float:
        """On our clock, for a reading that has been noted. Each is later than the last."""
        on_its_way = min(self._round_trips, default=0.0) / 2
        self._dated = max(milliseconds_since_boot / 1000 + self._offsets[0][1] - on_its_way, self._dated + 1e-3)
        return self._dated

    def stamp(self, time: float) -> int:
        """The vehicle's microseconds, as they reached us at that time of ours."""
        return max(0, round(1e6 * (time - self._offsets[0][1])))
