"""Step 3. Flies a flight in the mind, much as the pilot would, and notes where the camera points on the way."""

import math

from argus_core.central.strategies.predictive.state import FLIGHT, START, STATION, Setting
from argus_core.central.strategies.predictive.weights import PATIENCE, STEPS
from argus_core.flight.limits import approach_speed, gentle_braking
from argus_core.geometry.compiled import leaf
from argus_core.geometry.segments import clamp, length, rotate, shorten, wrap
from argus_core.geometry.space import Vector
from argus_core.geometry.territory import needs_detour
from argus_core.model.arrays import Floats
from argus_core.model.fleet import GRAVITY

SUBSTEPS = 3
STEPS_PER_YAW = 3  # but for the first, which is flown for one step less
RESPONSE = 2.2  # [1/s] of the velocity, lags included
DETOUR_PACE = 0.6  # a way round obstacles is not rolled out: it is taken to be this slow, and to show nothing


@leaf
def gimbal_pitch(setting: Setting, z: float, focus: float) -> float:
    low, high = setting.drone.pitches
    return clamp(math.atan2(setting.aim_height - z, focus), low, high) if low < high else low


@leaf
def roll_out(setting: Setting, start: Floats, flight: Floats, path: Floats) -> None:
    drone, limits, time = setting.drone, setting.drone.limits, 0.0
    x, y, z, yaw = start[START.x], start[START.y], max(start[START.z], drone.heights[0]), start[START.yaw]
    vx, vy = start[START.vx], start[START.vy]
    to_x, to_y, to_z = flight[FLIGHT.x], flight[FLIGHT.y], flight[FLIGHT.z]
    detour = needs_detour(setting.ground, (x, y, z), (to_x, to_y, to_z))
    speed = flight[FLIGHT.speed] * (DETOUR_PACE if detour else 1.0)
    braking = gentle_braking(limits, flight[FLIGHT.tilt])
    most_push = min(GRAVITY * math.tan(flight[FLIGHT.tilt]), 1.2 * limits.braking)
    for step in range(STEPS):
        dt = setting.forecast.spans[step] / SUBSTEPS
        lean_x = lean_y = 0.0  # the tangent of the tilt, averaged over the step
        for _ in range(SUBSTEPS):
            time += dt
            if time - dt < start[START.ready_in]:
                continue
            gap = length(to_x - x, to_y - y) + 1e-9
            pace = min(speed, approach_speed(gap, braking, limits.reaction)) / gap
            ax, ay = shorten(RESPONSE * (pace * (to_x - x) - vx), RESPONSE * (pace * (to_y - y) - vy), most_push)
            x, y, vx, vy = x + dt * vx, y + dt * vy, vx + dt * ax, vy + dt * ay
            lean_x += (ax + limits.drag * vx) / (GRAVITY * SUBSTEPS)
            lean_y += (ay + limits.drag * vy) / (GRAVITY * SUBSTEPS)
            z += dt * clamp(limits.height_gain * (to_z - z), -limits.climb_rate, limits.climb_rate)
            wanted = flight[FLIGHT.first_yaw + (step + 1) // STEPS_PER_YAW]
            turn = clamp(
                wrap(wanted - yaw) * drone.slew_gain * dt / (1 + drone.slew_gain * dt / 2),
                -drone.slew_rate * dt,
                drone.slew_rate * dt,
            )
            yaw += turn * clamp((time - drone.slew_delay) / dt, 0.0, 1.0)
        forward, left = rotate(lean_x, lean_y, -yaw) if drone.rolls_with_body else (0.0, 0.0)
        pitch = gimbal_pitch(setting, z, flight[FLIGHT.focus]) - forward * drone.pitches_with_body
        is_blind = time < start[START.ready_in] or (detour and length(to_x - x, to_y - y) > 2)
        _write(path[step], (x, y, z), (-left, pitch, yaw), 0.0 if is_blind else 1.0)
    late = length(to_x - x, to_y - y) / speed + max(0.0, start[START.ready_in] - time)
    at_rest = 0.0, gimbal_pitch(setting, to_z, flight[FLIGHT.focus]), flight[FLIGHT.last_yaw]
    _write(path[STEPS], (to_x, to_y, to_z), at_rest, math.exp(-late / PATIENCE))


@leaf
def _write(station: Floats, place: Vector, attitude: Vector, trust: float) -> None:
    station[STATION.x], station[STATION.y], station[STATION.z] = place
    station[STATION.roll], station[STATION.pitch], station[STATION.yaw] = attitude
    station[STATION.trust] = trust
