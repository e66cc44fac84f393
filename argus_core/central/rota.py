"""Drones that took off together would run down together. This sends some home early, so that they take turns."""

import math
from collections.abc import Mapping, Sequence
from statistics import fmean

from argus_core.central.situation import DroneEstimate
from argus_core.flight.briefing import Briefing
from argus_core.flight.energy import travel_seconds
from argus_core.model.drone import Drone

BUSY = 0.85  # of the time that it could hover, for which a drone at work lasts
WORTH_SWAPPING = 0.85  # a fuller battery is not sent home early
SLACK = 10.0  # [s] for waiting at the pad, and finding people again


def _turnaround_seconds(drone: Drone, x: float, y: float, z: float) -> float:
    """From leaving a place to being back there with a fresh battery."""
    trip = travel_seconds(drone, (x, y), drone.pad)
    return 2 * trip + drone.descent_seconds(z) + drone.recharge_seconds + drone.take_off_seconds + SLACK


def endurance_seconds(drone: Drone) -> float:
    return drone.battery_j * (1 - drone.reserve) / drone.power.hover_w


def whose_turn(
    spare_seconds: Mapping[str, float], away: int, turnaround: float, endurance: float, time_left: float
) -> str | None:
    """The drone that must leave now, if as few as possible are ever to be away at once.

    `spare_seconds` is how long each that is at work could still hover before it must leave.
    """
    due = sorted((BUSY * seconds, name) for name, seconds in spare_seconds.items() if BUSY * seconds < time_left)
    at_once = math.ceil((len(spare_seconds) + away) * turnaround / (BUSY * endurance + turnaround))
    if away >= at_once or len(due) <= at_once:
        return None
    # In order of their deadlines, `at_once` at a time, and beginning with those that are away.
    latest_starts = (deadline - (place + away) // at_once * turnaround for place, (deadline, _) in enumerate(due))
    return due[0][1] if min(latest_starts) <= 0 else None


class Rota:
    def __init__(self, briefing: Briefing) -> None:
        self._briefing = briefing
        self._waiting_since: dict[str, float] = {}  # of those that it sent home
        self._unserved: set[str] = set()

    def next_off(self, time: float, spare_seconds: Mapping[DroneEstimate, float], away: int) -> DroneEstimate | None:
        """Of those at work, the one that should go home now, if any should."""
        drones = {drone.name: drone for drone in spare_seconds if drone.name not in self._unserved}
        time_left = self._briefing.duration - time
        if len(drones) < 2 or BUSY * min(spare_seconds.values()) >= time_left:
            return None
        own = list(map(self._briefing.drone, drones))
        turnaround = fmean(
            _turnaround_seconds(each, at.x, at.y, at.z) for each, at in zip(own, drones.values(), strict=True)
        )
        by_name = {name: spare_seconds[drone] for name, drone in drones.items()}
        name = whose_turn(by_name, away, turnaround, min(map(endurance_seconds, own)), time_left)
        if name is None or drones[name].battery >= WORTH_SWAPPING:
            return None
        self._waiting_since[name] = time
        return drones[name]

    def kept_waiting(self, time: float, fit: Sequence[DroneEstimate], spent: set[str]) -> set[str]:
        """In a lab, nobody may come to swap a battery. A drone that left early then flies on with what it has."""
        self._waiting_since = {name: since for name, since in self._waiting_since.items() if name in spent}
        given_up = set()
        for drone in (drone for drone in fit if drone.name in self._waiting_since):
            if drone.airborne:
                self._waiting_since[drone.name] = time
            elif time - self._waiting_since[drone.name] > 2 * (
                self._briefing.drone(drone.name).recharge_seconds + SLACK
            ):
                given_up.add(drone.name)
        self._unserved |= given_up
        return given_up
