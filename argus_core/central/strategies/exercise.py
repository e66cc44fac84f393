"""Gentle steps and turns near each pad, so that a log shows how the drone answers its commands."""

import cmath
import math
from typing import NamedTuple

import numpy as np

from argus_core.central.situation import DroneEstimate, Situation
from argus_core.flight.briefing import Briefing
from argus_core.geometry.airspace import is_free
from argus_core.geometry.routes import is_clear
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal

REACH, GRID = 4.0, 0.25  # [m] from its pad that a drone may go, and between the places that it chooses from
TOP_SPEED = 3.0  # [m/s]
RISE = 1.0  # [m] above the fleet's altitude
SPARE_ROOM = 0.4  # [m] beyond each safety distance, so that the safety layer has no need to step in
SECONDS_A_MOVE = 2.5
GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))  # each step's direction is this far from the last, so none repeats


class Move(NamedTuple):
    length: float = 0.0  # [m]
    pace: float = 1.0  # of the top speed
    height: float = 0.0  # of the rise
    turn_deg: float = 0.0


# Each kind comes alone, which tells its figures apart, and with others. Small ones show lags, and large ones limits.
MOVES = (
    Move(length=1.5, pace=0.4),
    Move(length=4),
    Move(height=1),
    Move(turn_deg=120),
    Move(length=4),
    Move(height=0.4, turn_deg=-35),
    Move(length=3, pace=0.7, height=0.4),
    Move(length=4, height=1),
    Move(turn_deg=-150),
    Move(length=2, height=0.7, turn_deg=65),
    Move(),
)


class Exercise:
    staggers = False

    def __init__(self, briefing: Briefing) -> None:
        self._briefing, fleet = briefing, briefing.fleet
        self._heights = {name: self._heights_of(name) for name in fleet.names}
        self._layers = {name: briefing.airspace.between(low, low + rise) for name, (low, rise) in self._heights.items()}
        self._places = {name: self._own_places(number) for number, name in enumerate(fleet.names)}
        self._goals: dict[str, Goal] = {}
        self._moves_made = dict.fromkeys(fleet.names, 0)
        self._next_move_at: dict[str, float] = {}

    def _heights_of(self, name: str) -> tuple[float, float]:
        """Its altitude, and how far it may rise above that."""
        fleet = self._briefing.for_kind_of(name).fleet
        top = min(self._briefing.airspace.ceiling - SPARE_ROOM, max(fleet.altitude_range or [math.inf]))
        return fleet.altitude, float(np.clip(top - fleet.altitude, 0, RISE))

    def plan(self, situation: Situation) -> dict[str, Goal]:
        for drone in situation.drones:
            if not drone.airborne or drone.name not in self._goals:
                self._goals[drone.name] = Goal(
                    drone.x, drone.y, drone.yaw, z=self._heights[drone.name][0], tracking=False
                )
                self._next_move_at[drone.name] = situation.time + self._briefing.drone(drone.name).take_off_seconds
            elif situation.time >= self._next_move_at[drone.name] - 1e-6:
                self._goals[drone.name] = self._next_goal(drone, situation.targets.poses[:, :2])
                self._next_move_at[drone.name] = situation.time + SECONDS_A_MOVE
        return {drone.name: self._goals[drone.name] for drone in situation.drones}

    def _next_goal(self, drone: DroneEstimate, people: Floats) -> Goal:
        count, last = self._moves_made[drone.name], self._goals[drone.name]
        self._moves_made[drone.name] += 1
        move, (low, rise) = MOVES[count % len(MOVES)], self._heights[drone.name]
        step = cmath.rect(move.length, count * GOLDEN_ANGLE)
        x, y = self._place_for(drone.name, last, step, people) if move.length else (last.x, last.y)
        return Goal(
            x,
            y,
            math.remainder(last.yaw + math.radians(move.turn_deg), math.tau),
            speed=move.pace * min(TOP_SPEED, self._briefing.drone(drone.name).max_speed),
            z=low + move.height * rise,
            tracking=False,
        )

    def _place_for(self, name: str, start: Goal, step: complex, people: Floats) -> tuple[float, float]:
        """The free place, straight from the start, that best matches a step: first in length, then in direction."""
        places = self._places[name]
        from_people = np.linalg.norm(places[:, None] - people, axis=2).min(axis=1, initial=np.inf)
        places = places[from_people > self._briefing.safety.stand_off + SPARE_ROOM]
        steps = places[:, 0] - start.x + 1j * (places[:, 1] - start.y)
        misfits = 2 * np.abs(np.abs(steps) - abs(step)) + np.abs(steps - step)
        for x, y in places[np.argsort(misfits, kind="stable")].tolist():
            if is_clear(self._layers[name].limits, start.x, start.y, x, y):
                return x, y
        return start.x, start.y

    def _own_places(self, number: int) -> Floats:
        """Free ones on its own side of the way to each other pad, so that no two drones meet."""
        pads = np.array(self._briefing.fleet.used_pads, float)
        ticks = np.arange(-REACH, REACH + GRID / 2, GRID)
        offsets = np.array([(x, y) for x in ticks for y in ticks if math.hypot(x, y) <= REACH])
        for way in np.delete(pads, number, axis=0) - pads[number]:
            gap = float(np.hypot(*way))
            offsets = offsets[offsets @ way / gap <= max((gap - self._briefing.safety.separation - SPARE_ROOM) / 2, 0)]
        places, layer = pads[number] + offsets, self._layers[self._briefing.fleet.names[number]]
        return np.reshape([(x, y) for x, y in places.tolist() if is_free(layer, x, y, SPARE_ROOM)], (-1, 2))
