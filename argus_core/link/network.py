"""The link between Central and the Clients, which can lag, drop and fail."""

from collections.abc import Iterable
from typing import TypeVar

import numpy as np

from argus_core.link.airwaves import Airwaves
from argus_core.link.delay_line import DelayLine
from argus_core.link.messages import Order, Status
from argus_core.model.conditions import Event, Link

Message = TypeVar("Message")


class Network:
    """`link_loss` with a drone cuts that Client off from everyone. Without one it cuts off Central, as
    `overhead_blackout` does, and the Clients still hear one another."""

    def __init__(
        self,
        settings: Link,
        names: tuple[str, ...],
        events: Iterable[Event],
        seed: int,
        airwaves: Airwaves | None = None,
    ) -> None:
        self._airwaves = airwaves
        self._loss = settings.loss
        self._names = names
        self._outages: list[Event] = []
        for event in events:
            self.add_event(event)
        self._random = np.random.default_rng([seed, 0x117C])
        self._central = DelayLine[Status](settings.latency)
        self._orders = [DelayLine[Order](settings.latency) for _ in self._names]
        self._gossip = [DelayLine[Status](settings.latency) for _ in self._names]

    def add_event(self, event: Event) -> None:
        if event.kind in ("link_loss", "overhead_blackout"):
            self._outages.append(event)

    def send_statuses(self, time: float, statuses: Iterable[Status]) -> None:
        central_is_up, cut_off = self._state(time)
        for status in statuses:
            if status.drone in cut_off:
                continue
            if central_is_up:
                self._post(self._central, time, status, status.drone)
            for drone in range(len(self._names) if status.to_peers else 0):
                if drone != status.drone and drone not in cut_off:
                    self._post(self._gossip[drone], time, status, status.drone, drone)

    def send_orders(self, time: float, orders: Iterable[Order]) -> None:
        central_is_up, cut_off = self._state(time)
        for drone, order in enumerate(orders):
            if central_is_up and drone not in cut_off:
                self._post(self._orders[drone], time, order, drone)

    def for_central(self, time: float) -> tuple[Status, ...]:
        return self._central.arrived(time)

    def for_client(self, time: float, drone: int) -> tuple[tuple[Order, ...], tuple[Status, ...]]:
        return self._orders[drone].arrived(time), self._gossip[drone].arrived(time)

    def _post(
        self, line: DelayLine[Message], time: float, message: Message, drone: int, peer: int | None = None
    ) -> None:
        delay = self._airwaves.delay(time, drone, peer) if self._airwaves else 0.0
        if (not self._loss or self._random.random() >= self._loss) and delay is not None:
            line.send(time + delay, message)

    def _state(self, time: float) -> tuple[bool, set[int]]:
        active = [
            event.drone if event.kind == "link_loss" else None for event in self._outages if event.is_active(time)
        ]
        return None not in active, {self._names.index(name) for name in active if name}
