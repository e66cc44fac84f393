"""What `link.radio` does to each message, and which station each Client uses."""

import math

import numpy as np

from argus_core.geometry.radio import SignalMap
from argus_core.model.arrays import Floats
from argus_core.model.signals import TICK

TRIES = 4  # two to a tick


class Airwaves:
    def __init__(self, signal: SignalMap, places: Floats, seed: int) -> None:
        self._signal, self._radio = signal, signal.radio
        self._random = np.random.default_rng([seed, 0xA1E])
        self._places, self._levels = places, signal.levels(places)
        self._between: Floats | None = None
        self.stations: list[int] = self._levels.argmax(axis=1).tolist()
        self._deaf_until = [-math.inf] * len(places)

    def move(self, time: float, places: Floats) -> list[int]:
        """Returns the drones that roam now: those that hear another station clearly better than their own."""
        self._places, self._levels, self._between = places, self._signal.levels(places), None
        roaming = []
        for drone, levels in enumerate(self._levels):
            best, radio = int(levels.argmax()), self._radio
            if levels[best] > max(
                levels[self.stations[drone]] + radio.roam_db, radio.sensitivity_dbm - radio.fading_db
            ):
                self.stations[drone], self._deaf_until[drone] = best, time + radio.roam_seconds
                roaming.append(drone)
        return roaming

    def delay(self, time: float, drone: int, peer: int | None = None) -> float | None:
        """Of one message between a drone and its station, or straight to a peer. None if it is lost."""
        if peer is None and time < self._deaf_until[drone] - 1e-6:
            return None
        if peer is None:
            level = self._levels[drone, self.stations[drone]]
        else:
            self._between = self._signal.levels(self._places, self._places) if self._between is None else self._between
            level = self._between[drone, peer]
        for attempt in range(TRIES):
            if level + self._radio.fading_db * self._random.standard_normal() >= self._radio.sensitivity_dbm:
                return TICK * ((attempt + 1) // 2)
        return None
