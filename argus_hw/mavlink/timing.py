"""Dates a vehicle's readings by when it measured them, and lets it do the same for our poses."""

import math
from collections import deque

from argus_hw.mavlink.library import Message, mav
from argus_hw.mavlink.vehicle import Clock

ASKING_PERIOD = 0.5  # [s]
MEMORY = 1.0  # [s] over which the least delayed message counts; a simulator's clock may run a little slow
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
        """Returns the answer, if it is a question."""
        if timesync.tc1 == 0:
            return [mav.MAVLink_timesync_message(round(1e9 * self._clock()), timesync.ts1)]
        if timesync.ts1 in self._asked:
            self._round_trips.append(self._clock() - timesync.ts1 / 1e9)
        return []

    def date(self, milliseconds_since_boot: int) -> float:
        """On our clock, for a reading that has just arrived. Each is later than the last."""
        now, own, offsets = self._clock(), milliseconds_since_boot / 1000, self._offsets
        while offsets and offsets[-1][1] >= now - own:
            offsets.pop()
        offsets.append((now, now - own))
        while offsets[0][0] < now - MEMORY:
            offsets.popleft()
        on_its_way = min(self._round_trips, default=0.0) / 2
        self._dated = max(own + offsets[0][1] - on_its_way, self._dated + 1e-3)
        return self._dated
