"""What the flying cost and risked: energy, separation, and nearness to people."""

import math
from collections.abc import Iterable, Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from argus_core.flight.energy import power
from argus_core.geometry.compiled import kernel
from argus_core.geometry.segments import length, wrap
from argus_core.model.arrays import Bools, Floats
from argus_core.model.columns import DRONE, TARGET, TRAIT
from argus_core.model.drone import Drone
from argus_core.record.snapshot import Snapshot
from argus_core.record.truth import A_TARGET, THE_GROUND

NEAR_PEOPLE = 1.0  # [m] horizontally,
KNOWN_FOR = 2.0  # [s] from a person who has been there this long


class _Fleet(NamedTuple):
    """A row for each drone."""

    watts: Floats  # its `Coefficients`
    radii: Floats
    has_flown: Bools
    is_trodden_on: Bools


class FlightScore:
    def __init__(self, drones: Sequence[Drone]) -> None:
        watts, radii = [drone.power.coefficients for drone in drones], [float(drone.radius) for drone in drones]
        self._fleet = _Fleet(
            np.reshape(np.array(watts, float), (-1, 4)), np.array(radii), *np.zeros((2, len(drones)), bool)
        )
        self._previous: Snapshot | None = None
        self._names = {drone.name for drone in drones}
        self._flying_steps = self._near_steps = self._ground_contacts = 0
        self._collisions = dict.fromkeys(("wall", "drone", "ground", "person", "newcomer"), 0)
        self._energy = self.scored_energy = 0.0
        self._closest = self._nearest_person = math.inf

    def add(self, now: Snapshot, first_seen: Sequence[float], traits: Floats, scored: bool, on_duty: bool) -> None:
        """`first_seen` is when each of the present targets appeared. The fleet is `on_duty` until it is sent home."""
        before, self._previous = self._previous or now, now
        known = now.time - np.array(first_seen, float) >= KNOWN_FOR
        if on_duty:
            nearest = _nearest_person(now.truth.drones, now.truth.targets.rows, traits, known)
            self._nearest_person = min(self._nearest_person, nearest)
        joules, closest, flying, near, walked_into = _measure(
            self._fleet, before.truth.drones, now.truth.drones, now.time - before.time, now.truth.targets.rows, known
        )
        self._energy += joules
        self.scored_energy += scored * joules
        self._closest = min(self._closest, closest)
        self._flying_steps += flying
        self._near_steps += near
        self._ground_contacts += walked_into
        for _, other in now.truth.contacts:
            self._collisions[self._kind_of(other, compress(now.truth.targets.ids, ~known))] += 1

    def _kind_of(self, other: str, newcomers: Iterable[str]) -> str:
        if other.startswith(A_TARGET):
            return "newcomer" if other.removeprefix(A_TARGET) in newcomers else "person"
        return "ground" if other == THE_GROUND else "drone" if other in self._names else "wall"

    def figures(self) -> dict[str, Any]:
        return {
            "energy_j": self._energy,
            "collisions": sum(self._collisions.values()),
            "collisions_by": dict(self._collisions),
            "ground_contacts": self._ground_contacts,
            "min_separation_m": self._closest if math.isfinite(self._closest) else None,
            "near_people_share": self._near_steps / max(self._flying_steps, 1),
            "nearest_person_m": self._nearest_person if math.isfinite(self._nearest_person) else None,
            "drones_flown": int(self._fleet.has_flown.sum()),
            "sim_seconds": self._previous.time if self._previous else 0.0,
        }


@kernel
def _measure(
    fleet: _Fleet, before: Floats, drones: Floats, dt: float, people: Floats, known: Bools
) -> tuple[float, float, int, int, int]:
    """Joules, least separation, drones flying, those of them near people, and landed ones newly walked into."""
    joules, closest, flying, near, walked_into = 0.0, math.inf, 0, 0, 0
    for number, drone in enumerate(drones):
        nearest = nearest_known = math.inf
        for row in range(len(people)):
            gap = length(people[row, TARGET.x] - drone[DRONE.x], people[row, TARGET.y] - drone[DRONE.y])
            nearest = min(nearest, gap)
            nearest_known = min(nearest_known, gap if known[row] else math.inf)
        touched = not drone[DRONE.flying] and nearest < fleet.radii[number] + 0.14
        walked_into += touched and not fleet.is_trodden_on[number]
        fleet.is_trodden_on[number] = touched
        if not drone[DRONE.flying]:
            continue
        fleet.has_flown[number] = True
        flying += 1
        near += nearest_known < NEAR_PEOPLE
        if dt > 0:
            moved = length(drone[DRONE.x] - before[number, DRONE.x], drone[DRONE.y] - before[number, DRONE.y])
            hover, moving, turning, climbing = fleet.watts[number]
            joules += dt * power(
                (hover, moving, turning, climbing),
                moved / dt,
                wrap(drone[DRONE.yaw] - before[number, DRONE.yaw]) / dt,
                (drone[DRONE.z] - before[number, DRONE.z]) / dt,
            )
        for other in range(len(drones)):
            if other != number:
                gap = length(drones[other, DRONE.x] - drone[DRONE.x], drones[other, DRONE.y] - drone[DRONE.y])
                closest = min(closest, length(gap, drones[other, DRONE.z] - drone[DRONE.z]))
    return joules, closest, flying, near, walked_into


@kernel
def _nearest_person(drones: Floats, people: Floats, traits: Floats, known: Bools) -> float:
    """In 3D, from a flying drone's centre to anyone's centre line, foot to head."""
    nearest = math.inf
    for drone in drones:
        for row in range(len(people) if drone[DRONE.flying] else 0):
            if known[row]:
                level = length(people[row, TARGET.x] - drone[DRONE.x], people[row, TARGET.y] - drone[DRONE.y])
                nearest = min(nearest, length(level, max(0.0, drone[DRONE.z] - traits[row, TRAIT.height])))
    return nearest
