"""Carries each drone's flight from one plan to the next, and turns it into a goal."""

import math

import numpy as np

from argus_core.central.situation import DroneEstimate
from argus_core.central.strategies.predictive.rollout import aimed
from argus_core.central.strategies.predictive.state import FLIGHT, START, Setting, new_flight, with_aims_after
from argus_core.flight.briefing import Briefing
from argus_core.geometry.territory import is_open
from argus_core.model.arrays import Floats
from argus_core.model.goal import Goal

CLIMB_OUT_HEIGHT = 2.2  # [m] from which it may leave the pad
NEARLY_THERE = 0.3  # [m] of height
USUAL_AIM = 0.6  # of the camera's reach


class Flights:
    """Those of one plan."""

    def __init__(self, briefing: Briefing, time: float, flights: dict[DroneEstimate, Floats]) -> None:
        self._briefing, self._time = briefing, time
        self._flights = {drone.name: flight for drone, flight in flights.items()}
        self._yaws = {drone.name: drone.view.yaw for drone in flights}

    def __bool__(self) -> bool:
        return bool(self._flights)

    def start(self, time: float, drone: DroneEstimate, is_relied_on: bool) -> Floats:
        """A row of `START`, for the next plan."""
        own = self._briefing.drone(drone.name)
        altitude = min(own.heights[0], CLIMB_OUT_HEIGHT)
        climbing = (altitude - drone.z) / own.max_climb_rate if drone.z > 0 else own.take_off_seconds - 2
        yaw = drone.view.yaw
        turn = math.remainder(yaw - self._yaws.get(drone.name, yaw), math.tau)
        start = np.empty(len(START))
        start[[START.x, START.y, START.z, START.vx, START.vy]] = drone.x, drone.y, drone.z, drone.vx, drone.vy
        start[[START.yaw, START.yaw_rate]] = yaw, turn and turn / (time - self._time)
        start[START.ready_in] = climbing * (drone.z <= altitude - NEARLY_THERE)
        start[[START.is_relied_on, START.zoom]] = is_relied_on, drone.zoom
        return start

    def carried_on(self, time: float, drone: DroneEstimate, setting: Setting) -> Floats:
        """Its flight, moved on as far as it could go."""
        if drone.name not in self._flights:
            return self._staying(drone, setting)
        flight, seconds = self._flights[drone.name].copy(), time - self._time
        place, velocity = [FLIGHT.x, FLIGHT.y], [FLIGHT.vx, FLIGHT.vy]
        x, y = flight[place] + seconds * flight[velocity]
        if is_open(setting.ground, x, y, flight[FLIGHT.z]):
            flight[place] = x, y
        else:
            flight[velocity] = 0
        return with_aims_after(flight, seconds)

    def goal(self, drone: DroneEstimate, setting: Setting, targets: tuple[str, ...]) -> Goal:
        flight, soon = self._flights[drone.name], float(setting.forecast.times[0])
        x, y, z, vx, vy, speed, tilt, *_ = flight.tolist()
        place = drone.x + soon * drone.vx, drone.y + soon * drone.vy, max(float(drone.z), setting.drone.heights[0])
        yaw, pitch, zoom = aimed(setting, flight, 0, soon, place)
        return Goal(x, y, yaw, targets, speed, z, pitch, tracking=False, max_tilt=tilt, velocity=(vx, vy), zoom=zoom)

    def _staying(self, drone: DroneEstimate, setting: Setting) -> Floats:
        """Where it is, and looking as it does."""
        own, (low, high), yaw = self._briefing.drone(drone.name), setting.drone.heights, drone.view.yaw
        z = min(max(drone.z if drone.z > low - NEARLY_THERE else own.altitude, low), high)
        ahead = USUAL_AIM * own.camera.reach
        if drone.pitch < 0 and z > setting.aim_height:
            ahead = min(ahead, (z - setting.aim_height) / math.tan(min(-drone.pitch, 1.5)))
        aim = np.array([drone.x + ahead * math.cos(yaw), drone.y + ahead * math.sin(yaw)])
        return new_flight(own, (drone.x, drone.y, z), aim)
