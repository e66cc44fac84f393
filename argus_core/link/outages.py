"""Counts the spells in which a flying drone hears nothing from Central, whatever the cause."""

from argus_core.link.messages import SILENCE


class Outages:
    def __init__(self, drones: int, latency: float) -> None:
        self._heard_at = [latency] * drones
        self._counted_to: list[float | None] = [None] * drones
        self.count, self.seconds = 0, 0.0

    def note(self, time: float, drone: int, has_heard: bool, is_flying: bool) -> bool:
        """Returns whether an outage begins. It counts from the last order, once it has lasted `SILENCE`."""
        if has_heard or not is_flying:
            self._heard_at[drone], self._counted_to[drone] = time, None
        if time - self._heard_at[drone] <= SILENCE + 1e-6:
            return False
        counted_to, self._counted_to[drone] = self._counted_to[drone], time
        self.count += counted_to is None
        self.seconds += time - (self._heard_at[drone] if counted_to is None else counted_to)
        return counted_to is None
