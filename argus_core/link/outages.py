"""Counts the spells in which a flying drone hears nothing from Central, whatever the cause."""

from typing import Any

from argus_core.link.messages import SILENCE


class Outages:
    def __init__(self, drones: int, latency: float) -> None:
        self._heard_at = [latency] * drones
        self._counted_to: list[float | None] = [None] * drones
        self.count, self.seconds = 0, 0.0

    def note(self, time: float, drone: int, has_heard: bool, is_flying: bool) -> dict[str, Any] | None:
        """The event, if an outage begins or ends. One counts from the last order, once it has lasted `SILENCE`."""
        since, counted_to = self._heard_at[drone], self._counted_to[drone]
        if has_heard or not is_flying:
            self._heard_at[drone], self._counted_to[drone] = time, None
            return None if counted_to is None else {"kind": "outage_over", "duration": round(counted_to - since, 3)}
        if time - since <= SILENCE + 1e-6:
            return None
        self._counted_to[drone] = time
        self.count += counted_to is None
        self.seconds += time - (since if counted_to is None else counted_to)
        return {"kind": "outage"} if counted_to is None else None
