"""Sensors that lie and drones that disobey, as a world's events ask. The twin and the emulator share them."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from argus_core.model.arrays import Bools
from argus_core.model.conditions import Event
from argus_core.model.signals import Command, Navdata

_FIELDS = {
    "altitude": ("altitude",),
    "heading": ("heading",),
    "velocity": ("forward_speed", "left_speed"),
    "battery": ("battery",),
}


class Faults:
    """An event without a drone strikes every one. An offset or a drift is along x for the tracker, and forward
    for the velocity."""

    def __init__(self, events: Sequence[Event], names: Sequence[str]) -> None:
        self._names = names
        self._events: list[Event] = []
        for event in events:
            self.add(event)
        self._frozen: dict[tuple[Event, int], list[float]] = {}

    def add(self, event: Event) -> None:
        if event.kind in ("sensor_fault", "refused_take_off", "unasked_landing"):
            self._events.append(event)

    def commands(self, time: float, commands: Sequence[Command], is_flying: Bools) -> Sequence[Command]:
        obeyed = list(commands)
        for event, drone in self._active(time):
            if event.kind == ("unasked_landing" if is_flying[drone] else "refused_take_off"):
                obeyed[drone] = Command()
        return obeyed

    def spoiled_navdata(self, time: float, drone: int, navdata: Navdata) -> Navdata:
        for event, struck in self._active(time):
            if struck == drone and (fields := _FIELDS.get(event.sensor or "")):
                values = self._spoiled(time, event, drone, [getattr(navdata, field) for field in fields])
                values[0] = float(np.clip(values[0], 0, 1)) if event.sensor == "battery" else values[0]
                navdata = navdata._replace(**dict[str, Any](zip(fields, values, strict=True)))
        return navdata

    def tracked(self, time: float, poses: list[list[float]]) -> list[list[float]]:
        """Rows of x, y, yaw and z."""
        true, poses = poses, list(poses)
        for event, drone in self._active(time):
            if event.fault == "swapped":
                other = (drone + 1) % len(poses)
                poses[drone], poses[other] = true[other], true[drone]
            elif event.sensor == "tracker":
                poses[drone] = self._spoiled(time, event, drone, poses[drone])
        return poses

    def _active(self, time: float) -> Iterator[tuple[Event, int]]:
        for event in self._events:
            for drone, name in enumerate(self._names):
                if event.drone in (None, name) and event.is_active(time):
                    yield event, drone
                else:
                    self._frozen.pop((event, drone), None)

    def _spoiled(self, time: float, event: Event, drone: int, values: list[float]) -> list[float]:
        if event.fault == "frozen":
            return list(self._frozen.setdefault((event, drone), values))
        if event.fault == "nan":
            return [math.nan] * len(values)
        if event.fault == "mirrored":
            return [values[0], -values[1], -values[2], values[3]]
        error = (event.size or 0) * (time - event.at if event.fault == "drift" else 1)
        return [values[0] + (math.radians(error) if event.sensor == "heading" else error), *values[1:]]
